"""A checked study: experiments, each a grid of points."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

from vivax_mda.basics.dates import month_number
from vivax_mda.basics.fingerprint import digest
from vivax_mda.basics.ranges import Range
from vivax_mda.basics.settings import Acts
from vivax_mda.model.mechanisms.surveillance import yearly_cases
from vivax_mda.model.scenario import KEYS, Scenario, idle_keys
from vivax_mda.model.uncertainty import Observations, Uncertainty
from vivax_mda.study.accounts import Accounts
from vivax_mda.study.boundaries import Atlas
from vivax_mda.study.options import BANDS_UP_TO, Options
from vivax_mda.study.sizes import Size, replicates_a_draw
from vivax_mda.study.timing import Timing

if TYPE_CHECKING:  # `estimate` reads no table, and so starts sooner without these.
    from vivax_mda.study.links.table import LinksTable
    from vivax_mda.study.sites.table import SitesTable
    from vivax_mda.study.sites.yearly import YearlyCases


@dataclass(frozen=True)
class Point:
    """One cell of a grid."""

    label: str
    site: str | None
    rounds: int
    timing: Timing
    least_interval: float
    option_keys: frozenset[str] = frozenset()  # the scenario keys that its option sets
    scenario: Scenario | None = None  # with the medians of any ranges
    absence: str = ""  # why there is none
    timed_for: Scenario | None = None  # the scenario that the timing refers to
    engine: str = ""
    search_engine: str = ""  # the one for `timed_for`
    ranges: dict[str, Range] = field(default_factory=dict)
    observations: Observations | None = None
    uncertainty: Uncertainty | None = None
    notes: list[str] = field(default_factory=list)
    accounts: Accounts | None = None


@dataclass(frozen=True)
class Experiment:
    name: str
    options: Options
    axes: dict[str, list[Any]]
    points: list[Point]  # the last axis changes fastest
    resolved: dict[str, Any]  # a study of this experiment alone, with every default filled in
    sites: list[dict[str, Any]]  # each one's name, and its inputs with where they came from
    start_date: date | None = None
    current_care: dict[str, Any] = field(default_factory=dict)  # what a backtest of it tests
    fixed: dict[str, str] = field(default_factory=dict)  # the option that a site must take
    # With links, the share of each site's imports that comes from each other site.
    origins: dict[str, dict[str, float]] | None = None

    @property
    def bands(self) -> bool:
        wanted = self.options.bands
        return len(self.points) <= BANDS_UP_TO if wanted is None else wanted

    def sizes_of(self, point: Point) -> list[Size]:
        """Those that it may get. Linked sites get the same, to be added up run by run."""
        options, has_draws = self.options, point.site not in self._sites_without_draws
        if not (options.precision and point.scenario and has_draws and self.origins is None):
            return options.sizes
        cases, draws = yearly_cases(point.scenario), options.sizes[0].draws
        return options.steps(replicates_a_draw(cases, draws, options.max_replicates))

    @cached_property
    def _sites_without_draws(self) -> set[str | None]:
        """Under some option. All of a site's options must have the same replicates."""
        return {point.site for point in self.points if point.scenario and not point.uncertainty}

    def place_of(self, point: Point) -> str:
        place = f"experiment {self.name}"
        return f"{place}, at {point.label}" if point.label else place


@dataclass(frozen=True)
class Backtest:
    experiment: str  # whose scenario is tested
    start_date: date  # of the hidden years
    years: int
    scored_only: bool
    whole_table: SitesTable  # This and its counts have the hidden years, which no fit may see.
    cases: YearlyCases

    @property
    def hidden_from(self) -> int:
        """The first hidden month, counted as in a Period."""
        return month_number(self.start_date)


@dataclass(frozen=True)
class Study:
    name: str
    seed: int
    shard_minutes: float | None
    layout: str | None
    experiments: list[Experiment]
    notices: list[str]
    start_date: date | None
    table: SitesTable | None
    backtest: Backtest | None = None  # If so, all else is the study of the table's past.
    links: LinksTable | None = None
    atlas: Atlas | None = None

    def data_digest(self) -> str:
        """Of all the data that the study reads, hidden or not."""
        table = self.backtest.whole_table if self.backtest else self.table
        return digest(table and table.digest(), self.links and self.links.digest())

    def values_used(self) -> dict[str, list[Any]]:
        """Every value or range that each scenario key takes at some point."""
        points = [point for each in self.experiments for point in each.points if point.scenario]
        used: dict[str, set[Any]] = {name: set() for name in KEYS}
        idle: dict[str, set[Any]] = {name: set() for name in KEYS}
        for point in points:
            assert point.scenario
            unused = idle_keys(point.scenario)
            for name, key in KEYS.items():
                into = idle if name in unused and key.acts == Acts.IN_CAMPAIGN else used
                into[name].add(point.ranges.get(name, getattr(point.scenario, name)))
            data = point.observations
            if data and data.gives_imports:
                used["imported_share"].add("the shares in the sites' data")
        return {
            name: [
                str(value) if isinstance(value, Range) else value
                for value in sorted(
                    values or idle[name], key=lambda value: (type(value).__name__, value)
                )
            ]
            for name, values in used.items()
            if points
        }


def grid_size(axes: dict[str, list[Any]]) -> int:
    return math.prod(map(len, axes.values()))


def axis_label(value: object) -> str:
    if isinstance(value, Timing):
        return str(value.in_order())
    if isinstance(value, tuple):
        return " ".join(map(axis_label, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return "none" if value is None else str(value)


def file_name(name: str) -> str:
    """A name that is safe in any path or command. One that loses a character gets a digest."""
    spaced = name.replace(" ", "_")
    safe = re.sub(r"[^\w.-]+|^[.-]+|\.+$", "_", spaced)[:60]
    return safe if safe == spaced else f"{safe}-{digest(name)[:6]}"
