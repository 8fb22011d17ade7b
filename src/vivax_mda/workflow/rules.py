"""The plan, in the form that rules take."""

import os
import re
import sys
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from vivax_mda.basics.errors import InputError, plain_errors
from vivax_mda.basics.fingerprint import PACKAGE, digest
from vivax_mda.tasks.code import vouch_for_source
from vivax_mda.tasks.jobs import BATCHES
from vivax_mda.workflow import job_notices, stored_plan
from vivax_mda.workflow.cluster import choose_status_command
from vivax_mda.workflow.file_dates import mend_dates
from vivax_mda.workflow.plan import PlannedJob

# Through the environment, so that moving the installation reruns nothing.
PYTHON = 'PYTHONPATH="$VIVAX_MDA_PATH" "$VIVAX_MDA_PYTHON" -P'
_NAMED_BY_DIGEST = (*BATCHES, "choose", "run_plan")


class PlannedWorkflow:
    """The plan for the way that Snakemake was called.

    A Snakefile shares its names with Snakemake itself, which has a class called `Workflow`.
    """

    def __init__(self, workflow: Any, config: dict[str, Any], checkpoints: Any) -> None:
        self._snakemake, self._checkpoints = workflow, checkpoints
        # A cluster job must follow the plan that started it, whatever has finished since.
        self._variable = f"VIVAX_MDA_PLAN_{digest(workflow.modifier.namespace)}"
        self._told: set[str] = set()
        self._waves: dict[str, list[str]] = {}  # the files that each wave waits for, by its name
        with plain_errors():
            if workflow.is_main_process:
                self._read_study(config)
                self._make_plan()
            else:
                self.plan = stored_plan.load(Path(os.environ[self._variable]))
            self._choose_python()
        posted = stored_plan.SCRATCH / self.plan.folder / "notices"
        self._relay = job_notices.Relay(posted, logger.warning)

    def _read_study(self, config: dict[str, Any]) -> None:
        from vivax_mda.workflow import slurm_executor
        from vivax_mda.workflow.configuration import study_of

        slurm_executor.install()
        vouch_for_source()
        self._study = study_of(self._snakemake, config)

    def _make_plan(self) -> None:
        from vivax_mda.workflow.planning import plan_study

        self.plan = plan = plan_study(self._study)
        if not self._waves:
            self._tell(plan.notices + stored_plan.missing_files(plan))
            clock = stored_plan.SCRATCH / plan.folder / "clock"
            self._tell(mend_dates(Path(plan.folder), clock))
            results = Path(plan.folder).resolve()
            logger.info(f"Results go to {plan.folder}", extra={"results": results})
        self._tell(plan.notices + plan.shortfalls)
        os.environ[self._variable] = stored = str(stored_plan.store(plan))
        for line in plan.wave:
            logger.info(line, extra={"is_status": True})
        if plan.wave:
            self._begin_wave(stored)

    def _begin_wave(self, stored_plan_file: str) -> None:
        """The checkpoint's output is made older than the plan, so that it must run.

        Were it only missing, Snakemake would let the tables of an earlier study stand.
        """
        name = uuid.uuid4().hex
        jobs = (job for stage in BATCHES for job in self.plan.stage(stage).values())
        self._waves[name] = [stored_plan_file, *(file for job in jobs for file in job.outputs)]
        marker = Path(self._wave_folder, f"{name}.wave")
        marker.touch()
        os.utime(marker, (1, 1))

    def _tell(self, notices: list[str]) -> None:
        for notice in notices:
            if notice not in self._told:
                self._told.add(notice)
                logger.warning(f"notice: {notice}")

    @property
    def wave_marker(self) -> str:
        return f"{self._wave_folder}/{{name}}.wave"

    @property
    def _wave_folder(self) -> Path:
        return stored_plan.SCRATCH / self.plan.folder

    def files_of_wave(self, wildcards: Any) -> list[str]:
        return self._waves[wildcards.name]

    def await_last_wave(self) -> None:
        """Plan again after each wave. Snakemake's `get` raises until then, and it asks again."""
        while self.plan.wave:
            name, files = [*self._waves.items()][-1]
            self._checkpoints.finish_wave.get(name=name)
            with plain_errors():
                if not all(map(os.path.exists, files)):
                    raise InputError(
                        "precision: got a wave of jobs that left no results, as with --touch; "
                        "expected a run that computes them"
                    )
                self._make_plan()
                stored_plan.tidy_up(self.plan)

    def _choose_python(self) -> None:
        """A conda environment has the libraries, and is shown this one package besides."""
        methods = self._snakemake.deployment_settings.deployment_method
        python, path = sys.executable, os.environ.get("PYTHONPATH", "")
        if any(method.name == "CONDA" for method in methods):
            link = stored_plan.SCRATCH.resolve() / f"package-{digest(str(PACKAGE))}" / PACKAGE.name
            if not link.is_symlink():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(PACKAGE)
            python, path = "python", str(link.parent)
        os.environ |= {"VIVAX_MDA_PYTHON": python, "VIVAX_MDA_PATH": path}

    def start(self) -> None:
        with plain_errors():
            if self._snakemake.executor_plugin.name == "slurm":
                self._tell(choose_status_command(self._snakemake.executor_settings))
            stored_plan.tidy_up(self.plan)
        self._relay.start()

    def finish(self, succeeded: bool) -> None:
        self._relay.stop()
        if succeeded and self.plan.wave:  # It was told to stop early, as by --until.
            self._tell(["the precision may need more replicates than have been run so far"])

    def jobs(self, stage: str, only: str | None = None) -> "Jobs":
        return Jobs(self, stage, only)


@dataclass(frozen=True)
class Jobs:
    """The jobs of one rule, told apart by the wildcard `name`, or else the `only` one."""

    workflow: PlannedWorkflow
    stage: str
    only: str | None

    @property
    def names(self) -> str:
        """A pattern. Files that are there already, and that no job makes, must not match it."""
        plan = self.workflow.plan
        planned = plan.stage(self.stage)
        if plan.wave and self.stage in _NAMED_BY_DIGEST:
            stored = {file.stem for file in Path(plan.folder, "work", self.stage).glob("*.zip")}
            return f"(?!{_any_of(stored - planned.keys())})[0-9a-f]+"  # Later waves will add more.
        return _any_of(planned)

    def _name(self, wildcards: Any) -> str:
        return (
            self.only or wildcards.get("name") or next(iter(self.workflow.plan.stage(self.stage)))
        )

    def _job(self, wildcards: Any) -> PlannedJob:
        return self.workflow.plan.stage(self.stage)[self._name(wildcards)]

    def inputs_in(self, folder: str) -> Callable[[Any], list[str]]:
        start = f"{self.workflow.plan.folder}/{folder}/"

        def inputs(wildcards: Any) -> list[str]:
            if self.stage not in BATCHES:
                self.workflow.await_last_wave()
            return [file for file in self._job(wildcards).inputs if file.startswith(start)]

        return inputs

    def freshness(self, wildcards: Any) -> str:
        return str(
            stored_plan.freshness_file(self.workflow.plan, self.stage, self._name(wildcards))
        )

    def instructions(self, wildcards: Any) -> str:
        return str(stored_plan.instructions_file(self.workflow.plan, self._job(wildcards).digest))

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).mem_mb(attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).minutes(attempt)


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names))) or "(?!)"
