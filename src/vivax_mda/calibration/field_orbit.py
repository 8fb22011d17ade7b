"""One year of a real place as it is today, with its trend taken out.

The unknowns are the level of the force of infection and the shape of its season. The level is
solved for the data, the mosquitoes then give a new shape, and so on until both settle.
"""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.errors import InputError, UnreachableError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.course import Course
from vivax_mda.calibration.measuring import Offsets
from vivax_mda.calibration.orbit import MosquitoYear
from vivax_mda.calibration.response import Response
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.surveillance import yearly_cases
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.transitions import local_force
from vivax_mda.model.trends import Forces, daily_growth, forces_on, growth_since

_FAINTEST, _STRONGEST = math.log(1e-16), math.log(1.0)  # log of infectious bites a person a day
_LEVELS = np.linspace(_STRONGEST - 10, _STRONGEST, 41).tolist()
_MOST_PASSES = 2000
_EXPECTED = "expected what the model can reach here:"
_BLOOD_STAGE, _CASES = range(2)
_SAMPLED = np.s_[4::5]  # the days at whose ends outcomes are worked out


class FieldOrbit:
    """Its forces and prevalence are those of the people at risk."""

    def __init__(self, scenario: Scenario, response: Response) -> None:
        self.scenario, self.response, self.year = scenario, response, MosquitoYear(scenario)
        self.at_risk = people_at_risk(scenario) / scenario.humans
        self.growth = daily_growth(scenario.trend)
        imported_trend = scenario.imported_trend
        self.imported_growth = (
            self.growth if imported_trend is None else daily_growth(imported_trend)
        )
        weights = _weights(response.course, self.growth)
        days = np.arange(weights.shape[1])
        self._filter = np.fft.rfft(np.bincount(days % YEAR, weights[_BLOOD_STAGE], YEAR))
        # By course: the yearly mean of the effective force, over that of today's force.
        self._past_local = weights.sum(axis=1).tolist()
        self._past_imports = _weights(response.course, self.imported_growth).sum(axis=1).tolist()
        self._correction = np.array(Offsets())  # on top of the response to a steady force
        self._imported_share = self._share_imported(odds_factor=1)
        self.level, self.m0, self.is_endemic = -9.0, 0.0, True
        self.infected: Floats = np.zeros_like(self.year.days)
        self.infectious: Floats = np.zeros_like(self.year.days)
        self._take_shape(np.ones_like(self.year.days))

    def _take_shape(self, shape: Floats) -> None:
        per_day = len(shape) // YEAR
        self.shape, spectrum = shape, np.fft.rfft(shape[per_day // 2 :: per_day])
        self.effective = np.maximum(np.fft.irfft(spectrum * self._filter, YEAR), 0)

    def correct(self, measured: Offsets) -> None:
        """By what the engine gave at the present level."""
        self._correction = np.array(measured) - self._steady_offsets(self.level)
        odds_factor = math.exp(Offsets(*self._correction).imported_odds)
        self._imported_share = self._share_imported(odds_factor)

    def forces(self, level: float) -> tuple[float, float]:
        """The local and the imported force, as yearly means."""
        force, share = math.exp(level), self._imported_share
        if share is not None:
            return force * (1 - share), force * share
        imported = self.year.rates.importation / self.at_risk
        return (0 if imported and level <= _FAINTEST else force), imported

    def _share_imported(self, odds_factor: float) -> float | None:
        """Of the force. None if the scenario gives the imports' own force."""
        if self.scenario.imported_cases is None:
            return self.scenario.imported_share
        if self.scenario.imported_cases == 0:
            return 0.0
        share = min(self.scenario.imported_cases / yearly_cases(self.scenario), 1)
        imported = share / (self._past_imports[_CASES] * odds_factor)
        return float(imported / (imported + (1 - share) / self._past_local[_CASES]))

    def effective_forces(self, level: float) -> tuple[Floats, float]:
        local, imported = self.forces(level)
        return local * self.effective[_SAMPLED], imported * self._past_imports[_BLOOD_STAGE]

    def _mean_effective_force(self, level: float, course: int) -> float:
        local, imported = self.forces(level)
        return float(local * self._past_local[course] + imported * self._past_imports[course])

    def _steady_offsets(self, level: float) -> Floats:
        return self.response.offsets(self._mean_effective_force(level, _BLOOD_STAGE))

    def _factors(self, level: float) -> Offsets:
        return Offsets(*np.exp(self._steady_offsets(level) + self._correction).tolist())

    def prevalence(self, level: float) -> float:
        guess = self.response.guess.prevalence(*self.effective_forces(level))
        return min(float(guess.mean() * self._factors(level).prevalence), 1)

    def surveyed(self, level: float) -> float:
        """Among all the people."""
        found = self.scenario.survey_sensitivity * self._factors(level).surveyed
        return self.at_risk * self.prevalence(level) * found

    def incidence(self, level: float) -> float:
        """Among all the people."""
        guess = self.response.guess.case_rate(self._mean_effective_force(level, _CASES))
        return float(1000 * YEAR * self.at_risk * guess * self._factors(level).cases)

    def past(self) -> Forces:
        local, imported = self.forces(self.level)
        return partial(forces_on, local * self.shape, imported, self.growth, self.imported_growth)

    def settle(self) -> None:
        """Move to the scenario's data, or to its m0."""
        if self.scenario.m0:
            self._settle_on_m0(self.scenario.m0)
        else:
            self._settle_on_data()

    def _find_shape(self, find_level: Callable[[], float]) -> float:
        """Returns the m0 that gives that force today."""
        year, days = self.year, np.arange(0.0, YEAR + 1, _SAMPLED.step)
        # In steps of a day, a bite falls half a day after the mosquitoes were counted.
        counted = np.arange(len(year.days)) - round(0.5 / year.step)
        for _ in range(_MOST_PASSES):
            self.level = find_level()
            guess = self.response.guess.infectiousness(*self.effective_forces(self.level))
            sampled = guess * self._factors(self.level).infectiousness
            infectiousness = np.interp(year.days, days, np.append(sampled[-1], sampled))
            self.infected, self.infectious = year.infected_by(infectiousness, self.growth)
            force = local_force(year.rates, self.infectious[counted])
            previous, mean_force = self.shape, float(force.sum()) / len(force)
            self._take_shape(force / mean_force)
            if np.abs(self.shape - previous).max() < 1e-3:
                self.m0 = self.forces(self.level)[0] / mean_force
                return self.m0
        raise InputError("got rates and seasons for which no yearly cycle could be found")

    def _settle_on_data(self) -> None:
        scenario = self.scenario
        name, scale, outcome = "prevalence", 1.0, self.surveyed
        if scenario.prevalence is None:
            name, scale = ("cases", scenario.humans / 1000) if scenario.cases else ("incidence", 1)
            outcome = self.incidence
        target, reached = getattr(scenario, name), True

        def find_level() -> float:
            nonlocal reached
            level, reached = _root(
                lambda each: math.log(max(scale * outcome(each), 1e-300) / target), self.level
            )
            return level

        self._find_shape(find_level)  # first, since what can be reached depends on the seasons
        if reached:
            return
        least, most, why = 0.0, scale * max(map(outcome, _LEVELS)), ""
        if scenario.importation:
            least, why = scale * outcome(_FAINTEST), ", the lower end coming from importation alone"
        if self.at_risk < 1:
            why += f", with {self.at_risk:.1%} of the people at risk"
        raise UnreachableError(
            f"{name}: got {target:g}, {_EXPECTED} {least:.4g} to {most:.4g}{why}"
        )

    def _settle_on_m0(self, m0: float) -> None:
        def needed(level: float) -> float:
            return self._find_shape(lambda: level)

        level, reached = _root(lambda each: math.log(max(needed(each), 1e-300) / m0), self.level)
        if not reached and (level > _FAINTEST or self.scenario.imported_share):
            raise UnreachableError(
                f"m0: got {m0:g}, {_EXPECTED} {needed(_FAINTEST):.4g} to {needed(_STRONGEST):.4g}"
            )
        needed(level)
        self.m0 = m0
        self.is_endemic = reached or self.year.rates.importation > 0


def _weights(course: Course, growth: float) -> Floats:
    """By course and day: what the force so long ago adds to the effective force, under a trend."""
    shares = course.shares_by_day()
    return shares * growth_since(growth, -0.5 - np.arange(shares.shape[1]))


def _root(excess: Callable[[float], float], guess: float) -> tuple[float, bool]:
    """The lowest level at which a function rises through 0; or else the nearest, and False."""
    from scipy.optimize import brentq  # slow to import, and a dry run never needs it

    excess = cache(excess)
    near, stride = guess, -1.5 * excess(guess)
    while abs(excess(near)) > 1e-5:
        # Short strides upward spare the measuring of forces that are far too strong.
        far = min(max(near + min(stride, 1.5), _FAINTEST), _STRONGEST)
        if far == _STRONGEST and excess(far) < 0:
            # Where nearly everybody is immune or under prophylaxis, outcomes may fall again.
            near, far = _FAINTEST, max(_LEVELS, key=excess)
            if excess(far) < 0:
                return far, False
        if excess(near) * excess(far) <= 0:
            return brentq(excess, near, far, xtol=1e-5), True
        if _FAINTEST in (near, far) and excess(far) > 0:
            return _FAINTEST, False
        near, stride = far, 3 * stride
    return near, True
