"""What links cost: an invented country, with and without them.

`make benchmark` includes this, and `python benchmarks/links.py` runs it alone.
"""

import csv
import io
import sys
import tempfile
import time
from contextlib import chdir, redirect_stdout
from importlib import import_module
from itertools import zip_longest
from pathlib import Path

import numpy as np
from country import write_country

from vivax_mda.engines.linked.exchange import Group, advance_group
from vivax_mda.study.reading import read_study
from vivax_mda.workflow.plan import Plan, PlannedJob
from vivax_mda.workflow.planning import plan_study
from vivax_mda.workflow.stages.running import Call

DISTRICTS, ORIGINS = 30, 6
# One block of draws, with the usual four replicates of each.
SETTINGS = ("replicates=64", "draws=16", "scenario={imported_share: 20%}")


def write_links(folder: Path) -> None:
    """Each district imports from some others and from abroad, so that all are one group."""
    random = np.random.default_rng(1)
    with (folder / "links.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["from", "to", "cases"])
        for home in range(DISTRICTS):
            others = (home + 1 + random.choice(DISTRICTS - 1, ORIGINS, replace=False)) % DISTRICTS
            for origin in ["Abroad", *(f"District {other}" for other in others)]:
                writer.writerow([origin, f"District {home}", random.integers(1, 20)])


def cpu_seconds(plan: Plan, stage: str, job: PlannedJob) -> float:
    outputs = [*map(Path, job.outputs)]
    outputs[0].parent.mkdir(parents=True, exist_ok=True)
    Path("job.json").write_text(plan.instructions[job.digest])
    run, start = import_module(f"vivax_mda.workflow.stages.{stage}").run, time.process_time()
    with redirect_stdout(io.StringIO()):
        run(Call(Path("job.json"), outputs))
    return time.process_time() - start


def linked_against_unlinked(folder: Path) -> tuple[float, float]:
    """In CPU time: from the fits to the table, and for the shards alone."""
    write_country(folder, DISTRICTS)
    write_links(folder)
    advance_group(Group())  # Compiling is not timed.
    seconds = {}
    with chdir(folder):
        plans = [
            plan_study(read_study([Path("study.yaml")], [*SETTINGS, *own]))
            for own in (["name=linked", "links=links.csv"], ["name=unlinked"])
        ]
        for stage in ("fit", "calibrate", "shard", "aggregate"):
            # The two take turns, so that a busy spell on the machine slows both.
            turns = [
                [
                    cpu_seconds(plan, stage, job) if job else 0
                    for plan, job in zip(plans, jobs, strict=True)
                ]
                for jobs in zip_longest(*(plan.stage(stage).values() for plan in plans))
            ]
            seconds[stage] = np.sum(turns, axis=0)
    # Links change neither of these, and the first to run them finds what the other reuses.
    for stage in ("fit", "calibrate"):
        seconds[stage][1] = seconds[stage][0]
    print({stage: each.round(1).tolist() for stage, each in seconds.items()}, file=sys.stderr)
    (linked, unlinked), shards = sum(seconds.values()), seconds["shard"]
    return float(linked / unlinked), float(shards[0] / shards[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        whole, shards = linked_against_unlinked(Path(scratch, "country"))
    print(f"A linked run costs {whole:.2f} times an unlinked one; its shards {shards:.2f} times.")
