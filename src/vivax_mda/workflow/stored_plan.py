"""Keep the plan where its jobs can read it, and tell Snakemake which outputs are stale."""

import json
import mmap
import os
import uuid
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from vivax_mda.basics.files import PARTIAL, write_text
from vivax_mda.study.wording.phrases import first_few
from vivax_mda.tasks import archive
from vivax_mda.workflow.plan import BACKTESTS, Plan, PlannedJob

SCRATCH = Path(".snakemake", "vivax-mda")


def instructions_file(plan: Plan, name: str) -> Path:
    return SCRATCH / plan.folder / f"{name}.json"


def store(plan: Plan) -> Path:
    """Files are named after their content, so planning again never disturbs running jobs."""
    summary = json.dumps(replace(plan, instructions={}), default=vars)
    texts = plan.instructions | {(summary_name := archive.name_for(summary)): summary}
    files = {instructions_file(plan, name): text for name, text in texts.items()}
    if not any(Path(".snakemake/locks").glob("*")):
        folder = SCRATCH / plan.folder
        for earlier in {*folder.glob("*.json"), *folder.glob("*.wave")} - files.keys():
            earlier.unlink(missing_ok=True)
    for file, text in files.items():
        if not file.exists():
            write_text(file, text)
    for stage, jobs in plan.jobs.items():
        for name in (name for name in jobs if jobs[name].made_from):
            _mark(freshness_file(plan, stage, name), _is_stale(jobs[name]))
    return instructions_file(plan, summary_name)


def load(file: Path) -> Plan:
    return TypeAdapter(Plan).validate_json(file.read_bytes())


def freshness_file(plan: Plan, stage: str, name: str) -> Path:
    """An input that is newer than a job's outputs just when they were made from something else."""
    return SCRATCH / plan.folder / "freshness" / stage / name


def _mark(file: Path, stale: bool) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(uuid.uuid4().hex)  # Snakemake overlooks a new date if the content is the same
    if not stale:
        os.utime(file, (0, 0))


def _is_stale(job: PlannedJob) -> bool:
    """A CSV file has no place for a record, but is always written together with a file that has."""
    for output in map(Path, job.outputs):
        if output.suffix != ".csv" and output.is_file():
            if not output.stat().st_size:
                return True
            with (
                output.open("rb") as file,
                mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as content,
            ):
                if content.find(job.made_from.encode()) < 0:
                    return True
    return False


def tidy_up(plan: Plan) -> None:
    """Just before jobs run. A dry run leaves the results alone."""
    for damaged in plan.damaged:
        archive.set_aside(Path(damaged))
    for partial in Path(plan.folder).rglob(f".*{PARTIAL}"):
        if not partial.is_relative_to(Path(plan.folder, BACKTESTS)):  # One may be running.
            partial.unlink(missing_ok=True)
    needed = {file for job in plan.stage("aggregate").values() for file in job.inputs}
    write_text(Path(plan.folder, "work", "expected.txt"), "\n".join(sorted(needed)))


def missing_files(plan: Plan) -> list[str]:
    """A notice of the shards that the last run had planned and that are not there."""
    expected = Path(plan.folder, "work", "expected.txt")
    files = (
        expected.read_text(encoding="utf-8", errors="replace").split() if expected.is_file() else []
    )
    missing = [file for file in files if not os.path.lexists(file)]
    return [f"missing, to be computed if still needed: {first_few(missing)}"] if missing else []
