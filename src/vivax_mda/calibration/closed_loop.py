"""Run the whole engine, mosquitoes and all, from a calibrated start with no campaign.

Without a trend, that checks that the place holds its data. With one, it also finds the constant
m0 with which the coming year carries the trend on.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.errors import UnreachableError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.effort import Effort
from vivax_mda.calibration.measuring import scaled_place
from vivax_mda.calibration.response import Response
from vivax_mda.engines.engine import Seeds
from vivax_mda.engines.individual.engine import Individuals
from vivax_mda.model.calibrated import DOES_NOT_HOLD
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start
from vivax_mda.model.trends import growth_since

_YEARS = 3
_TOLERATED = 0.1  # beyond four standard errors
# A replicate has the place's own size, as far as that gives so many bites a year.
_FEWEST_BITES_A_YEAR, _MOST_BITES_A_YEAR = 300, 25_000
_FEWEST_REPLICATES, _MOST_FOR_A_CHECK = 8, 64
_MOST_FOR_A_TREND = 1024  # These set m0, and an error of 1% in it can be 6% in six years.
_MOST_TRIALS = 8
_FELL_TOO_FAST = "Cases cannot fall as fast as the trend says, even with no mosquitoes, so m0 is 0."
_IMPORTS_LEVEL_OFF = (
    "Imports stay at today's rate, so only local transmission carries the trend on."
)


class Ratio(NamedTuple):
    """What the engine gave, over what the data call for."""

    mean: float
    error: float  # its standard error


def checked(scenario: Scenario, response: Response, start: Start, effort: Effort) -> Start:
    """The start, with a note if the place does not hold its data."""
    notes, exact = [], effort is Effort.EXACT
    if scenario.trend and not scenario.trend_goes_on:
        start = _carrying_on(scenario, response, start, 1_200_000 if exact else 100_000)
        if start.rates.importation:
            notes.append(_IMPORTS_LEVEL_OFF)
        if start.calibration.m0 == 0 and start.local_force.any():
            notes.append(_FELL_TOO_FAST)
    elif effort is not Effort.DRAW and not response.is_exact:
        ratio = _ratio(scenario, response, start, 400_000 if exact else 60_000, _MOST_FOR_A_CHECK)
        if abs(ratio.mean - 1) > _TOLERATED + 4 * ratio.error:
            notes.append(
                f"{DOES_NOT_HOLD}: with no campaign, the model has "
                f"{ratio.mean:.2g} times as much malaria as it was calibrated to. "
                "Do not rely on its results."
            )
    return replace(start, calibration=replace(start.calibration, note=" ".join(notes)))


def _carrying_on(scenario: Scenario, response: Response, start: Start, bites: float) -> Start:
    """By the secant method. The first guess is right where nobody is bitten twice."""
    if not start.local_force.any():
        return start

    def ratio_with(factor: float) -> Ratio:
        return _ratio(scenario, response, _with_mosquitoes(start, factor), bites, _MOST_FOR_A_TREND)

    factor, ratio, slope = 1.0, ratio_with(1.0), 1.0
    for _ in range(_MOST_TRIALS):
        tried = min(max(factor + (1 - ratio.mean) / slope, 0), 4 * max(factor, 1))
        # The last step is taken untried. To stop short of it would favour the first guess.
        if abs(ratio.mean - 1) < max(2 * ratio.error, 0.005) or factor == tried == 0:
            return _with_mosquitoes(start, tried)
        found = ratio_with(tried)
        if abs(found.mean - ratio.mean) > 4 * ratio.error:
            slope = max((found.mean - ratio.mean) / (tried - factor), slope / 4)
        else:
            slope /= 2
        factor, ratio = tried, found
    if ratio.mean < 1 - _TOLERATED:
        raise UnreachableError(
            f"trend: got {scenario.trend:.0%}, expected what the model can reach here: "
            f"up to about {ratio.mean**2 * (1 + scenario.trend) - 1:.0%}"
        )
    return _with_mosquitoes(start, factor)


def _with_mosquitoes(start: Start, factor: float) -> Start:
    susceptible, exposed, infectious = (factor * each for each in start.mosquitoes)
    return replace(
        start,
        calibration=replace(start.calibration, m0=factor * start.calibration.m0),
        mosquitoes=(susceptible, exposed, infectious),
        peak_mosquitoes=factor * start.peak_mosquitoes,
    )


def _ratio(
    scenario: Scenario, response: Response, start: Start, bites: float, most_replicates: int
) -> Ratio:
    """In reported cases if there are any, and otherwise in prevalence."""
    days = YEAR * (1 if start.growth or start.imported_growth else _YEARS)
    simulated = np.arange(-start.settling_days, days) + 0.5
    each = float(np.add(*start.forces(simulated)).sum())  # bites on a person
    yearly = float(start.yearly_force.sum())
    people = min(
        max(people_at_risk(scenario), _FEWEST_BITES_A_YEAR / yearly), _MOST_BITES_A_YEAR / yearly
    )
    place, copies = scaled_place(scenario, min(people, bites / each / _FEWEST_REPLICATES))
    place = place.model_copy(update={"mosquitoes": "regulated", "burn_in_years": 0})
    count = round(bites / (each * place.humans * copies))
    replicates = range(min(max(count, _FEWEST_REPLICATES), most_replicates))
    campaign, recorded = campaign_of(place, [], days), np.arange(0, days + 1, 5)
    needs = Individuals.needs(campaign, start)
    engine = Individuals(place, start, Seeds(0, 0), replicates, recorded, needs, copies)
    series, people = engine.finish(campaign, last=True).series, place.humans * copies
    at_risk = people_at_risk(scenario) / scenario.humans
    if response.course.cases.any():
        course, today = response.course.cases, start.calibration.incidence / 1000 / at_risk
        found = series["cases"][-1] / people * YEAR / days
    else:
        course, today = response.course.blood_stage, start.calibration.prevalence / at_risk
        levels = series["blood_stage"]
        found = (levels[1:] + levels[:-1]).mean(axis=0) / 2 / people
    ratios = found / (today * _change(scenario, start, course, days))
    return Ratio(float(ratios.mean()), float(ratios.std(ddof=1) / math.sqrt(len(ratios))))


def _change(scenario: Scenario, start: Start, course: Floats, days: int) -> float:
    """The mean outcome of the coming days, relative to today's rate, if the trends hold."""
    times, past = np.arange(1 - len(course), days) + 0.5, -0.5 - np.arange(len(course))
    local, imported = start.forces(times, trending=False)
    local_today = start.local_force.mean() * (growth_since(start.growth, past) @ course)
    imported_today = start.rates.importation * (growth_since(start.imported_growth, past) @ course)
    if scenario.trend_goes_on:
        from_local = np.convolve(local * growth_since(start.growth, times), course, "valid")
    else:
        # It is the outcome itself that is to go on by the trend, whatever force that takes.
        as_today = np.convolve(local, course * growth_since(start.growth, past), "valid")
        from_local = as_today * np.exp(start.growth * times[-days:])
        times = np.minimum(times, 0)
    from_imports = np.convolve(
        imported * growth_since(start.imported_growth, times), course, "valid"
    )
    return float((from_local + from_imports).mean() / (local_today + imported_today))
