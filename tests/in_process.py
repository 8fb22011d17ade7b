"""Run a study's stages in this process, which is far quicker than a process for each."""

from importlib import import_module
from pathlib import Path

from vivax_mda.cli.rehearsal import rehearse
from vivax_mda.study.reading import read_study
from vivax_mda.tasks.jobs import BATCHES
from vivax_mda.workflow.planning import plan_study
from vivax_mda.workflow.stages.running import Call


def checked(*settings):
    """The plan of study.yaml, if `check` accepts it."""
    return plan_study(read_study([Path("study.yaml")], settings, inspect=rehearse))


def run_waves(*settings):
    """Runs study.yaml to its tables, planning again after each wave. Returns every plan."""
    study = read_study([Path("study.yaml")], settings)
    plans = [plan_study(study)]
    while plans[-1].wave:
        run_jobs(plans[-1], BATCHES)
        plans.append(plan_study(study))
    run_jobs(plans[-1], [*BATCHES, "aggregate"])
    return plans


def report_of(plan):
    run_jobs(plan)
    return Path(plan.folder, "report.html").read_text(encoding="utf-8")


def run_jobs(plan, stages=None):
    for stage in stages or plan.jobs:
        for job in plan.stage(stage).values():
            Path("job.json").write_text(plan.instructions[job.digest])
            outputs = [*map(Path, job.outputs)]
            for output in outputs:
                output.parent.mkdir(parents=True, exist_ok=True)
            if not (outputs[0].suffix == ".zip" and outputs[0].exists()):
                import_module(f"vivax_mda.workflow.stages.{stage}").run(
                    Call(Path("job.json"), outputs)
                )
