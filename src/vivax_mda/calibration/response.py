"""How people respond to a steady force of infection, whatever the mechanisms that act on them.

The first guess is compared with the engine on a ladder of forces. A rung is measured when it is
first needed, and serves every site whose people are alike.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.calibration.course import Course, course_of
from vivax_mda.calibration.first_guess import FirstGuess, exposures_of
from vivax_mda.calibration.measuring import Offsets, measure
from vivax_mda.model.mechanisms.surveillance import found_by_survey
from vivax_mda.model.population import AGE_CLASSES
from vivax_mda.model.scenario import Scenario, as_simulated, hosts_only, leaves_closure

COURSE_BITES = 48_000
_MOST_RUNG_BITES = 30_000
# Rung n has the force that would give the average person this × (2ⁿ - 1) broods.
_BROODS = 0.03


class Steady(NamedTuple):
    prevalence: float
    infectiousness: float  # the share of mosquitoes' bites that can infect them
    case_rate: float  # reported, a person and day


@dataclass(frozen=True)
class Response:
    """Of the people at risk. Forces are in bites a person and day."""

    course: Course
    guess: FirstGuess

    @property
    def is_exact(self) -> bool:
        """Whether the first guess is the whole truth."""
        return _is_guessed_exactly(self.course.hosts)

    def offsets(self, force: float) -> Floats:
        """The fields of `Offsets` under a steady force."""
        rung = math.log2(1 + force * self.course.days_infected / _BROODS)
        below, part = int(rung), rung % 1
        lower, upper = (_rung(self.course, below + step) for step in (0, 1))
        return lower + part * (upper - lower)

    def steady(self, local: float, imported: float = 0) -> Steady:
        factors, force = Offsets(*np.exp(self.offsets(local + imported))), np.array(local)
        return Steady(
            float(self.guess.prevalence(force, imported) * factors.prevalence),
            float(self.guess.infectiousness(force, imported) * factors.infectiousness),
            float(self.guess.case_rate(force + imported) * factors.cases),
        )


def response_of(scenario: Scenario, course_bites: int = COURSE_BITES) -> Response:
    scenario = as_simulated(scenario)
    course = course_of(hosts_only(scenario), course_bites)
    return Response(course, FirstGuess(course, exposures_of(scenario)))


def _is_guessed_exactly(hosts: Scenario) -> bool:
    return not leaves_closure(hosts) and hosts.newborn_exposure == 1


@lru_cache(4096)
def _rung(course: Course, number: int) -> Floats:
    hosts = course.hosts
    if _is_guessed_exactly(hosts):
        everywhere = np.ones(AGE_CLASSES)
        return np.array(Offsets(surveyed=math.log(found_by_survey(hosts, everywhere, everywhere))))
    if number == 0:
        return np.array(Offsets(surveyed=Offsets(*_rung(course, 1)).surveyed))
    force = _BROODS * (2**number - 1) / course.days_infected

    def forces(days: Floats) -> tuple[Floats, Floats]:
        return np.full_like(days, force), np.zeros_like(days)

    steady = hosts.model_copy(update={"seasonal_amplitude": 0.0})
    bites = min(course.bites, _MOST_RUNG_BITES)
    return np.array(measure(steady, course, forces, None, bites).offsets)
