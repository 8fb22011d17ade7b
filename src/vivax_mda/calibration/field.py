"""Calibrate a place that the paper's closure does not describe, to any of its data.

The unknowns are the force of infection's level today and the shape of its season. The level is
solved for the data, the mosquitoes then give a new shape, and so on until both settle.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from vivax_mda.basics.errors import InputError, UnreachableError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.orbit import MosquitoYear, peak_day
from vivax_mda.calibration.population import CASES, INFECTIOUSNESS, PREVALENCE, Population
from vivax_mda.calibration.response import Response
from vivax_mda.calibration.trend import m0_that_carries_on
from vivax_mda.model.abundance import Floats
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start, growth_since, seeded_start
from vivax_mda.model.transitions import local_force

_FAINTEST, _STRONGEST = math.log(1e-16), math.log(1.0)  # log of infectious bites a person a day
_LEVELS = np.linspace(_STRONGEST - 10, _STRONGEST, 41).tolist()
_MOST_PASSES = 2000
_EXPECTED = "expected what the model can reach here:"
_FELL_TOO_FAST = "Cases cannot fall as fast as the trend says, even with no mosquitoes, so m0 is 0."


class FieldOrbit:
    """One year of the place as it is today, with the trend taken out."""

    def __init__(self, scenario: Scenario, response: Response) -> None:
        self.scenario, self.year = scenario, MosquitoYear(scenario)
        self.growth = math.log1p(scenario.trend) / YEAR
        self.people = Population(scenario, response, self.growth)
        self._filters = [
            self._filter(response, course) for course in (response.blood_stage, response.cases)
        ]
        self.level, self.m0 = -9.0, 0.0
        self.infected = self.infectious = np.zeros_like(self.year.days)
        self._take_shape(np.ones_like(self.year.days))

    def _filter(self, response: Response, course: Floats) -> Any:
        """Turns the force through the year into the steady force that is felt on each day."""
        points, ages = len(self.year.days), response.ages
        weights = course / max(course.sum(), 1e-300) * growth_since(self.growth, -ages)
        return np.fft.rfft(
            np.bincount(np.rint(ages / self.year.step).astype(int) % points, weights, points)
        )

    def _take_shape(self, shape: Floats) -> None:
        self.shape, spectrum = shape, np.fft.rfft(shape)
        self._felt = [np.maximum(np.fft.irfft(spectrum * each), 0) for each in self._filters]
        self._season, self._factors = spectrum[1] / len(shape), dict[int, Floats]()

    def factor(self, outcome: int) -> Floats:
        """For the season and the trend, at the level of the last pass."""
        if outcome not in self._factors:
            local, imported = (
                force * self._filters[0][0].real for force in self.forces(self.level)
            )
            angles = 2 * np.pi / YEAR * self.year.days
            self._factors[outcome] = self.people.factor(
                outcome, local, imported, self._season, angles
            )
        return self._factors[outcome]

    def forces(self, level: float) -> tuple[float, float]:
        """The local and the imported force, as yearly means."""
        share = self.scenario.imported_share
        if share is None:
            return math.exp(level) * (
                level > _FAINTEST or not self.year.rates.importation
            ), self.year.rates.importation
        return math.exp(level) * (1 - share), math.exp(level) * share

    def felt(self, level: float, course: int = 0) -> tuple[Floats, float]:
        local, imported = self.forces(level)
        return local * self._felt[course], imported * self._filters[course][0].real

    def prevalence(self, level: float) -> float:
        return float((self.people.prevalence(*self.felt(level)) * self.factor(PREVALENCE)).mean())

    def incidence(self, level: float) -> float:
        return (
            1000
            * YEAR
            * float((self.people.case_rate(*self.felt(level, 1)) * self.factor(CASES)).mean())
        )

    def settle(self, find_level: Callable[[], float]) -> float:
        """Returns the m0 that gives that force today."""
        for _ in range(_MOST_PASSES):
            self.level = find_level()
            infectiousness = self.people.infectiousness(*self.felt(self.level)) * self.factor(
                INFECTIOUSNESS
            )
            self.infected, self.infectious = self.year.infected_by(infectiousness, self.growth)
            # In steps of a day, a bite falls half a day after the mosquitoes were counted.
            force = np.roll(
                local_force(self.year.rates, self.infectious), round(0.5 / self.year.step)
            )
            previous = self.shape
            self._take_shape(force / force.mean())
            if np.abs(self.shape - previous).max() < 1e-4:
                return self.forces(self.level)[0] / float(force.mean())
        raise InputError("got rates and seasons for which no yearly cycle could be found")


def field_start(scenario: Scenario, response: Response) -> Start:
    orbit = FieldOrbit(scenario, response)
    if scenario.m0 is None:
        m0 = _settle_on_data(orbit)
    elif not _settle_on_m0(orbit, m0 := scenario.m0):
        return seeded_start(m0, orbit.year.rates, orbit.year.abundance)
    local, imported = orbit.forces(orbit.level)
    rates, force = orbit.year.rates._replace(importation=imported), local * orbit.shape
    if scenario.trend:
        infectiousness = orbit.factor(INFECTIOUSNESS)
        mosquitoes_now = orbit.infected[0], orbit.infectious[0]
        m0 = m0_that_carries_on(
            scenario,
            orbit.year,
            orbit.people,
            (force, imported),
            infectiousness,
            mosquitoes_now,
            m0,
        )
    given = scenario.prevalence and scenario.prevalence / scenario.survey_sensitivity
    calibration = Calibration(
        m0=m0,
        prevalence=given or orbit.prevalence(orbit.level),
        peak_day=peak_day(orbit.felt(0)[0], orbit.year.step),
        endemic=True,
        incidence=orbit.incidence(orbit.level),
        importation=1000 * YEAR * imported,
        note=_FELL_TOO_FAST * (m0 == 0 and local > 0),
    )
    infected, infectious = m0 * float(orbit.infected[0]), m0 * float(orbit.infectious[0])
    mosquitoes = (m0 - infected, infected - infectious, infectious)
    return Start(
        calibration, rates, mosquitoes, m0 * float(orbit.year.abundance.max()), force, orbit.growth
    )


def _settle_on_data(orbit: FieldOrbit) -> float:
    scenario = orbit.scenario
    name, scale, measure = "prevalence", scenario.survey_sensitivity, orbit.prevalence
    if scenario.prevalence is None:
        name, scale = ("cases", scenario.humans / 1000) if scenario.cases else ("incidence", 1.0)
        measure = orbit.incidence
    target, reached = getattr(scenario, name), True

    def find_level() -> float:
        nonlocal reached
        level, reached = _root(
            lambda each: math.log(max(scale * measure(each), 1e-300) / target), orbit.level
        )
        return level

    m0 = orbit.settle(find_level)  # first, since what can be reached depends on the seasons
    if not reached:
        why = ", the lower end coming from importation alone" * bool(scenario.importation)
        least, most = scale * measure(_FAINTEST) * bool(why), scale * max(map(measure, _LEVELS))
        raise UnreachableError(
            f"{name}: got {target:g}, {_EXPECTED} {least:.4g} to {most:.4g}{why}"
        )
    return m0


def _settle_on_m0(orbit: FieldOrbit, m0: float) -> bool:
    """False if nothing is endemic."""

    def needed(level: float) -> float:
        return orbit.settle(lambda: level)

    level, reached = _root(lambda each: math.log(max(needed(each), 1e-300) / m0), orbit.level)
    if not reached and (level > _FAINTEST or orbit.scenario.imported_share):
        raise UnreachableError(
            f"m0: got {m0:g}, {_EXPECTED} {needed(_FAINTEST):.4g} to {needed(_STRONGEST):.4g}"
        )
    needed(level)
    return reached or orbit.year.rates.importation > 0


def _root(excess: Callable[[float], float], guess: float) -> tuple[float, bool]:
    """The lowest level at which a function rises through 0; or else the nearest, and False."""
    from scipy.optimize import brentq  # slow to import, and a dry run never needs it

    excess = cache(excess)
    near, stride = guess, -1.5 * excess(guess)
    while abs(excess(near)) > 1e-7:
        far = min(max(near + stride, _FAINTEST), _STRONGEST)
        if far == _STRONGEST and excess(far) < 0:
            # Where nearly everybody is under prophylaxis, prevalence falls again.
            near, far = _FAINTEST, max(_LEVELS, key=excess)
            if excess(far) < 0:
                return far, False
        if excess(near) * excess(far) <= 0:
            return brentq(excess, near, far, xtol=1e-6), True
        if _FAINTEST in (near, far) and excess(far) > 0:
            return _FAINTEST, False
        near, stride = far, 3 * stride
    return near, True
