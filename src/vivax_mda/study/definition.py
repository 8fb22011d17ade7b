"""A checked study: experiments, each a grid of points."""

import math
import re
from dataclasses import dataclass
from typing import Any

from vivax_mda.basics.fingerprint import digest
from vivax_mda.model.scenario import Scenario
from vivax_mda.study.options import BANDS_UP_TO, Options
from vivax_mda.study.timing import Timing


@dataclass(frozen=True)
class Point:
    """One cell of a grid."""

    label: str
    site: str | None
    scenario: Scenario | None  # None where there is nothing to simulate
    timed_for: Scenario | None  # the scenario that the timing refers to
    rounds: int
    timing: Timing
    least_interval: float
    engine: str
    search_engine: str  # the one for `timed_for`
    absence: str = ""  # why there is no scenario


@dataclass(frozen=True)
class Experiment:
    name: str
    options: Options
    axes: dict[str, list[Any]]
    points: list[Point]  # the last axis changes fastest
    resolved: dict[str, Any]  # a study of this experiment alone, with every default filled in
    sites: list[dict[str, Any]]  # each one's name, and its inputs with where they came from

    @property
    def bands(self) -> bool:
        wanted = self.options.bands
        return len(self.points) <= BANDS_UP_TO if wanted is None else wanted

    def place_of(self, point: Point) -> str:
        return f"experiment {self.name}" + (point.label and f", at {point.label}")


@dataclass(frozen=True)
class Study:
    name: str
    seed: int
    shard_minutes: float | None
    layout: str | None
    experiments: list[Experiment]
    notices: list[str]

    def values_used(self) -> dict[str, list[Any]]:
        """Every value that each scenario key takes at some point."""
        scenarios = {point.scenario for each in self.experiments for point in each.points}
        rows = [vars(scenario) for scenario in scenarios if scenario]
        return {
            name: sorted({row[name] for row in rows}, key=_sortable)
            for name in (rows[0] if rows else ())
        }


def _sortable(value: Any) -> tuple[str, Any]:
    return type(value).__name__, value


def grid_size(axes: dict[str, list[Any]]) -> int:
    return math.prod(map(len, axes.values()))


def axis_label(value: Any) -> str:
    if isinstance(value, Timing):
        return str(value.in_order())
    if isinstance(value, tuple):
        return " ".join(map(axis_label, value))
    return "none" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def file_name(name: str) -> str:
    """A name that is safe in any path or command. One that loses a character gets a digest."""
    spaced = name.replace(" ", "_")
    safe = re.sub(r"[^\w.-]+|^[.-]+|\.+$", "_", spaced)[:60]
    return safe if safe == spaced else f"{safe}-{digest(name)[:6]}"
