"""What the fit needs to know of the simulated people, from their measured response to bites."""

import math
from typing import NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.response import Response
from vivax_mda.fitting.season import SEASON_DAYS, Delays
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.surveillance import yearly_cases
from vivax_mda.model.scenario import Scenario, as_simulated

_STRONGEST_FORCE = 0.1  # bites a person and day


class Dynamics(NamedTuple):
    chance: float  # the variance that transmission adds to log cases in a year, times the cases
    cases_per_bite: float  # reported
    generation_years: float  # from a bite to the bites that it causes
    delays: Delays


def dynamics(scenario: Scenario, response: Response) -> Dynamics:
    """Near the scenario's own level of cases."""
    people, course = people_at_risk(as_simulated(scenario)), response.course
    case_rate = yearly_cases(scenario) / (YEAR * people)
    force = min(case_rate / course.cases_per_bite, _STRONGEST_FORCE)
    for _ in range(8):
        force = min(force * case_rate / response.steady(force).case_rate, _STRONGEST_FORCE)
    cases_per_bite = response.steady(force).case_rate / force
    guess, forces = response.guess, np.array([force, 1.01 * force])
    elasticity = float(np.diff(np.log(guess.infectiousness(forces, 0)))[0]) / math.log(1.01)

    # What one more bite on somebody adds to the mosquitoes' infections.
    shares, exposures, _ = guess.exposures
    bites, onward = (
        shares * exposures,
        exposures * np.exp(-course.days_infected * force * exposures),
    )
    # The length of an infection varies about as much as an exponential time does.
    offspring = 2 * (bites @ onward**2) / max(float(bites @ onward), 1e-100) ** 2 * elasticity**2
    ages, death = np.arange(len(course.blood_stage)) + 0.5, scenario.mosquito_death_rate
    in_mosquito = 1 / death + 1 / (death + scenario.sporogony_rate)
    generation = (np.average(ages, weights=course.blood_stage) + in_mosquito) / YEAR

    def folded(by_day: Floats) -> tuple[float, ...]:
        steps = np.rint(ages / 5).astype(int) % len(SEASON_DAYS)
        return tuple((np.bincount(steps, by_day, len(SEASON_DAYS)) / by_day.sum()).tolist())

    return Dynamics(
        chance=float(max(offspring, 1) * cases_per_bite / generation**2),
        cases_per_bite=cases_per_bite,
        generation_years=float(generation),
        delays=Delays(folded(course.cases), folded(course.blood_stage), elasticity),
    )
