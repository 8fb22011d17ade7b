"""The units of work that grid points need.

A task's key is a digest of all that its result depends on, source code included, and of
nothing else. Points that need the same task share it, and a stale result is never asked for.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True, kw_only=True)
class Task:
    scenario: dict[str, Any]  # the keys that differ from the paper's
    code: str  # the name of the code that computes it, in `code.py`
    key: str = ""
    label: str = ""  # the first point that needs it, for messages


@dataclass(frozen=True, kw_only=True)
class CalibrationTask(Task):
    pass


@dataclass(frozen=True, kw_only=True)
class SearchTask(Task):
    calibration: str
    rounds: int
    starts: int
    least_interval: float
    engine: str | None = None  # for a search by replicates; None for least burden alone
    seed: int = 0
    replicates: int | None = None


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Round days: listed, or at intervals from a calibration's peak, or found by a search."""

    days: tuple[float, ...] = ()
    intervals: tuple[float, ...] = ()
    calibration: str | None = None
    search: str | None = None


@dataclass(frozen=True, kw_only=True)
class EnsembleTask(Task):
    """The replicates of one campaign, however many are asked for."""

    calibration: str
    schedule: Schedule
    engine: str
    seed: int
    record_every: int


@dataclass(frozen=True, kw_only=True)
class ShardTask:
    """Some replicates of ensembles that share a place."""

    first: int
    stop: int
    ensembles: list[EnsembleTask]
    bands: list[bool]  # for each ensemble


class Stored(NamedTuple):
    """Where replicates `first` up to `stop` of an ensemble are, or will be."""

    first: int
    stop: int
    bands: bool
    file: str = ""  # empty until they have been given to a job

    def name(self, ensemble: str) -> str:
        return f"{ensemble}/{self.first}-{self.stop}"


@dataclass(frozen=True, kw_only=True)
class PointTasks:
    """What a grid point's values come from."""

    scenario: dict[str, Any]
    ensemble: EnsembleTask
    least_burden: EnsembleTask | None = None  # what a search by replicates is compared with

    @property
    def ensembles(self) -> list[EnsembleTask]:
        return [each for each in (self.ensemble, self.least_burden) if each]


def prerequisites(task: Task) -> list[str]:
    """The keys of the tasks whose results this one reads."""
    if isinstance(task, EnsembleTask):
        return [*filter(None, (task.calibration, task.schedule.calibration, task.schedule.search))]
    return [task.calibration] if isinstance(task, SearchTask) else []
