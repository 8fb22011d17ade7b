"""`vivax-mda check`."""

import sys
from pathlib import Path
from typing import Any

import yaml

from vivax_mda.basics.machine import available_cores
from vivax_mda.cli.rehearsal import rehearse
from vivax_mda.cli.summary import links_read, summary
from vivax_mda.study.condensing import MANY_SITES, condensed
from vivax_mda.study.definition import Experiment, Study
from vivax_mda.study.reading import read_study
from vivax_mda.study.wording.phrases import counted
from vivax_mda.tasks.jobs import BATCHES
from vivax_mda.workflow import costs
from vivax_mda.workflow.plan import Plan
from vivax_mda.workflow.planning import plan_study
from vivax_mda.workflow.stored_plan import missing_files


class _Dumper(yaml.SafeDumper):
    """A key on each line, and a list on one."""

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        return super().represent_sequence(tag, sequence, flow_style=True)

    def ignore_aliases(self, data: Any) -> bool:
        return True


def check_study(path: Path, full: bool) -> None:
    study = read_study([path], inspect=rehearse, full=full)
    plan = plan_study(study)
    if full or study.table is None or len(study.table.sites) < MANY_SITES:
        experiments = {
            name: keys
            for each in study.experiments
            for name, keys in each.resolved["experiments"].items()
        }
        understood = study.experiments[0].resolved | {"experiments": experiments}
        print(yaml.dump(understood, Dumper=_Dumper, sort_keys=False, allow_unicode=True))
        absent = {
            point.site: point.absence
            for point in study.experiments[0].points
            if point.site and point.absence
        }
        print("".join(f"# {site}: {why}\n" for site, why in absent.items()), end="")
    if study.table:
        print("\n".join(f"# {line}" for line in (*summary(study, study.table), *links_read(study))))
    sys.stdout.flush()  # notices come late, where they do not scroll away
    doubts = doubts_of(study, full)
    for notice in plan.notices + plan.shortfalls + missing_files(plan):
        if not any(
            notice.startswith(doubt) for doubt in (study.table.doubts if study.table else ())
        ):
            print(f"notice: {notice}", file=sys.stderr)
    for doubt in doubts:
        print(f"in doubt: {doubt}", file=sys.stderr)
    print("\n".join(f"# {line}" for line in _size(study, plan, len(doubts))))


def doubts_of(study: Study, full: bool = False) -> list[str]:
    doubts = [*dict.fromkeys(study.table.doubts)] if study.table else []
    return doubts if full else condensed(doubts)


def _size(study: Study, plan: Plan, doubts: int) -> list[str]:
    lines = []
    for experiment in study.experiments:
        engines = " and ".join(sorted({point.engine for point in experiment.points} - {""}))
        size = f"{counted(len(experiment.points), 'grid point')} of {_replicates(experiment)}"
        lines.append(f"{experiment.name}: {size}" + (engines and f", engine {engines}"))
    jobs, cores = sum(map(len, plan.jobs.values())) + 1, available_cores()
    time = _duration(run_seconds(plan, cores))
    runs = any(point.scenario for each in study.experiments for point in each.points)
    more = ", and more as the precision needs" if plan.wave else ""
    verdict = "No problems"
    if not runs:
        verdict = "Nothing can be simulated"
    elif doubts:
        verdict = f"It can run, but with {counted(doubts, 'doubt')} about the table, given above"
    return [
        *lines,
        f"{verdict}. {counted(jobs, 'job')}{more}; "
        f"estimated run time {time} on {counted(cores, 'core')}.",
    ]


def _replicates(experiment: Experiment) -> str:
    sizes = {size for point in experiment.points for size in experiment.sizes_of(point)}

    def span(counts: list[int], noun: str) -> str:
        fewest, most = min(counts), max(counts)
        return (f"{fewest:,} to " if fewest < most else "") + counted(most, noun)

    words = span([size.replicates for size in sizes], "replicate")
    if any(point.uncertainty for point in experiment.points):
        words += f" over {span([size.draws for size in sizes], 'draw')}"
    if precision := experiment.options.precision:
        words += f", as a precision of {100 * precision:g}% needs"
    return words


def run_seconds(plan: Plan, cores: int) -> float:
    """Each stage waits for the one before."""
    total = costs.COMPILE_SECONDS + plan.foreseen_seconds / cores
    for stage, jobs in plan.jobs.items():
        to_do = [
            job
            for job in jobs.values()
            if stage not in BATCHES or not Path(job.outputs[0]).exists()
        ]
        seconds = [job.seconds + costs.START_SECONDS for job in to_do]
        total += max([sum(seconds) / cores, *seconds])
    return total


def _duration(seconds: float) -> str:
    for unit, length in [("day", 86400), ("hour", 3600), ("minute", 60)]:
        if seconds >= 2 * length:
            return "about " + counted(round(seconds / length), unit)
    return "about " + counted(round(seconds, -1), "second")
