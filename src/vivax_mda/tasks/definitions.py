"""The units of work that grid points need.

A task's key is a digest of all that its result depends on, source code included, and of
nothing else. Points that need the same task share it, and a stale result is never asked for.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from vivax_mda.fitting.draws import BLOCK
from vivax_mda.fitting.priors import BRAZIL, Pool
from vivax_mda.model.uncertainty import Uncertainty
from vivax_mda.optimisation.effort import SEARCH_DRAWS
from vivax_mda.study.accounts import Accounts
from vivax_mda.study.sizes import Size

Part = tuple[int, int]  # the first replicate and the stop, within each draw


@dataclass(frozen=True, kw_only=True)
class Task:
    scenario: dict[str, Any]  # the keys that differ from the paper's
    code: str  # the name of the code that computes it, in `code.py`
    uncertainty: Uncertainty | None = None
    fit: str | None = None
    key: str = ""
    label: str = ""  # the first point that needs it, for messages


@dataclass(frozen=True, kw_only=True)
class FitTask(Task):
    pool: Pool = BRAZIL


@dataclass(frozen=True, kw_only=True)
class CalibrationTask(Task):
    block: int | None = None  # of draws; None for their median, or if there are none
    of_a_site: bool = False  # then data that cannot be reached do not stop the study


def block_key(calibration: str, block: int) -> str:
    return f"{calibration}.{block}"


@dataclass(frozen=True, kw_only=True)
class SearchTask(Task):
    calibration: str
    rounds: int
    starts: int
    least_interval: float
    engine: str | None = None  # for a search by replicates; None for least burden alone
    seed: int = 0
    replicates: int | None = None
    goal: str = "elimination"
    from_start: bool = False
    before_peak: bool = False  # as in `Aim`


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Round days: listed, or at intervals from a calibration's peak, or found by a search."""

    days: tuple[float, ...] = ()
    intervals: tuple[float, ...] = ()
    calibration: str | None = None
    search: str | None = None
    from_start: bool = False  # as in `campaign_of`

    @property
    def follows_the_season(self) -> bool:
        """If so, its days are known only once the place is calibrated."""
        return bool(self.search or self.calibration)


@dataclass(frozen=True, kw_only=True)
class Link:
    """A site's part in a run of its group, which is the sites that links join it to."""

    site: str
    origins: dict[str, float]  # the share of its imports from each; the rest are from outside
    run: str  # a digest of the group's links and ensembles
    places: str  # the same without their campaigns; runs that have it in common share replicates


@dataclass(frozen=True, kw_only=True)
class EnsembleTask(Task):
    """The replicates of one campaign, however many are asked for."""

    calibration: str
    schedule: Schedule
    engine: str
    seed: int  # the site's
    study_seed: int
    record_every: int
    link: Link | None = None


@dataclass(frozen=True, kw_only=True)
class ShardTask:
    """Some replicates of ensembles that share a place, or a group of linked places.

    With `parts`, it has some of their draws.
    """

    first: int
    stop: int
    ensembles: list[EnsembleTask]
    bands: list[bool]  # for each ensemble
    parts: tuple[Part, ...] = ()  # neighbours, each of which is summed apart


class Stored(NamedTuple):
    """Where an ensemble's replicates `first` up to `stop` are; with a `part`, those draws."""

    first: int
    stop: int
    bands: bool
    file: str = ""  # empty until they have been given to a job
    part: Part | None = None

    def name(self, ensemble: str) -> str:
        return "/".join([ensemble, *(f"{a}-{b}" for a, b in filter(None, (self[:2], self.part)))])


@dataclass(frozen=True, kw_only=True)
class PointTasks:
    """What a grid point's values come from."""

    scenario: dict[str, Any]
    ensemble: EnsembleTask
    least_burden: EnsembleTask | None = None  # what a search by replicates is compared with
    notes: list[str]
    accounts: Accounts | None = None
    size: Size

    @property
    def ensembles(self) -> list[EnsembleTask]:
        return [each for each in (self.ensemble, self.least_burden) if each]


@dataclass(frozen=True, kw_only=True)
class PlanTask:
    """Some draws of sites that run together, under whichever options a plan chooses for them."""

    sites: dict[int, list[PointTasks]]  # every option, by the site's position in the table
    size: Size
    first: int
    stop: int


def prerequisites(task: Task, draws: range = range(0)) -> list[str]:
    """The keys of the tasks whose results this one reads, to run these draws."""
    keys = [task.fit]
    if isinstance(task, SearchTask | EnsembleTask):
        if isinstance(task, SearchTask):
            draws = range(SEARCH_DRAWS if task.engine else 0)
        blocks = range(
            draws.start // BLOCK, math.ceil(draws.stop / BLOCK) if task.uncertainty else 0
        )
        keys += [task.calibration, *(block_key(task.calibration, block) for block in blocks)]
    if isinstance(task, EnsembleTask):
        keys += [task.schedule.calibration, task.schedule.search]
    return [key for key in keys if key]
