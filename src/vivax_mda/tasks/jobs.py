"""What each kind of job is told."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from vivax_mda.basics.fingerprint import plain
from vivax_mda.study.boundaries import Atlas
from vivax_mda.tasks.backtests import BacktestResult
from vivax_mda.tasks.definitions import (
    CalibrationTask,
    FitTask,
    PlanTask,
    PointTasks,
    SearchTask,
    ShardTask,
    Stored,
    Task,
)

T = TypeVar("T")
J = TypeVar("J", bound="Job")
MADE_FROM = "made-from-"  # starts the digest by which a table, figure or report knows its sources


@dataclass(frozen=True, kw_only=True)
class Job:
    code: dict[str, str]  # digests of the source that it was planned for


@dataclass(frozen=True, kw_only=True)
class Batch(Job, Generic[T]):
    """Tasks whose results go into one archive, which is named after this."""

    tasks: list[T]
    sources: dict[str, str]  # the file of each result that they read
    attempt: int = 1


BATCHES: dict[str, type[Batch[Any]]] = {
    "fit": Batch[FitTask],
    "calibrate": Batch[CalibrationTask],
    "optimise": Batch[SearchTask],
    "shard": Batch[ShardTask],
}


def keyed(task: Task | ShardTask) -> list[Task]:
    return [*task.ensembles] if isinstance(task, ShardTask) else [task]


@dataclass(frozen=True, kw_only=True)
class TableJob(Job):
    made_from: str
    experiment: str
    axes: list[tuple[str, list[Any]]]
    points: list[PointTasks | str]  # or why a point is not simulated
    common_draws: int  # those that every point has
    precision: float | None
    goal: str
    start_date: date | None
    record_every: int
    bands: bool
    target: float | None
    study: dict[str, Any]
    sources: dict[str, str]
    stored: dict[str, list[Stored]]  # by ensemble
    aim: str | None = None  # what a plan maximises, if there is a budget
    currency: str | None = None


@dataclass(frozen=True, kw_only=True)
class ChooseJob(Job):
    table: str
    table_made_from: str  # Nothing reads it, but another table gives the job another name.
    budget: float
    aim: str
    fixed: dict[str, str]  # the option that a site must take


@dataclass(frozen=True, kw_only=True)
class RunPlanJob(Job):
    decision: str  # the file that holds it
    goal: str
    tasks: list[PlanTask]
    sources: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class QuoteJob(Job):
    made_from: str
    choice: ChooseJob
    decision: str
    replicates_by_draw: list[int]  # those that every site has
    is_linked: bool
    runs: list[tuple[str, int, int]]  # the file, the site and the first draw of each part


@dataclass(frozen=True, kw_only=True)
class PlanFigureJob(Job):
    made_from: str
    table: str
    quote: str | None
    atlas: Atlas | None
    is_linked: bool


@dataclass(frozen=True, kw_only=True)
class FigureJob(Job):
    made_from: str
    tables: dict[str, str]  # by experiment
    layout: str = ""
    part: tuple[str, ...] = ()  # of the layout


@dataclass(frozen=True, kw_only=True)
class ReportSection:
    table: str
    figures: list[str]
    sites: list[dict[str, Any]]  # as they were read
    backtests: list[BacktestResult]  # those made from the same data and settings
    quote: str | None = None  # the file that describes its plan, if it has a budget
    budget_figure: str | None = None


@dataclass(frozen=True, kw_only=True)
class ReportJob(Job):
    made_from: str
    title: str
    sections: list[ReportSection]
    extras: list[tuple[str, str]]  # a layout's files, with their captions
    values_used: dict[str, list[Any]]  # by scenario key
    notices: list[str]
    atlas: Atlas | None = None
    start_date: date | None


@dataclass(frozen=True, kw_only=True)
class BacktestJob(Job):
    made_from: str
    title: str
    basis: str  # as in BacktestResult
    page: str
    table: str  # of the forecasts
    start_date: date  # of the hidden years
    years: int
    cases: dict[str, dict[int, float]]  # by site and year, hidden or not
    are_local: bool
    scored: list[str]  # the sites whose last count before the hidden years lies in `scored_cases`
    scored_cases: tuple[int, int]
    scored_only: bool
    replicates: int  # that each site has, at least
    notices: list[str]


def to_json(job: Job) -> str:
    return json.dumps(job, default=plain)


def from_json(kind: type[J], text: str | bytes) -> J:
    return TypeAdapter(kind).validate_python(json.loads(text))
