"""The units of work that grid points need.

A task's key is a digest of all that its result depends on, source code included, and of
nothing else. Points that need the same task share it, and a stale result is never asked for.
"""

from dataclasses import dataclass, field
from typing import Any

from vivax_mda.engines.course import seed_of
from vivax_mda.fingerprint import digest, source_digest
from vivax_mda.model.scenario import (
    DEFAULTS,
    DRUG_KEYS,
    Scenario,
    deterministic_only,
    transmission_only,
    with_defaults,
)
from vivax_mda.study.definition import Experiment, Point
from vivax_mda.study.timing import SEARCHES, Timing

Task = dict[str, Any]
_MODEL_CODE = ("compute", "model", "calibration", "pipeline/stages.py")
_BURDEN_CODE = (*_MODEL_CODE, "schedule/deterministic.py", "schedule/least_burden.py")


def _engine_code(engine: str) -> str:
    shared = ("engines", "shards", "pipeline/round_days.py")
    return source_digest(*_BURDEN_CODE, *shared, f"engines/{engine}")


def keys_of(scenario: Scenario) -> dict[str, Any]:
    return {name: value for name, value in scenario.__dict__.items() if value != DEFAULTS[name]}


def cases_of(point: Task) -> list[str]:
    """The keys of every case that a point's values come from."""
    keys = (point["case"], point.get("least_burden", {}).get("case"))
    return [key for key in keys if key]


def parts_of(task: Task) -> list[Task]:
    """What has a key: the cases of a shard's task, or any other task itself."""
    return task.get("cases", [task])


@dataclass
class Needs:
    """Every distinct task of a study, by key."""

    seed: int
    calibrations: dict[str, Task] = field(default_factory=dict)
    searches: dict[str, Task] = field(default_factory=dict)
    cases: dict[str, Task] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    # (case, replicates): whether bands are wanted
    ensembles: dict[tuple[str, int], bool] = field(default_factory=dict)

    def add(self, experiment: Experiment, point: Point) -> Task:
        """Note what a point needs, and return its entry in the table's order."""
        scenario, timed_for = point.scenario, point.timed_for
        if scenario is None or timed_for is None:
            return {"absence": point.absence}
        maker = _Maker(self, experiment, point)
        timing = maker.timing(timed_for, point.timing)
        acting = scenario if point.rounds else with_defaults(scenario, *DRUG_KEYS)
        entry = {
            "scenario": keys_of(scenario),
            "engine": point.engine,
            "timing": timing,
            "calibration": maker.calibration(scenario),
            "case": maker.case(acting, timing, bands=experiment.bands),
        }
        if point.timing.kind == "elimination":
            least_burden = maker.timing(timed_for, Timing("optimal"))
            entry["least_burden"] = {
                "timing": least_burden,
                "case": maker.case(acting, least_burden),
            }
        return entry


@dataclass(frozen=True)
class _Maker:
    needs: Needs
    experiment: Experiment
    point: Point

    def _register(self, tasks: dict[str, Task], scenario: Scenario, code: str, **rest: Any) -> str:
        task = {"scenario": keys_of(scenario), **rest}
        key = digest(task, code)
        tasks.setdefault(key, {"key": key, "label": self.experiment.place_of(self.point), **task})
        self.needs.scenarios[key] = scenario
        return key

    def calibration(self, scenario: Scenario) -> str:
        code = source_digest(*_MODEL_CODE)
        return self._register(self.needs.calibrations, transmission_only(scenario), code)

    def timing(self, scenario: Scenario, timing: Timing) -> Task:
        if timing.kind == "days":
            return {"days": timing.numbers}
        calibration, options = self.calibration(scenario), self.experiment.options
        if timing.kind not in SEARCHES:
            return {"intervals": timing.numbers, "task": calibration}
        code, search = source_digest(*_BURDEN_CODE), None
        if timing.kind == "elimination":
            code = source_digest("schedule") + _engine_code(self.point.search_engine)
            search = {
                "engine": self.point.search_engine,
                "seed": seed_of(self.needs.seed, self.point.site),
                "replicates": options.search_replicates,
            }
        key = self._register(
            self.needs.searches,
            scenario if search else deterministic_only(scenario),
            code,
            calibration=calibration,
            rounds=self.point.rounds,
            starts=options.starts,
            least_interval=self.point.least_interval if self.point.rounds > 1 else 1.0,
            elimination=search,
        )
        return {"task": key}

    def case(self, scenario: Scenario, timing: Task, bands: bool = False) -> str:
        options = self.experiment.options
        key = self._register(
            self.needs.cases,
            scenario,
            _engine_code(self.point.engine),
            calibration=self.calibration(scenario),
            timing=timing,
            engine=self.point.engine,
            seed=seed_of(self.needs.seed, self.point.site),
            record_every=options.record_every,
        )
        wanted = (key, options.replicates)
        self.needs.ensembles[wanted] = bands or self.needs.ensembles.get(wanted, False)
        return key
