"""The values of one grid point."""

import numpy as np

from vivax_mda.aggregation import estimates
from vivax_mda.aggregation.comparisons import lead
from vivax_mda.aggregation.costs import cost_and_harm, price_notes
from vivax_mda.aggregation.estimates import Values
from vivax_mda.aggregation.finished import FinishedCampaign, too_few_draws
from vivax_mda.aggregation.fits import fit_values
from vivax_mda.aggregation.paired_lead import NO_LEAD
from vivax_mda.aggregation.precision import widths_of
from vivax_mda.basics.compute.confidence import Estimate
from vivax_mda.basics.errors import InputError
from vivax_mda.model import clock
from vivax_mda.model.calibrated import DOES_NOT_HOLD, Calibration
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.scenario import Scenario
from vivax_mda.study.wording import phrases
from vivax_mda.study.wording.calendar import Calendar
from vivax_mda.tasks import archive
from vivax_mda.tasks.bands import Bands
from vivax_mda.tasks.definitions import PointTasks
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.tasks.results import Results
from vivax_mda.tasks.sums import merged
from vivax_mda.tasks.tally import Tally


def refusal(job: TableJob, point: PointTasks) -> str:
    """Why the model cannot reach the point's data, if it cannot in most draws."""
    results, task = Results(job.sources), point.ensemble
    central = [
        results.calibration(task.calibration),
        results.round_days(Scenario(**point.scenario), task.schedule),
    ]
    drawn = [
        results.calibration(task.calibration, draw)
        for draw in range(point.size.draws if task.uncertainty else 0)
    ]
    failures = [each for each in drawn if isinstance(each, str)]
    reasons = [each for each in central if isinstance(each, str)]
    if too_few_draws(len(drawn) - len(failures), len(drawn)):
        reasons += failures
    return reasons[0] if reasons else ""


def check_reachable(job: TableJob) -> None:
    """A site that the model cannot reach stops a study only if no other is left."""
    points = [point for point in job.points if isinstance(point, PointTasks)]
    if points and all(refusal(job, point) for point in points):
        raise InputError(f"{points[0].ensemble.label}: {refusal(job, points[0])}")


def single_values(job: TableJob, point: PointTasks | str) -> Values:
    """All but the curves."""
    if isinstance(point, str):
        return {"note": point} | (
            {"equilibrium_prevalence": 0.0} if point == phrases.NO_MALARIA else {}
        )
    if reason := refusal(job, point):
        return {"note": phrases.unreachable(reason)}
    task, results = point.ensemble, Results(job.sources)
    draws = results.draws(task, point.scenario)
    scenario, calibration = draws.scenario(), results.calibration(task.calibration)
    days = results.round_days(scenario, task.schedule)
    assert isinstance(calibration, Calibration)
    assert isinstance(days, tuple)
    tally = merged(task.key, job.stored[task.key], frequencies=True)
    first = job.stored[task.key][0]
    origin = clock.burn_in_end(scenario) + calibration.peak_day
    end_day = campaign_of(scenario, days, from_start=task.schedule.from_start).end_day
    finished = FinishedCampaign(
        tally=tally,
        goal=job.goal,
        draws=draws,
        draws_asked_for=point.size.draws,
        calibration=calibration,
        round_days=days,
        end_day=end_day,
        searched=task.schedule.search is not None,
        gain=_gain(job, point, scenario, days),
    )
    # A search by replicates counts from the campaign's start where that is a date or is shared.
    from_the_start = finished.gain is not None and (task.schedule.from_start or job.start_date)
    calendar = Calendar(scenario, job.start_date, calibration.peak_day, draws.season_known())
    by_season = task.schedule.follows_the_season and not from_the_start
    timetable = calendar.timetable(days, by_season)
    values = finished.values() | _calibrated(results, point, tally, calibration)
    values |= {
        "population": scenario.humans,
        "peak_day": calibration.peak_day,
        "start_day": clock.burn_in_end(scenario),
        "end_day": end_day,
        "burden": archive.get(first.file, first.name(task.key))["burden"],
        "engine_used": task.engine,
        "mosquito_model": scenario.mosquitoes,
        "schedule": timetable
        if job.start_date
        else phrases.schedule(scenario, days, calibration.peak_day),
        "timetable": timetable,
        "round_day": days,
        "interval": np.diff([origin, *days]),
    }
    values |= cost_and_harm(job, point, tally, values)
    notes = finished.notes() + price_notes(point)
    if job.precision:
        widths = widths_of(values, job.goal, job.precision, job.aim)
        values["precision_met"] = float(widths.are_met)
        notes += widths.notes(point.size.replicates)
    if task.uncertainty:
        values |= fit_values(draws)
    if calibration.note.startswith(DOES_NOT_HOLD):
        values["poor_fit"] = 1.0
    if "forecast_start" in values:
        values |= estimates.forecast_cases(tally)
    if task.schedule.search:
        search = results[task.schedule.search]
        values["starts_at_best"] = search["starts_at_best"]
        values["start_burden"] = scenario.humans * np.array(search["start_burdens_per_person"])
        values["start_interval"] = search["start_intervals"]
        if calibration.peak_day > 0:
            if from_the_start and not calendar.season_known:
                notes.append(phrases.UNKNOWN_SEASON)
            elif task.schedule.from_start and not from_the_start:
                notes.append(phrases.AFTER_PEAK)
    return values | {"note": " ".join(notes + point.notes)}


def _gain(
    job: TableJob, point: PointTasks, scenario: Scenario, days: tuple[float, ...]
) -> Estimate | None:
    if point.least_burden is None:
        return None
    usual = Results(job.sources).round_days(scenario, point.least_burden.schedule)
    if isinstance(usual, str) or days == tuple(map(clock.nearest_day, usual)):
        return NO_LEAD
    return lead(job, point.ensemble.key, point.least_burden.key)


def _calibrated(results: Results, point: PointTasks, tally: Tally, central: Calibration) -> Values:
    drawn = (
        [results.calibration(point.ensemble.calibration, draw) for draw in sorted(tally.totals)]
        if point.ensemble.uncertainty
        else [central]
    )
    columns = {
        f"equilibrium_{name}": [getattr(each, name) for each in drawn]
        for name in ("m0", "prevalence", "incidence")
    }
    values: Values = {name: float(np.mean(column)) for name, column in columns.items()}
    for name in ("prevalence_by_age", "illnesses_by_age"):
        if all(by_draw := [getattr(each, name) for each in drawn]):
            values[name] = np.mean(by_draw, axis=0)
    if point.ensemble.uncertainty:
        ends = np.quantile(columns["equilibrium_m0"], [0.05, 0.95], method="hazen")
        values["equilibrium_m0_q05"], values["equilibrium_m0_q95"] = ends
    return values


def curves(job: TableJob, point: PointTasks | str) -> Values:
    if isinstance(point, str) or refusal(job, point):
        return {}
    task = point.ensemble
    bands = Bands(Results(job.sources).draws(task).most_humans()) if job.bands else None
    tally = merged(task.key, job.stored[task.key], curves=True, bands=bands)
    values = estimates.over_time(tally, task.uncertainty)
    if bands is not None:
        values["blood_stage_quantile"], values["liver_stage_quantile"] = bands.quantiles().swapaxes(
            0, 1
        )
    return values
