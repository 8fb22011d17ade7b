"""Whole-number sums over replicates, which add up the same in any order."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.arrays import narrowed
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model import clock
from vivax_mda.model.mechanisms import OUTPUTS, USES
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.screening import RADICAL_CURES
from vivax_mda.model.outputs import Outcome, Output
from vivax_mda.model.scenario import Scenario, as_simulated
from vivax_mda.model.uses import beyond_no_campaign
from vivax_mda.tasks.bands import Bands, bin_of
from vivax_mda.tasks.frequencies import Frequencies

YEARLY_COUNTERS = ("local_cases", "cases")
CHANCE_CURVES = [name for name, each in OUTPUTS.items() if each.kind == "chance" and each.curve]
# The counters from which cost and harm follow.
EXTRAS = (*(use.counter for use in USES.values()), RADICAL_CURES)


def extra(counter: str) -> str:
    """The name of its total beyond that of no campaign."""
    return f"extra_{counter}"


def outputs_of(engine: str) -> list[Output]:
    return [each for each in OUTPUTS.values() if engine == "individual" or not each.individual]


class Values(NamedTuple):
    """What tables need of each replicate, which is the last axis of every array."""

    totals: dict[str, Any]  # by output; also the squares of paired ones, and people
    curves: dict[str, Any]
    counts: dict[str, NDArray[np.int64]]  # those whose quantiles are wanted

    @classmethod
    def of(cls, outcome: Outcome, engine: str, scenario: Scenario, record_every: int) -> "Values":
        outputs, regular = outputs_of(engine), outcome.days % record_every == 0
        ones = np.ones(len(outcome.elimination_day), np.int64)
        totals = {each.name: each.total(outcome) for each in outputs if each.variable}
        totals |= {
            f"{e.name}_squared": totals[e.name].astype(object) ** 2 for e in outputs if e.paired
        }
        for counter in EXTRAS:
            amounts = totals[extra(counter)] = beyond_no_campaign(outcome, counter)
            totals[f"{extra(counter)}_squared"] = amounts.astype(object) ** 2
        curves = {
            e.name: e.curve(outcome)[regular] for e in outputs if e.curve and e.curve_variable
        }
        at_risk = people_at_risk(as_simulated(scenario)) * ones
        totals |= {"replicates": ones, "people": scenario.humans * ones, "people_at_risk": at_risk}
        counts = {each.name: totals[each.name] for each in outputs if each.paired}
        counts["people_at_risk"] = at_risk
        if engine == "individual":
            counts |= _yearly_cases(outcome, clock.burn_in_end(scenario))
        return cls(totals, curves, counts)


def count_in(counter: str, campaign_year: int) -> str:
    """The name of that count."""
    return f"{counter}_in_year_{campaign_year}"


def _yearly_cases(outcome: Outcome, campaign_start: int) -> dict[str, NDArray[np.int64]]:
    """Cases in each whole year of the campaign, in its final years, and next year without it."""
    year_ends = [outcome.row(day) for day in range(campaign_start, outcome.days[-1] + 1, YEAR)]
    counts = {
        count_in(counter, year): cases
        for counter in YEARLY_COUNTERS
        for year, cases in enumerate(np.diff(outcome.series[counter][year_ends], axis=0), 1)
    }
    so_far = outcome.series["cases"]
    counts["final_cases"] = so_far[-1] - so_far[outcome.row(outcome.local_from)]
    if outcome.days[-1] >= YEAR:
        counts["forecast_cases"] = (outcome.untreated or outcome.series)["cases"][outcome.row(YEAR)]
    return counts


@dataclass
class Tally:
    """Without ranges, all replicates belong to draw 0."""

    totals: dict[int, dict[str, int]] = field(default_factory=dict)  # by draw, then as in Values
    curves: dict[str, Any] = field(default_factory=dict)  # by output, a sum for each day
    chances: dict[int, Any] = field(default_factory=dict)  # the chances' curves again, by draw
    bands: Bands | None = None
    frequencies: Frequencies = field(default_factory=Frequencies)
    successes: list[Any] = field(default_factory=list)  # (chance, replicate), to pair replicates

    def add(self, draw: int, totals: dict[str, int], chances: Any = None) -> None:
        if so_far := self.totals.get(draw):
            totals = {name: so_far[name] + value for name, value in totals.items()}
        self.totals[draw] = totals
        if chances is not None:
            self.chances[draw] = _sum(self.chances.get(draw), chances)

    def add_curves(self, curves: dict[str, Any]) -> None:
        self.curves = {name: _sum(self.curves.get(name), more) for name, more in curves.items()}

    def add_replicates(self, draw: int, values: Values, some: slice = slice(None)) -> None:
        curves = {name: _over_replicates(each[:, some]) for name, each in values.curves.items()}
        totals = {name: int(sum(each[some].tolist())) for name, each in values.totals.items()}
        self.add(draw, totals, np.array([curves[name] for name in CHANCE_CURVES]))
        self.add_curves(curves)
        # The mean field lacks the last goal.
        goals = [values.totals[name][some] for name in GOALS.values() if name in values.totals]
        self.successes.append(np.array(goals))
        for name, counts in values.counts.items():
            self.frequencies.add_values(name, counts[some])
        if self.bands is not None:
            levels = [values.curves[name][:, some] for name in ("blood_stage", "liver_stage")]
            self.bands.add(bin_of(np.stack(levels, axis=1)))

    def compact(self, draw: int) -> None:
        """After adding to a draw. A shard of a whole country holds thousands of tallies."""
        self.chances[draw] = narrowed(self.chances[draw])
        self.curves = {name: narrowed(sums) for name, sums in self.curves.items()}

    def by_draw(self, name: str) -> Any:
        return np.array([self.totals[draw][name] for draw in sorted(self.totals)], float)

    def total(self, name: str) -> int:
        return sum(totals[name] for totals in self.totals.values())


def _over_replicates(curves: Any) -> Any:
    """`sum` is slow along an axis as short as a draw's replicates."""
    return np.einsum("dr->d", curves.astype(np.int64, copy=False))


def _sum(so_far: Any, more: Any) -> Any:
    """Draws may end on different days, and curves end with the first of them."""
    if so_far is None:
        return more
    days = min(so_far.shape[-1], more.shape[-1])
    return np.add(so_far[..., :days], more[..., :days], dtype=np.int64)
