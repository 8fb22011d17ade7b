"""Fit all of a site's data."""

from dataclasses import replace

from vivax_mda.basics.errors import UnreachableError
from vivax_mda.calibration.response import response_of
from vivax_mda.fitting.cases import fit_cases
from vivax_mda.fitting.counts import months_reported
from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.dynamics import dynamics
from vivax_mda.fitting.fit import CasesFit, Fit
from vivax_mda.fitting.priors import BRAZIL, Pool
from vivax_mda.fitting.survey import fit_survey
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.uncertainty import Observations, Uncertainty
from vivax_mda.study.wording.phrases import counted, percent

POOR = "The fit is poor: cases swing more than the model can explain, so the forecast is doubtful."
_FEWEST_MONTHS = 11  # a year, but for a few missing weeks


def fit_site(scenario: Scenario, uncertainty: Uncertainty, pool: Pool = BRAZIL) -> Fit:
    """The scenario has the ranges' medians, and a rough count of cases if there is a series."""
    data = uncertainty.observations
    assert data
    fit = _fit_to_cases(scenario, data, pool) if data.periods else Fit()
    if data.survey is None or scenario.prevalence:  # with no cases, the survey sets prevalence
        return fit
    then = _cases_at_survey(fit.series, data) if fit.series else 1.0
    try:
        survey = fit_survey(Draws(scenario, uncertainty, fit), data.survey, then)
    except UnreachableError:
        return fit  # calibration says so
    if not survey.disagrees:
        return replace(fit, survey=survey)
    low, _, high = map(percent, survey.expected)
    disagreement = (
        "Survey and cases disagree: "
        f"{data.survey.positive:,} of {data.survey.tested:,} were positive, "
        f"where the cases imply {low} to {high}. The survey was not used; check survey_sensitivity "
        "and the share of cases that are reported."
    )
    return replace(fit, survey=survey, notes=[*fit.notes, disagreement])


def _fit_to_cases(scenario: Scenario, data: Observations, pool: Pool) -> Fit:
    series = fit_cases(data, pool, dynamics(scenario, response_of(scenario)))
    if (months := months_reported(data.periods)) < _FEWEST_MONTHS:
        note = (
            f"There are too few data: {counted(max(round(months), 1), 'month')} cannot tell a "
            "year's cases from their season, so no option is recommended."
        )
        return Fit(replace(series, poor=True), notes=[note])
    return Fit(series, notes=[POOR] if series.poor else [])


def _cases_at_survey(series: CasesFit, data: Observations) -> float:
    """Those of the year around the survey, relative to today's."""
    if not data.survey or (month := data.survey.month) is None:
        return 1.0
    near = {
        period: median
        for period, (_, median, _) in zip(data.periods, series.fitted, strict=True)
        if period.first_month <= month + 6 and month - 6 < period.end
    }
    if not near:
        return 1.0
    return 12 * sum(near.values()) / months_reported([*near]) / series.today[1]
