"""What the Snakefile needs: the plan for the way it was called, and its jobs by wildcard."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from snakemake.logging import logger

from vivax_mda.errors import InputError
from vivax_mda.files import STUDY_VARIABLE, bundled
from vivax_mda.fingerprint import PACKAGE
from vivax_mda.pipeline.jobs import Job, Plan

_PLAN_VARIABLE = "VIVAX_MDA_PLAN"
JOB_COMMAND = (
    '"$VIVAX_MDA_PYTHON" -P -m vivax_mda.pipeline.job {params.order:q} {output:q} > {log:q}'
)


def load_plan(workflow: Any) -> Plan:
    # Through the environment, so that moving the installation reruns nothing.
    os.environ["VIVAX_MDA_PYTHON"] = sys.executable
    if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        os.environ |= {"VIVAX_MDA_PYTHON": "python", "PYTHONPATH": str(PACKAGE.parent)}
    # A cluster job must follow the plan that started it, whatever has finished since.
    if not workflow.is_main_process:
        return Plan.committed(Path(os.environ[_PLAN_VARIABLE]))

    from vivax_mda.pipeline.planning import plan_study
    from vivax_mda.study.reading import read_study

    given = [os.environ[STUDY_VARIABLE]] if STUDY_VARIABLE in os.environ else []
    paths = [_short(Path(path)) for path in (*given, *workflow.overwrite_configfiles)]
    try:
        plan = plan_study(
            read_study(paths or [bundled("config/paper.yaml")], workflow.config_settings.config)
        )
    except InputError as error:
        _stop(2, *error.problems)
    for notice in plan.notices:
        logger.warning(f"notice: {notice}")
    return plan


def _stop(status: int, *problems: str) -> NoReturn:
    """Snakemake would add stack frames to an exception, even to one of its own."""
    print("\n".join(f"error: {problem}" for problem in problems), file=sys.stderr)
    sys.exit(status)


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def commit(plan: Plan) -> None:
    try:
        os.environ[_PLAN_VARIABLE] = str(plan.commit().resolve())
    except OSError as error:
        _stop(1, f"{error.filename}: {error.strerror}")


class Stage:
    """The jobs of one rule, told apart by the wildcard `name`, or `only` one of them."""

    def __init__(self, plan: Plan, stage: str, only: str | None = None) -> None:
        self.jobs = {name: job for name, job in plan.stage(stage).items() if only in (None, name)}
        self.names = "|".join(map(re.escape, self.jobs)) or "(?!)"
        self.inputs = self._reader(lambda job: job.inputs)
        self.order = self._reader(lambda job: job.order_file)
        self.digest = self._reader(lambda job: job.digest)

    def _job(self, wildcards: Any) -> Job:
        return self.jobs[wildcards.get("name") or next(iter(self.jobs))]

    def _reader(self, read: Callable[[Job], Any]) -> Callable[[Any], Any]:
        return lambda wildcards: read(self._job(wildcards))

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).mem_mb(attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).minutes(attempt)
