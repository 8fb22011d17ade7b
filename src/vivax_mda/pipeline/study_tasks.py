"""Collect the distinct tasks of a study."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import TypeVar

from vivax_mda.basics.fingerprint import digest
from vivax_mda.model.campaign import seed_of
from vivax_mda.model.scenario import (
    Scenario,
    deterministic_only,
    keys_of,
    transmission_only,
    without_rounds,
)
from vivax_mda.study.definition import Experiment, Point
from vivax_mda.study.timing import SEARCHES, Timing
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import (
    CalibrationTask,
    EnsembleTask,
    PointTasks,
    Schedule,
    SearchTask,
    Task,
)

T = TypeVar("T", bound=Task)
_code = cache(lambda name: code_digests([name]))


@dataclass
class StudyTasks:
    seed: int
    by_key: dict[str, Task] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)  # of each task
    wanted: dict[tuple[str, int], bool] = field(
        default_factory=dict
    )  # (ensemble, replicates): bands

    def of_kind(self, kind: type[T]) -> list[T]:
        return [task for task in self.by_key.values() if isinstance(task, kind)]

    def add(self, experiment: Experiment, point: Point) -> PointTasks | str:
        scenario, timed_for = point.scenario, point.timed_for
        if scenario is None or timed_for is None:
            return point.absence
        maker = _TaskMaker(self, experiment, point)
        acting = scenario if point.rounds else without_rounds(scenario)
        ensemble = maker.ensemble(acting, maker.schedule(timed_for, point.timing), experiment.bands)
        usual = None
        if point.timing.kind == "elimination":
            usual = maker.ensemble(acting, maker.schedule(timed_for, Timing("optimal")), False)
        return PointTasks(scenario=keys_of(scenario), ensemble=ensemble, least_burden=usual)


@dataclass(frozen=True)
class _TaskMaker:
    tasks: StudyTasks
    experiment: Experiment
    point: Point

    def _register(self, scenario: Scenario, task: T) -> T:
        key = digest(type(task).__name__, task, _code(task.code))
        task = replace(task, key=key, label=self.experiment.place_of(self.point))
        self.tasks.by_key.setdefault(key, task)
        self.tasks.scenarios[key] = scenario
        return task

    def calibration(self, scenario: Scenario) -> str:
        place = transmission_only(scenario)
        return self._register(
            place, CalibrationTask(scenario=keys_of(place), code="calibration")
        ).key

    def schedule(self, scenario: Scenario, timing: Timing) -> Schedule:
        if timing.kind == "days":
            return Schedule(days=timing.numbers)
        calibration, point, options = (
            self.calibration(scenario),
            self.point,
            self.experiment.options,
        )
        if timing.kind not in SEARCHES:
            return Schedule(intervals=timing.numbers, calibration=calibration)
        seen = scenario if timing.kind == "elimination" else deterministic_only(scenario)
        search = SearchTask(
            scenario=keys_of(seen),
            code="burden",
            calibration=calibration,
            rounds=point.rounds,
            starts=options.starts,
            least_interval=point.least_interval if point.rounds > 1 else 1.0,
        )
        if timing.kind == "elimination":
            engine, seed = point.search_engine, seed_of(self.tasks.seed, point.site)
            search = replace(
                search,
                code=f"{engine}_search",
                engine=engine,
                seed=seed,
                replicates=options.search_replicates,
            )
        return Schedule(search=self._register(seen, search).key)

    def ensemble(self, scenario: Scenario, schedule: Schedule, bands: bool) -> EnsembleTask:
        options = self.experiment.options
        task = EnsembleTask(
            scenario=keys_of(scenario),
            code=self.point.engine,
            calibration=self.calibration(scenario),
            schedule=schedule,
            engine=self.point.engine,
            seed=seed_of(self.tasks.seed, self.point.site),
            record_every=options.record_every,
        )
        task = self._register(scenario, task)
        wanted = (task.key, options.replicates)
        self.tasks.wanted[wanted] = bands or self.tasks.wanted.get(wanted, False)
        return task
