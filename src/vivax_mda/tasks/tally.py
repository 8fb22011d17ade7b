"""Whole-number sums over replicates, which add up the same in any order."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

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


@cache
def outputs_of(engine: str) -> list[Output]:
    return [each for each in OUTPUTS.values() if engine == "individual" or not each.individual]


class Values(NamedTuple):
    """What tables need of each replicate. Sums of Python's own numbers cannot overflow."""

    totals: dict[str, list[int]]  # by output; also the squares of paired ones, and people
    curves: dict[str, Any]  # by day and replicate
    counts: dict[str, list[int]]  # those whose quantiles are wanted

    @classmethod
    def of(cls, outcome: Outcome, engine: str, scenario: Scenario, record_every: int) -> "Values":
        outputs, replicates = outputs_of(engine), len(outcome.elimination_day)
        totals = {each.name: each.total(outcome).tolist() for each in outputs if each.variable}
        totals |= {extra(name): beyond_no_campaign(outcome, name).tolist() for name in EXTRAS}
        paired = [each.name for each in outputs if each.paired]
        for name in (*paired, *map(extra, EXTRAS)):
            totals[f"{name}_squared"] = [value * value for value in totals[name]]
        totals |= {
            "replicates": [1] * replicates,
            "people": [scenario.humans] * replicates,
            "people_at_risk": [people_at_risk(as_simulated(scenario))] * replicates,
        }
        is_regular = outcome.days % record_every == 0
        regular = slice(None) if is_regular.all() else is_regular
        curves = {
            e.name: e.curve(outcome)[regular] for e in outputs if e.curve and e.curve_variable
        }
        counts = {name: totals[name] for name in (*paired, "people_at_risk")}
        if engine == "individual":
            counts |= _yearly_cases(outcome, clock.burn_in_end(scenario))
        return cls(totals, curves, counts)


def count_in(counter: str, campaign_year: int) -> str:
    """The name of that count."""
    return f"{counter}_in_year_{campaign_year}"


def _yearly_cases(outcome: Outcome, campaign_start: int) -> dict[str, list[int]]:
    """Cases in each whole year of the campaign, in its final years, and next year without it."""
    year_ends = outcome.days.searchsorted(np.arange(campaign_start, outcome.days[-1] + 1, YEAR))
    counts = {}
    for counter in YEARLY_COUNTERS:
        so_far = outcome.series[counter][year_ends]
        for year, cases in enumerate((so_far[1:] - so_far[:-1]).tolist(), 1):
            counts[count_in(counter, year)] = cases
    so_far = outcome.series["cases"]
    counts["final_cases"] = (so_far[-1] - so_far[outcome.row(outcome.local_from)]).tolist()
    if outcome.days[-1] >= YEAR:
        untreated = (outcome.untreated or outcome.series)["cases"]
        counts["forecast_cases"] = untreated[outcome.row(YEAR)].tolist()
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
        totals = {name: sum(each[some]) for name, each in values.totals.items()}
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
    if so_far.shape != more.shape:
        days = min(so_far.shape[-1], more.shape[-1])
        so_far, more = so_far[..., :days], more[..., :days]
    return np.add(so_far, more, dtype=np.int64)
