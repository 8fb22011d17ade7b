"""An output is declared once, and serves `simulate`, shards, tables and `estimate`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import add
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Series = dict[str, NDArray[Any]]  # by name, as (day, replicate); counters run from day 0


@dataclass(frozen=True)
class Outcome:
    """A block of replicates at the verdict."""

    days: NDArray[np.int64]
    series: Series
    elimination_day: NDArray[np.float64]  # NaN where infection remains
    generators: Callable[[], list[np.random.Generator]]  # one for each replicate
    began: int  # the day on which the campaign did
    count_from: int
    local_from: int  # the day from which a local infection rules out WHO's elimination
    rounding: Series = field(default_factory=dict)  # uniform numbers, for expected counts
    untreated: Series | None = None  # the same replicates with no campaign

    def row(self, day: int) -> int:
        return int(self.days.searchsorted(day))

    @cached_property
    def _counted_rows(self) -> tuple[int, int]:
        return self.row(self.count_from), len(self.days) - 1

    def counted(self, counter: str, series: Series | None = None) -> NDArray[np.int64]:
        values = (series or self.series)[counter]
        first, last = self._counted_rows
        count = values[last] - values[first]
        if count.dtype == np.int64:  # Only the mean field has expected counts.
            return count
        return np.floor(count + self.rounding.get(counter, 0)).astype(np.int64)


@dataclass(frozen=True)
class Output:
    name: str
    meaning: str
    kind: Literal["count", "level", "chance"]
    total: Callable[[Outcome], Any]  # for each replicate
    curve: Callable[[Outcome], Any] | None = None  # for each day and replicate
    variable: str = ""  # what tables call its mean, if they have it
    curve_variable: str = ""
    per: str = "replicates"  # the mean's denominator: this, people, or another output
    paired: bool = False  # a difference from no campaign, whose mean gets an interval
    individual: bool = False  # the mean field lacks it


def count(name: str, meaning: str, *counters: str, over_time: bool = False, **more: Any) -> Output:
    """Events from the first round to the verdict: the sum of counters, or the one so named."""
    more = {"variable": name, "curve_variable": f"{name}_over_time" if over_time else ""} | more
    return Output(
        name,
        meaning,
        "count",
        lambda outcome: reduce(add, map(outcome.counted, counters or [name])),
        (lambda outcome: outcome.series[name]) if over_time else None,
        **more,
    )


def averted(name: str, meaning: str, *counters: str, **more: Any) -> Output:
    def fewer(outcome: Outcome) -> Any:
        return reduce(
            add, (outcome.counted(c, outcome.untreated) - outcome.counted(c) for c in counters)
        )

    return Output(name, meaning, "count", fewer, variable=name, paired=True, **more)


def level(name: str, meaning: str, over_time: bool = True, **more: Any) -> Output:
    """A series that says how things stand on each day."""
    curve = (lambda outcome: outcome.series[name]) if over_time else None
    return Output(name, meaning, "level", lambda outcome: outcome.series[name][-1], curve, **more)


def lasting_chance(name: str, meaning: str, variable: str, *empty: str) -> Output:
    """The chance that some levels are all 0, at the verdict and over time."""

    def holds(outcome: Outcome, rows: Any = slice(None)) -> Any:
        return reduce(add, (outcome.series[each][rows] for each in empty)) == 0

    curve_variable = f"{variable}_over_time"
    return Output(name, meaning, "chance", lambda o: holds(o, -1), holds, variable, curve_variable)
