"""Calibrate a place that the paper's closure does not describe, to any of its data.

Nothing here knows which mechanisms there are. A first guess is corrected by running the engine's
people under the force that it found, and the result is checked by running the whole engine.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.closed_loop import checked
from vivax_mda.calibration.course import settling_days
from vivax_mda.calibration.effort import Effort
from vivax_mda.calibration.field_orbit import FieldOrbit
from vivax_mda.calibration.measuring import Measurement, measure
from vivax_mda.calibration.orbit import peak_day
from vivax_mda.calibration.response import COURSE_BITES, response_of
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.population import AGE_BANDS, shares_between
from vivax_mda.model.scenario import Scenario, leaves_closure
from vivax_mda.model.start import Onward, Start, seeded_start


class _Correction(NamedTuple):
    bites: int
    small_move: float  # in the logarithm of the force; a larger one calls for another correction


_QUICK, _ROUGH = _Correction(15_000, 0.5), _Correction(60_000, 0.15)
_FEWEST_EXACT_BITES, _MOST_EXACT_BITES = 700_000, 8_000_000
_MOST_CORRECTIONS = 5
# The course only gives the first guess. A correction at the place itself then sets the level.
_COURSE_BITES = {
    Effort.EXACT: 5 * COURSE_BITES,
    Effort.MEDIAN: COURSE_BITES,
    Effort.DRAW: COURSE_BITES // 4,
}


def field_start(scenario: Scenario, effort: Effort) -> Start:
    exact = effort is Effort.EXACT
    response = response_of(scenario, _COURSE_BITES[effort])
    orbit, measurement = FieldOrbit(scenario, response), None
    orbit.settle()
    if orbit.is_endemic and not response.is_exact:
        # Where trends go on, the doubt about them dwarfs an error in m0.
        rough = _QUICK if scenario.trend_goes_on and not exact else _ROUGH
        for _ in range(_MOST_CORRECTIONS):
            level, measurement = orbit.level, _correct(orbit, rough.bites)
            if abs(orbit.level - level) < rough.small_move or scenario.m0:
                break
        if exact and orbit.is_endemic:
            measurement = _correct(orbit, _exact_bites(orbit))
    if not orbit.is_endemic:
        return seeded_start(orbit.m0, orbit.year.rates, orbit.year.abundance)
    return checked(scenario, response, _start(orbit, measurement), effort)


def _correct(orbit: FieldOrbit, bites: float) -> Measurement:
    growths = orbit.growth, orbit.imported_growth
    growth = min(growths) if any(growths) else None
    measurement = measure(orbit.scenario, orbit.response.course, orbit.past(), growth, bites)
    orbit.correct(measurement.offsets)
    orbit.settle()
    return measurement


def _exact_bites(orbit: FieldOrbit) -> float:
    """Where nothing pulls transmission back to its level, an error in m0 adds up over the years.

    A small place's own chance hides that, and so does a trend.
    """
    local, imported = orbit.forces(orbit.level)
    steady = (orbit.response.steady(factor * local, imported) for factor in (1, 1.01))
    now, more = (each.infectiousness for each in steady)
    pull = max(1 - math.log(more / now) / math.log(1.01), 0)
    yearly = YEAR * (local + imported) * people_at_risk(orbit.scenario)
    wanted = min(3000 * yearly, _MOST_EXACT_BITES * 0.02 / (0.02 + pull))
    return _FEWEST_EXACT_BITES if orbit.growth else max(wanted, _FEWEST_EXACT_BITES)


def _start(orbit: FieldOrbit, measurement: Measurement | None) -> Start:
    scenario, level, m0 = orbit.scenario, orbit.level, orbit.m0
    local, imported = orbit.forces(level)
    prevalence, incidence = orbit.at_risk * orbit.prevalence(level), orbit.incidence(level)
    surveyed = orbit.surveyed(level)
    if scenario.prevalence:  # which the root was found for, but for rounding
        prevalence, surveyed = prevalence * scenario.prevalence / surveyed, scenario.prevalence
    relative: Floats = np.ones(len(AGE_BANDS))
    illnesses: Floats = np.zeros(len(AGE_BANDS))
    if measurement:
        relative = _in_bands(scenario, measurement.prevalence_by_age)
        illnesses = _in_bands(scenario, measurement.illnesses_by_age)
    calibration = Calibration(
        m0=m0,
        prevalence=float(prevalence),
        peak_day=peak_day(np.roll(orbit.effective, 1), 1),
        endemic=True,
        incidence=incidence,
        importation=1000 * YEAR * imported * orbit.at_risk,
        prevalence_by_age=tuple(np.minimum(prevalence * relative, orbit.at_risk).tolist()),
        illnesses_by_age=tuple((1000 * YEAR * prevalence * illnesses).tolist()),
    )
    infected, infectious = m0 * float(orbit.infected[0]), m0 * float(orbit.infectious[0])
    start = Start(
        calibration,
        orbit.year.rates._replace(importation=imported),
        mosquitoes=(m0 - infected, infected - infectious, infectious),
        peak_mosquitoes=m0 * float(orbit.year.abundance.max()),
        local_force=local * orbit.shape,
        growth=orbit.growth,
        imported_growth=orbit.imported_growth,
        surveyed=surveyed,
        onward=_onward(orbit),
    )
    if leaves_closure(scenario):
        growth = min(orbit.growth, orbit.imported_growth if imported else math.inf)
        start = replace(start, settling_days=settling_days(orbit.response.course, growth))
    return start


def _in_bands(scenario: Scenario, by_age: Floats) -> Floats:
    people = np.array([shares_between(scenario.mean_age, *ages) for ages in AGE_BANDS.values()])
    return people @ by_age / people.sum(axis=1)


def _onward(orbit: FieldOrbit) -> Onward:
    """Immunity changes slowly, so in the short run the first guess holds."""
    guess, (local, imported) = orbit.response.guess, orbit.forces(orbit.level)
    shares, means, of_bitten = guess.exposures
    # A local bite tends to fall on somebody whom mosquitoes will bite again.
    from_local = local * float(shares @ (means * of_bitten))
    relative = np.exp(np.arange(-7.0, 8))
    today, imports_today = orbit.effective_forces(orbit.level)
    infectiousness = guess.infectiousness(relative * today.mean(), relative * imports_today)
    return Onward(
        guess.course.by_month,
        imported / (imported + from_local),
        relative.tolist(),
        (infectiousness / infectiousness[7]).tolist(),
    )
