"""A plan: the jobs that Snakemake is given, and the orders that tell them what to do."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from vivax_mda.files import PARTIAL, write_text
from vivax_mda.fingerprint import digest
from vivax_mda.pipeline import archive, costs

_SAFETY = 4  # a cluster's cores may be this much slower than the estimate


@dataclass(frozen=True)
class Job:
    inputs: list[str]
    outputs: list[str]
    order_file: str
    seconds: float
    megabytes: float
    digest: str  # of the order; when it changes, Snakemake reruns the job

    def minutes(self, attempt: int) -> int:
        seconds = costs.START_SECONDS + costs.COMPILE_SECONDS + self.seconds
        return (4 + math.ceil(_SAFETY * seconds / 60)) << (attempt - 1)

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(costs.BASE_MEGABYTES + self.megabytes) << (attempt - 1)


@dataclass
class Plan:
    folder: str
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)  # by stage, then name
    orders: dict[str, archive.Order] = field(default_factory=dict)  # by file
    notices: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)

    def add(
        self,
        name: str,
        order: archive.Order,
        outputs: list[str],
        seconds: float,
        megabytes: float = 0,
    ) -> None:
        order_file = f"{self.folder}/work/orders/{order['stage']}-{name}.json"
        job = Job(order["inputs"], outputs, order_file, seconds, megabytes, digest(order))
        self.jobs.setdefault(order["stage"], {})[name] = job
        self.orders[order_file] = order

    def stage(self, stage: str) -> dict[str, Job]:
        return self.jobs.get(stage, {})

    def targets(self, *stages: str) -> list[str]:
        jobs = (job for stage in stages or self.jobs for job in self.stage(stage).values())
        return [output for job in jobs for output in job.outputs]

    def commit(self) -> Path:
        """Make the plan real, just before its jobs run. A dry run writes nothing."""
        for damaged in self.damaged:
            archive.set_aside(Path(damaged))
        leftovers = [
            *Path(self.folder).rglob(f".*{PARTIAL}"),
            *Path(self.folder).glob("work/orders/*"),
        ]
        for path in leftovers:
            path.unlink(missing_ok=True)
        for order_file, order in self.orders.items():
            write_text(Path(order_file), json.dumps(order))
        jobs = {stage: {n: asdict(job) for n, job in by.items()} for stage, by in self.jobs.items()}
        stored = Path(self.folder, "work", "plan.json")
        write_text(stored, json.dumps({"folder": self.folder, "jobs": jobs}))
        return stored

    @classmethod
    def committed(cls, path: Path) -> "Plan":
        stored: Any = json.loads(path.read_text(encoding="utf-8"))
        jobs = {
            stage: {n: Job(**job) for n, job in by.items()} for stage, by in stored["jobs"].items()
        }
        return cls(stored["folder"], jobs)
