"""`vivax-mda check`."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.machine import available_cores
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.cli.progress import progress
from vivax_mda.engines.runner import ENGINES, Runner
from vivax_mda.model import clock
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.scenario import Scenario, without_campaign
from vivax_mda.pipeline import costs
from vivax_mda.pipeline.plan import Plan
from vivax_mda.pipeline.planning import plan_study
from vivax_mda.study.definition import Study
from vivax_mda.study.reading import read_study
from vivax_mda.tasks.jobs import BATCHES
from vivax_mda.wording import phrases
from vivax_mda.wording.phrases import NO_MALARIA, counted

_SAFE_FROM_FADING = 300  # infected people


class _Dumper(yaml.SafeDumper):
    """A key on each line, and a list on one."""

    def represent_sequence(self, tag: str, sequence: Any, flow_style: bool | None = None) -> Any:
        return super().represent_sequence(tag, sequence, flow_style=True)

    def ignore_aliases(self, data: Any) -> bool:
        return True


def check_study(path: Path) -> None:
    study = read_study([path], inspect=_try_starting)
    plan = plan_study(study)
    for notice in plan.notices:
        print(f"notice: {notice}", file=sys.stderr)
    experiments = {
        name: keys
        for each in study.experiments
        for name, keys in each.resolved["experiments"].items()
    }
    understood = study.experiments[0].resolved | {"experiments": experiments}
    print(yaml.dump(understood, Dumper=_Dumper, sort_keys=False, allow_unicode=True))
    print("\n".join(_size(study, plan)))


def _try_starting(study: Study) -> list[str]:
    """Calibrate every point, since some faults show only then."""
    points = [(each.place_of(point), point) for each in study.experiments for point in each.points]
    tried = set()
    faults: dict[str, str] = {}
    with progress("Calibrating") as report:
        for done, (place, point) in enumerate(points):
            report(done, len(points))
            if (
                point.scenario
                and (case := (without_campaign(point.scenario), point.engine)) not in tried
            ):
                tried.add(case)
                try:
                    study.notices.extend(f"{place}: {warning}" for warning in _warnings(*case))
                except InputError as error:
                    faults.setdefault(str(error), f"{place}: {error}")
    return list(faults.values())


def _warnings(place: Scenario, engine: str) -> list[str]:
    start = start_of(place)
    ENGINES[engine].check(place, start)
    if notes := phrases.place_notes(start.calibration):
        return notes
    if not place.burn_in_years or place.humans * start.calibration.prevalence > _SAFE_FROM_FADING:
        return []
    burn_in = campaign_of(place, [], clock.burn_in_end(place))
    (blocks,) = Runner(engine, start, 1).run(
        [burn_in], range(128), lambda _, end: end.elimination_day
    )
    faded = float(np.isfinite(np.concatenate(blocks)).mean())
    return [phrases.faded_out(place, faded)] * (faded >= phrases.NOTABLE_FADING)


def _size(study: Study, plan: Plan) -> list[str]:
    lines = []
    for experiment in study.experiments:
        engines = " and ".join(sorted({point.engine for point in experiment.points} - {""}))
        size = f"{counted(len(experiment.points), 'grid point')} of "
        size += counted(experiment.options.replicates, "replicate")
        lines.append(f"# {experiment.name}: {size}" + (engines and f", engine {engines}"))
    sites = study.experiments[0].resolved.get("sites", {})
    lines += [
        f"# {name}: {NO_MALARIA}" for name, keys in sites.items() if keys.get("prevalence") == 0
    ]
    jobs = [job for stage in plan.jobs.values() for job in stage.values()]
    finished = {file for file in plan.targets(*BATCHES) if Path(file).exists()}
    to_do = [job for job in jobs if job.outputs[0] not in finished]
    seconds, cores = sum(job.seconds + costs.START_SECONDS for job in to_do), available_cores()
    wall = max(seconds / cores, *(job.seconds for job in to_do)) + costs.COMPILE_SECONDS
    lines.append(
        f"# No problems. {counted(len(jobs) + 1, 'job')}; "
        f"estimated run time {_duration(wall)} on {counted(cores, 'core')}."
    )
    return lines


def _duration(seconds: float) -> str:
    for unit, length in [("day", 86400), ("hour", 3600), ("minute", 60)]:
        if seconds >= 2 * length:
            return "about " + counted(round(seconds / length), unit)
    return "about " + counted(round(seconds, -1), "second")
