"""The values of one grid point."""

from typing import Any

import numpy as np

from vivax_mda.compute.confidence import interval_names, paired_difference
from vivax_mda.model import clock
from vivax_mda.model.scenario import DEFAULTS, Scenario
from vivax_mda.replicates import estimates
from vivax_mda.replicates.bands import Bands
from vivax_mda.tables.merging import eliminated_in_both, merged
from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import EnsembleTask, PointTasks
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.tasks.results import Results
from vivax_mda.wording import phrases

Values = dict[str, Any]


def single_values(job: TableJob, point: PointTasks | str) -> Values:
    """All but the curves."""
    if isinstance(point, str):
        return {"note": point} | (
            {"equilibrium_prevalence": 0.0} if point == phrases.NO_MALARIA else {}
        )
    scenario, task, results = Scenario(**point.scenario), point.ensemble, Results(job.sources)
    calibration, days = (
        results.calibration(task.calibration),
        results.round_days(scenario, task.schedule),
    )
    origin, end_day = (
        clock.burn_in_end(scenario) + calibration.peak_day,
        clock.verdict_day(scenario, days),
    )
    first = job.stored[task.key][0]
    values: Values = estimates.at_verdict(
        merged(task.key, job.stored[task.key], job.replicates)
    ) | {
        "population": scenario.humans,
        "equilibrium_m0": calibration.m0,
        "equilibrium_prevalence": calibration.prevalence,
        "equilibrium_incidence": calibration.incidence,
        "peak_day": calibration.peak_day,
        "end_day": end_day,
        "burden": archive.get(first.file, first.name(task.key))["burden"],
        "engine_used": task.engine,
        "mosquito_model": scenario.mosquitoes,
        "schedule": phrases.schedule(scenario, days, calibration.peak_day),
        "round_day": days,
        "interval": np.diff([origin, *days]),
    }
    notes = phrases.run_notes(scenario, days, end_day, calibration, values["faded_out"])
    if task.schedule.search:
        search = results[task.schedule.search]
        values["starts_at_best"] = search["starts_at_best"]
        values["start_burden"] = scenario.humans * np.array(search["start_burdens_per_person"])
        values["start_interval"] = search["start_intervals"]
        if point.least_burden:
            usual_days = results.round_days(scenario, point.least_burden.schedule)
            same = days == tuple(map(clock.nearest_day, usual_days))
            gain = (0.0, 0.0, 0.0) if same else _gain(job, task, point.least_burden)
            values |= dict(zip(interval_names("gain"), gain, strict=True))
            notes.append(phrases.gain(*gain))
        notes += phrases.search_notes(scenario, days[0] - origin)
    return values | {"note": " ".join(notes)}


def _gain(job: TableJob, task: EnsembleTask, usual: EnsembleTask) -> tuple[float, ...]:
    both = eliminated_in_both(job.stored, task.key, usual.key)
    ours, theirs = (
        merged(each.key, job.stored[each.key], job.replicates).totals["eliminated"]
        for each in (task, usual)
    )
    return paired_difference(ours - both, theirs - both, job.replicates)


def curves(job: TableJob, point: PointTasks | str) -> Values:
    if isinstance(point, str):
        return {}
    key, humans = point.ensemble.key, point.scenario.get("humans", DEFAULTS["humans"])
    tally = merged(key, job.stored[key], job.replicates, True, Bands(humans) if job.bands else None)
    values = estimates.over_time(tally)
    if tally.bands is not None:
        values["blood_stage_quantile"], values["liver_stage_quantile"] = (
            tally.bands.quantiles().swapaxes(0, 1)
        )
    return values
