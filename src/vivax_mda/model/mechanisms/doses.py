"""Count the doses and tests of the rounds, without visiting people who have no parasites.

Everybody is counted as if uninfected, in classes by reluctance, eligibility and earlier doses. The
engine adds what its verbs gave beyond that. The counts have the right distribution, but are drawn
apart from what befell the replicate's carriers.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vivax_mda.basics.settings import Settings
from vivax_mda.model.mechanism import Mechanism, Run
from vivax_mda.model.mechanisms.at_risk import people_in_campaign
from vivax_mda.model.mechanisms.rounds import ages_dosed, coverage_score
from vivax_mda.model.mechanisms.testing import selected_if_uninfected
from vivax_mda.model.outputs import Outcome, Output, count, level
from vivax_mda.model.population import shares_between
from vivax_mda.model.uses import Use

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_COUNTERS = ("doses", "radical_cure_doses", "first_doses", "tests")


def _to_uninfected(outcome: Outcome) -> Any:
    return np.maximum(outcome.series["doses"] - outcome.series["doses_to_carriers"], 0)


class Doses(Mechanism):
    class Keys(Settings):
        pass

    uses = (
        Use("dose", "a dose, with its delivery, in a round or a visit", "doses"),
        Use("test", "a test for malaria, in a round or a visit", "tests"),
    )

    @classmethod
    def prices_needed(cls, scenario: Scenario, rounds: int) -> tuple[str, ...]:
        if not rounds:
            return ()
        return ("dose",) if scenario.strategy == "mda" else ("dose", "test")

    outputs = (
        count("doses", "doses given"),
        count("tests", "tests made", over_time=True, individual=True),
        Output(
            "doses_to_uninfected",
            "doses given to people who carried no parasite",
            "count",
            lambda outcome: _to_uninfected(outcome)[-1],
            _to_uninfected,
            "doses_to_uninfected",
            "doses_to_uninfected_over_time",
            individual=True,
        ),
        count("radical_cure_doses", "doses that included radical cure"),
        level(
            "never_treated",
            "people who got no dose in any round",
            variable="never_treated",
            per="people",
            over_time=False,
        ),
    )

    @staticmethod
    def after_run(outcome: Outcome, run: Run) -> None:
        scenario, series = run.scenario, outcome.series
        if run.rounds:
            given = _given(scenario, tuple(share for _, share in run.rounds), outcome)
            so_far = np.hstack([np.zeros_like(given[:, :1]), given.cumsum(axis=1)])
            # A day's record is made before its rounds.
            rounds_before = np.searchsorted([day for day, _ in run.rounds], outcome.days)
            for name, counts in zip(_COUNTERS, so_far.T, strict=True):
                series[name] = np.maximum(counts.take(rounds_before, 0) + series.get(name, 0), 0)
        for name in _COUNTERS:
            if name not in series:  # The mean field counts none of them.
                series[name] = np.zeros(series["blood_stage"].shape, np.int64)
        series["never_treated"] = np.maximum(scenario.humans - series.pop("first_doses"), 0)


class _Rounds(NamedTuple):
    """All that the counts depend on."""

    people: int
    coverages: tuple[float, ...]
    correlation: float
    of_age: float  # the share of the people
    ineligible: float
    selected: float  # the chance that somebody who is reached is dosed
    has_test: bool


def _given(scenario: Scenario, shares: tuple[float, ...], outcome: Outcome) -> Any:
    """The counters, by replicate and round."""
    people = people_in_campaign(scenario)
    if _reaches_all_alike(scenario, shares):
        given = np.full((len(outcome.elimination_day), len(shares), len(_COUNTERS)), people)
        given[:, 1:, _COUNTERS.index("first_doses")] = 0
        given[:, :, _COUNTERS.index("tests")] = 0
        return given
    rounds = _Rounds(
        people=people,
        coverages=shares,
        correlation=scenario.coverage_correlation,
        of_age=shares_between(scenario.mean_age, *ages_dosed(scenario)).sum(),
        ineligible=scenario.radical_cure_ineligible,
        selected=selected_if_uninfected(scenario),
        has_test=scenario.strategy != "mda",
    )
    return _draw(rounds, outcome.generators)


def _reaches_all_alike(scenario: Scenario, shares: tuple[float, ...]) -> bool:
    return (
        min(shares) == 1
        and not scenario.radical_cure_ineligible
        and scenario.strategy == "mda"
        and ages_dosed(scenario) == (0, math.inf)
    )


@lru_cache(8)  # Options often differ only in what they add to the same rounds.
def _draw(rounds: _Rounds, new_generators: Callable[[], list[Any]]) -> Any:
    """Arrays within are by round, eligibility and class."""
    sizes, reach = _classes(rounds.coverages, rounds.correlation)
    if (of_age := rounds.of_age) < 1 - 1e-12:  # one more class, which no round reaches
        sizes, reach = np.append(of_age * sizes, 1 - of_age), np.pad(reach, [(0, 0), (0, 1)])
    generators, reach = new_generators(), reach[:, None]
    dosing = reach * rounds.selected
    only_tested = np.minimum((reach - dosing) / np.maximum(1 - dosing, 1e-300), 1)
    undosed = np.cumprod([np.ones_like(dosing[0]), *(1 - dosing)], axis=0)
    # The chance of each round being somebody's first dose, and lastly of none being so.
    first_dose = np.array([*(undosed[:-1] * dosing), undosed[-1]])
    chances = np.outer([1 - rounds.ineligible, rounds.ineligible], sizes) * first_dose
    people = np.array([each.multinomial(rounds.people, chances.ravel()) for each in generators])
    people = people.reshape(-1, *chances.shape)
    first = people[:, :-1]

    def some_of(sizes: Any, chance: Any) -> Any:
        return np.array([g.binomial(n, chance) for g, n in zip(generators, sizes, strict=True)])

    dosed = first + some_of(first.cumsum(axis=1) - first, dosing)
    tested = 0 * dosed
    if rounds.has_test:
        tested = dosed + some_of(people.sum(axis=1, keepdims=True) - dosed, only_tested)
    dosed, first, tested = (each.sum(axis=-1) for each in (dosed, first, tested))
    return np.stack([dosed.sum(-1), dosed[..., 0], first.sum(-1), tested.sum(-1)], axis=-1)


@lru_cache(1024)  # Sites share the draws of coverage.
def _classes(shares: tuple[float, ...], correlation: float) -> tuple[Any, Any]:
    """The share of people in each class of reluctance, and each round's chance of reaching them."""
    if correlation == 0:
        return np.ones(1), np.array(shares)[:, None]
    from scipy.special import ndtr  # slow to import, and a dry run never needs it

    fixed, passing = math.sqrt(correlation), math.sqrt(1 - correlation) + 1e-12
    cuts = np.array([coverage_score(share) for share in shares])[:, None]
    # Narrow where a round's reach changes quickly with reluctance.
    spacing = 0.2 * min(passing / fixed, 1)
    near_cuts = np.rint(cuts / fixed / spacing) + np.arange(-20, 21)
    edges = np.unique(np.clip([*spacing * near_cuts.ravel(), *np.arange(-3, 4)], -4.5, 4.5))
    edges = np.array([-6, *edges, 6])
    within = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(16) + 0.5) / 16
    density = np.exp(-(within**2) / 2)
    reach = (ndtr((cuts[..., None] - fixed * within) / passing) * density).sum(2) / density.sum(1)
    sizes = np.diff(ndtr(edges))
    return sizes / sizes.sum(), np.minimum(reach, 1)
