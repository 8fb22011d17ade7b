"""Collect the distinct tasks of a study."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from vivax_mda.basics.fingerprint import digest
from vivax_mda.basics.settings import Acts
from vivax_mda.fitting.draws import BLOCK
from vivax_mda.fitting.priors import BRAZIL, Pool
from vivax_mda.model.campaign import seed_of
from vivax_mda.model.scenario import (
    Scenario,
    deterministic_only,
    hosts_only,
    is_papers_place,
    keys_of,
    leaves_closure,
    transmission_only,
    without_campaign,
    without_rounds,
)
from vivax_mda.optimisation.effort import SEARCH_DRAWS
from vivax_mda.study.definition import Experiment, Point
from vivax_mda.study.sizes import REPLICATES_A_DRAW, Size
from vivax_mda.study.timing import SEARCHES, Timing
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import (
    CalibrationTask,
    EnsembleTask,
    FitTask,
    Part,
    PointTasks,
    Schedule,
    SearchTask,
    Task,
    block_key,
)

T = TypeVar("T", bound=Task)
_code = cache(lambda name: code_digests([name]))


class Strand(NamedTuple):
    """An ensemble's first `size` replicates or, with a `part`, that part of its first draws."""

    key: str
    part: Part | None
    size: int


def strands(task: EnsembleTask, size: Size) -> list[Strand]:
    """Parts double in size, so that more draws with fewer replicates each can use the same ones."""
    if task.uncertainty is None:
        return [Strand(task.key, None, size.replicates)]
    each, more = divmod(size.replicates, size.draws)
    # Each part is stored apart, which a large group or a long climb of steps would feel.
    smallest = REPLICATES_A_DRAW if task.link or size.is_a_step else 1
    doubling = (smallest << power for power in range(each.bit_length()))
    edges = [0, *(edge for edge in doubling if edge < each), each]
    whole = [Strand(task.key, part, size.draws) for part in pairwise(edges)]
    return [*whole, Strand(task.key, (each, each + 1), more)] if more else whole


@dataclass
class StudyTasks:
    seed: int
    pools: dict[str, Pool] = field(default_factory=dict)  # by experiment
    by_key: dict[str, Task] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)  # of each task
    wanted: dict[Strand, bool] = field(default_factory=dict)  # whether with bands
    # The hosts that need measuring, each with its block of draws.
    hosts: set[tuple[Scenario | None, int | None]] = field(default_factory=set)
    measuring: set[str] = field(default_factory=set)  # the first task that needs each

    def of_kind(self, kind: type[T]) -> list[T]:
        return [task for task in self.by_key.values() if isinstance(task, kind)]

    def note_hosts(self, place: Scenario, block: int | None, key: str) -> None:
        hosts = hosts_only(place) if leaves_closure(place) else None, block
        if hosts not in self.hosts:
            self.hosts.add(hosts)
            self.measuring.add(key)

    def want(self, task: EnsembleTask, sizes: Sequence[Size], bands: bool) -> None:
        """Ask for an ensemble at each of some rising sizes."""
        for strand in (strand for size in sizes for strand in strands(task, size)):
            self.wanted[strand] = bands or self.wanted.get(strand, False)
        self.want_draws(task.calibration, sizes[-1].draws)

    def want_draws(self, calibration: str, draws: int) -> None:
        """Ask for a place's first draws to be calibrated, if it has any."""
        median, place = self.by_key[calibration], self.scenarios[calibration]
        assert isinstance(median, CalibrationTask)
        for block in range(math.ceil(draws / BLOCK) if median.uncertainty else 0):
            if (key := block_key(calibration, block)) not in self.by_key:
                self.by_key[key], self.scenarios[key] = replace(median, key=key, block=block), place
                self.note_hosts(place, block, key)

    def place_of(self, task: EnsembleTask) -> str:
        """A digest of what ensembles must have in common to share their replicates."""
        if task.link:
            return task.link.places
        scenario = self.scenarios[task.key]
        drawn = task.uncertainty and task.uncertainty.up_to(scenario, Acts.BY_CHANCE).ranges
        return digest(
            keys_of(without_campaign(scenario)),
            drawn,
            task.calibration,
            task.engine,
            task.record_every,
            task.seed,
        )

    def add(self, experiment: Experiment, point: Point) -> PointTasks | str:
        scenario, timed_for = point.scenario, point.timed_for
        if scenario is None or timed_for is None:
            return point.absence
        maker = _TaskMaker(self, experiment, point)
        acting = scenario if point.rounds else without_rounds(scenario)
        ensemble = maker.ensemble(acting, maker.schedule(timed_for, point.timing))
        usual = None
        if point.timing.kind == "elimination":
            usual = maker.ensemble(acting, maker.schedule(timed_for, Timing("optimal")))
        return PointTasks(
            scenario=keys_of(scenario),
            ensemble=ensemble,
            least_burden=usual,
            notes=point.notes,
            accounts=point.accounts,
            size=experiment.options.sizes[0],
        )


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

    def _inputs(self, scenario: Scenario, acts: Acts) -> dict[str, Any]:
        """What a task needs of keys that act up to this time."""
        if (uncertainty := self.point.uncertainty) is None:
            return {"scenario": keys_of(scenario)}
        return {
            "scenario": keys_of(scenario),
            "uncertainty": uncertainty.up_to(scenario, acts),
            "fit": self._fit,
        }

    @cached_property
    def _fit(self) -> str | None:
        scenario, uncertainty = self.point.scenario, self.point.uncertainty
        if not (scenario and uncertainty and uncertainty.observations):
            return None
        place = without_campaign(scenario)
        task = FitTask(
            scenario=keys_of(place),
            code="field",
            uncertainty=uncertainty.up_to(scenario, Acts.AT_EQUILIBRIUM),
            pool=self.tasks.pools.get(self.experiment.name, BRAZIL),
        )
        return self._register(place, task).key

    def calibration(self, scenario: Scenario) -> str:
        place, tasks = transmission_only(scenario), self.tasks
        inputs = self._inputs(place, Acts.AT_EQUILIBRIUM)
        uncertainty = self.point.uncertainty
        code = "field" if uncertainty or not is_papers_place(place) else "calibration"
        median = self._register(
            place, CalibrationTask(code=code, of_a_site=self.point.site is not None, **inputs)
        )
        tasks.note_hosts(place, None, median.key)
        return median.key

    def schedule(self, scenario: Scenario, timing: Timing) -> Schedule:
        point = self.point
        options = self.experiment.options
        from_start = "option" in self.experiment.axes
        if timing.kind == "days":
            return Schedule(days=timing.numbers, from_start=from_start)
        by_replicates = timing.kind == "elimination"
        calibration = self.calibration(scenario)
        if by_replicates:
            self.tasks.want_draws(calibration, SEARCH_DRAWS)
        if timing.kind not in SEARCHES:
            return Schedule(
                intervals=timing.numbers, calibration=calibration, from_start=from_start
            )
        seen = scenario if by_replicates else deterministic_only(scenario)
        search = SearchTask(
            code="burden",
            calibration=calibration,
            rounds=point.rounds,
            starts=options.starts,
            least_interval=point.least_interval if point.rounds > 1 else 1.0,
            **self._inputs(seen, Acts.AT_ROUNDS if by_replicates else Acts.AT_EQUILIBRIUM),
        )
        if by_replicates:
            engine, seed = point.search_engine, seed_of(self.tasks.seed, point.site)
            search = replace(
                search,
                code=f"{engine}_search",
                engine=engine,
                seed=seed,
                replicates=options.search_replicates,
                goal=options.goal,
                from_start=from_start,
                before_peak=from_start or self.experiment.start_date is not None,
            )
        return Schedule(search=self._register(seen, search).key, from_start=from_start)

    def ensemble(self, scenario: Scenario, schedule: Schedule) -> EnsembleTask:
        options = self.experiment.options
        task = EnsembleTask(
            code=self.point.engine,
            calibration=self.calibration(scenario),
            schedule=schedule,
            engine=self.point.engine,
            seed=seed_of(self.tasks.seed, self.point.site),
            study_seed=self.tasks.seed,
            record_every=options.record_every,
            **self._inputs(scenario, Acts.AT_ROUNDS if self.point.rounds else Acts.IN_CAMPAIGN),
        )
        return self._register(scenario, task)
