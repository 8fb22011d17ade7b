"""Calibration in both directions, and the state in which every run starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vivax_mda import limits
from vivax_mda.calibration.orbit import Orbit
from vivax_mda.errors import InputError
from vivax_mda.model.abundance import Floats
from vivax_mda.model.history import History, empty_history, expose
from vivax_mda.model.scenario import YEAR, Scenario, rates_of, transmission_only
from vivax_mda.model.transitions import force_of_infection, steps_per_day
from vivax_mda.model.within_host import memory_days

SEEDED_SHARE = 0.05  # of mosquitoes, where there is no endemic equilibrium
_FAINTEST, _STRONGEST = math.log(1e-12), math.log(1e7)  # log of local u


@dataclass(frozen=True)
class Calibration:
    """A scenario's periodic equilibrium."""

    m0: float
    """Mosquitoes per person on day 0."""
    prevalence: float
    """Yearly mean share of people with blood-stage infection; 0 if not endemic."""
    peak_day: float
    """Day of the year on which prevalence peaks; 0 without seasons or if not endemic."""
    endemic: bool
    """If not, runs start with no human infection and 5% of mosquitoes infectious."""


@dataclass(frozen=True)
class Start:
    """Day 0, in numbers per person. Its arrays are shared: copy before changing them."""

    calibration: Calibration
    humans: tuple[float, float, float]  # S, I, L
    mosquitoes: tuple[float, float, float]  # S_m, E_m, I_m
    history: History
    yearly_force: Floats  # in the middle of each day of the year
    peak_mosquitoes: float


def calibrate(scenario: Scenario) -> Calibration:
    """Find the m0 that gives the scenario's prevalence, or the prevalence that its m0 gives."""
    return start_of(scenario).calibration


def start_of(scenario: Scenario) -> Start:
    return _start(transmission_only(scenario))


def checked_steps_per_day(scenario: Scenario) -> int:
    # Chance can carry the force of infection well above its seasonal peak.
    steps = steps_per_day(scenario, 2 * start_of(scenario).yearly_force.max())
    if steps > limits.STEPS_PER_DAY:
        hint = "; m0 is for day 0, so with strong seasons give prevalence" * bool(scenario.m0)
        raise InputError(
            f"m0 and rates: got transmission so intense that it needs {steps:,} steps a day, "
            f"expected at most {limits.STEPS_PER_DAY}{hint}"
        )
    return steps


@lru_cache(256)
def _start(scenario: Scenario) -> Start:
    orbit, rates, history = Orbit(scenario), rates_of(scenario), empty_history()
    endemic = _settle(scenario, orbit)
    m0 = scenario.m0 or orbit.m0
    peak_mosquitoes = m0 * float(orbit.abundance.max())
    if not endemic:
        seeded = (m0 * (1 - SEEDED_SHARE), 0.0, m0 * SEEDED_SHARE)
        calibration = Calibration(m0, 0.0, 0.0, endemic=False)
        return Start(calibration, (1, 0, 0), seeded, history, np.zeros(YEAR), peak_mosquitoes)
    prevalence = scenario.prevalence or float(orbit.prevalence.mean())
    force = force_of_infection(rates, orbit.infectious)
    years = math.ceil(memory_days(rates) / YEAR)
    past = expose(history, rates, -1.0 * years * YEAR, 2 * orbit.step, np.tile(force[1::2], years))
    susceptible, blood_stage = math.exp(-past.u - past.d), -math.expm1(-past.u)
    infected, infectious = float(orbit.infected[0]), float(orbit.infectious[0])
    return Start(
        Calibration(float(m0), prevalence, orbit.peak_day(), endemic=True),
        (susceptible, blood_stage, max(1 - susceptible - blood_stage, 0)),
        (m0 - infected, infected - infectious, infectious),
        history,
        np.interp(np.arange(YEAR) + 0.5, orbit.days, force),
        peak_mosquitoes,
    )


def _settle(scenario: Scenario, orbit: Orbit) -> bool:
    """Move the orbit to the scenario's prevalence or m0. False if nothing is endemic there."""
    if (target := scenario.prevalence) is not None:
        imported = -math.expm1(-orbit.imported_u)
        if target <= imported + 1e-11:
            raise InputError(
                f"prevalence: got {target:g}, expected more than {imported:.4g}, which an "
                f"importation of {scenario.importation:g} per 1000 a year gives with no mosquitoes"
            )
        return _find(orbit, lambda: float(orbit.prevalence.mean()) - target)
    m0 = float(scenario.m0 or 0)
    return _find(orbit, lambda: math.log(orbit.m0 / m0)) or orbit.imported_u > 0


def _find(orbit: Orbit, excess: Callable[[], float]) -> bool:
    """Solve excess = 0, where excess grows with the intensity of transmission."""
    from scipy.optimize import brentq  # slow to import, and a dry run never needs it

    def at(log_u: float) -> float:
        orbit.solve(math.exp(log_u))
        return excess()

    low, high = -1.0, 1.0
    while at(low) > 0:
        if low == _FAINTEST:
            return False
        low, high = max(3 * low, _FAINTEST), low
    while at(high) < 0:
        if high == _STRONGEST:
            raise InputError("prevalence or m0: got more transmission than can be simulated")
        low, high = high, min(3 * high, _STRONGEST)
    at(brentq(at, low, high, xtol=1e-10))
    return True
