"""The calibrated state in which every run starts."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.history import History, empty_history, expose
from vivax_mda.model.scenario import Rates, Scenario
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.trends import forces_on, growth_since
from vivax_mda.model.within_host import Integrals, memory_days

SEEDED_SHARE = 0.05  # of mosquitoes, where there is no endemic equilibrium
_MOST_MOSQUITOES = 20  # times today's


class Onward(NamedTuple):
    """How people infect mosquitoes in the short run, near today's force of infection."""

    course: list[float]  # the share of a bite's infectiousness, by the month after it
    imported_share: float  # of that which a weak force like today's would give
    forces: list[float]  # steady ones, relative to today's
    infectiousness: list[float]  # what they give, relative to today's


@dataclass(frozen=True, eq=False)
class Start:
    """Day 0, in numbers per person at risk. Its arrays are shared: copy before changing them."""

    calibration: Calibration
    rates: Rates  # of the place, with no drugs
    mosquitoes: tuple[float, float, float]  # S_m, E_m, I_m
    peak_mosquitoes: float
    local_force: Floats  # at even steps through the year, an even number of them a day
    growth: float = 0.0  # of the local force before day 0, per day
    imported_growth: float = 0.0
    settling_days: int = 0  # after which mechanisms have worked through the closure's parasites
    surveyed: float = 0.0  # the share of all the people whom the scenario's survey would find
    onward: Onward | None = None

    @cached_property
    def yearly_force(self) -> Floats:
        """Local and imported, in the middle of each day of the year."""
        return np.add(*self.forces(np.arange(YEAR) + 0.5, trending=False))

    def forces(self, days: Floats, trending: bool = True) -> tuple[Floats, Floats]:
        """The local and the imported force on these days, by the season and by the trends."""
        growths = (self.growth, self.imported_growth) if trending else (0.0, 0.0)
        return forces_on(self.local_force, self.rates.importation, *growths, days)

    def mosquitoes_for(self, local: Floats, imported: Floats) -> Floats:
        """The factor on mosquitoes with which the expected local force follows a path.

        The paths are relative to today's forces, by replicate and month from day 0. Mosquitoes
        make up for whatever the infections of earlier months fall short of the path.
        """
        if self.onward is None:
            return np.ones_like(local)
        course, share = np.array(self.onward.course), self.onward.imported_share
        past_days = (np.arange(1 - len(course), 1) - 0.5) * YEAR / 12
        past = (1 - share) * growth_since(self.growth, past_days)
        past += share * growth_since(self.imported_growth, past_days)
        future = (1 - share) * local + share * imported
        forces = np.hstack([np.broadcast_to(past, (len(future), len(past))), future])
        effective = sliding_window_view(forces, len(course), axis=1) @ course[::-1]
        today = (1 - share) * self.lag(self.growth) + share * self.lag(self.imported_growth)
        logs = np.log(np.maximum(effective[:, 1:] / today, 1e-300))
        forces, reached = np.log([self.onward.forces, self.onward.infectiousness])
        # Below the table, infectiousness is in proportion to the force.
        infectiousness = np.exp(np.interp(logs, forces, reached) + np.minimum(logs - forces[0], 0))
        return np.minimum(local / infectiousness, _MOST_MOSQUITOES)

    def lag(self, growth: float) -> float:
        """Today's infections under a trend, over those that today's force would give if steady."""
        if self.onward is None:
            return 1.0
        days = -np.arange(len(self.onward.course)) * YEAR / 12
        return float(growth_since(growth, days) @ self.onward.course)

    def rates_with(self, scenario: Scenario) -> Rates:
        return self.rates._replace(p_blood=scenario.p_blood, p_rad=scenario.p_rad)

    @cached_property
    def _bitten(self) -> tuple[History, Integrals]:
        history, years = empty_history(), math.ceil(memory_days(self.rates) / YEAR)
        yearly = self.local_force[1::2] + self.rates.importation
        forces = np.tile(yearly, years if self.calibration.endemic else 0)
        return history, expose(
            history, self.rates, -1.0 * years * YEAR, 2 * YEAR / len(self.local_force), forces
        )

    @property
    def history(self) -> History:
        return self._bitten[0]

    @property
    def humans(self) -> tuple[float, float, float]:
        """S, I and L by the closure."""
        past = self._bitten[1]
        susceptible, blood_stage = math.exp(-past.u - past.d), -math.expm1(-past.u)
        return susceptible, blood_stage, max(1 - susceptible - blood_stage, 0)

    def steps_per_day(self, scenario: Scenario) -> int:
        # Chance can carry the force of infection well above its seasonal peak.
        steps = steps_per_day(scenario, 2 * self.yearly_force.max())
        if steps > limits.STEPS_PER_DAY:
            hint = (
                "; m0 is for day 0, so with strong seasons give prevalence" if scenario.m0 else ""
            )
            raise InputError(
                f"m0 and rates: got transmission so intense that it needs {steps:,} steps a day, "
                f"expected at most {limits.STEPS_PER_DAY}{hint}"
            )
        return steps


def seeded_start(m0: float, rates: Rates, abundance: Floats) -> Start:
    """For a place with no endemic equilibrium."""
    seeded, peak = (m0 * (1 - SEEDED_SHARE), 0.0, m0 * SEEDED_SHARE), m0 * float(abundance.max())
    return Start(Calibration(m0, 0.0, 0.0, endemic=False), rates, seeded, peak, np.zeros(2 * YEAR))
