"""A plan: the jobs that Snakemake is given."""

import math
from dataclasses import dataclass, field

from vivax_mda.tasks.archive import name_for
from vivax_mda.workflow import costs

BACKTESTS = "backtest"  # the folder, among a study's results, whose runs are apart from its own
_FEWEST_MINUTES = 2
_SAFETY = 2  # a cluster's cores may be this much slower than the estimate


@dataclass(frozen=True)
class PlannedJob:
    inputs: list[str]
    outputs: list[str]
    digest: str  # of what it is told
    seconds: float
    megabytes: float
    made_from: str = ""  # what its outputs must record, unless they are named after it
    threads: int = 1

    def minutes(self, attempt: int) -> int:
        seconds = costs.START_SECONDS + costs.COMPILE_SECONDS + _SAFETY * self.seconds
        return max(math.ceil(seconds / 60), _FEWEST_MINUTES) << (attempt - 1)

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(costs.BASE_MEGABYTES + self.megabytes) << (attempt - 1)


@dataclass
class Plan:
    folder: str
    jobs: dict[str, dict[str, PlannedJob]] = field(default_factory=dict)  # by stage, then name
    notices: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    # With `precision`, what its jobs are run for. Once they are done, the study is planned again.
    wave: list[str] = field(default_factory=list)
    foreseen_seconds: float = 0  # a guess at the work of the waves that will follow
    shortfalls: list[str] = field(default_factory=list)  # where `precision` stopped at its limit
    instructions: dict[str, str] = field(default_factory=dict)  # each job's JSON, by digest

    def add(
        self,
        stage: str,
        name: str,
        job: str,
        inputs: list[str],
        outputs: list[str],
        cost: costs.Cost,
        made_from: str = "",
        threads: int = 1,
    ) -> None:
        planned = PlannedJob(inputs, outputs, name_for(job), *cost, made_from, threads)
        self.jobs.setdefault(stage, {})[name] = planned
        self.instructions[planned.digest] = job

    def stage(self, stage: str) -> dict[str, PlannedJob]:
        return self.jobs.get(stage, {})

    def targets(self, *stages: str) -> list[str]:
        jobs = [job for stage in stages or self.jobs for job in self.stage(stage).values()]
        if self.wave:  # Files that are named after their jobs may have other names next time.
            jobs = [job for job in jobs if job.made_from]
        return [output for job in jobs for output in job.outputs]
