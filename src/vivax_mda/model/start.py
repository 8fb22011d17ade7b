"""The calibrated state in which every run starts."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.abundance import Floats
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.history import History, empty_history, expose
from vivax_mda.model.scenario import Rates, Scenario
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.within_host import Integrals, memory_days

SEEDED_SHARE = 0.05  # of mosquitoes, where there is no endemic equilibrium
# The force was steady before so many years, or before it was so many times today's.
TREND_YEARS, MOST_IN_THE_PAST = 5, 100


def growth_since(growth: float, days: Any) -> Any:
    """The force on days before day 0, relative to today's."""
    return np.minimum(np.exp(growth * np.maximum(days, -TREND_YEARS * YEAR)), MOST_IN_THE_PAST)


@dataclass(frozen=True, eq=False)
class Start:
    """Day 0, in numbers per person. Its arrays are shared: copy before changing them."""

    calibration: Calibration
    rates: Rates  # of the place, with no drugs
    mosquitoes: tuple[float, float, float]  # S_m, E_m, I_m
    peak_mosquitoes: float
    local_force: Floats  # at even steps through the year, an even number of them a day
    growth: float = 0.0  # of the force before day 0, per day

    @cached_property
    def yearly_force(self) -> Floats:
        """Local and imported, in the middle of each day of the year."""
        return np.add(*self.past_forces(np.arange(YEAR) + 0.5))

    def past_forces(self, days: Any) -> Any:
        """The local and the imported force. From day 0 they are today's."""
        grid = np.linspace(0, YEAR, len(self.local_force) + 1)
        local = np.interp(days % YEAR, grid, np.append(self.local_force, self.local_force[0]))
        change = growth_since(self.growth, np.minimum(days, 0))
        return local * change, self.rates.importation * change

    def rates_with(self, scenario: Scenario) -> Rates:
        return self.rates._replace(p_blood=scenario.p_blood, p_rad=scenario.p_rad)

    @cached_property
    def _bitten(self) -> tuple[History, Integrals]:
        history, years = empty_history(), math.ceil(memory_days(self.rates) / YEAR)
        forces = np.tile(
            self.local_force[1::2] + self.rates.importation, years * self.calibration.endemic
        )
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
            hint = "; m0 is for day 0, so with strong seasons give prevalence" * bool(scenario.m0)
            raise InputError(
                f"m0 and rates: got transmission so intense that it needs {steps:,} steps a day, "
                f"expected at most {limits.STEPS_PER_DAY}{hint}"
            )
        return steps


def seeded_start(m0: float, rates: Rates, abundance: Floats) -> Start:
    """For a place with no endemic equilibrium."""
    seeded, peak = (m0 * (1 - SEEDED_SHARE), 0.0, m0 * SEEDED_SHARE), m0 * float(abundance.max())
    return Start(Calibration(m0, 0.0, 0.0, endemic=False), rates, seeded, peak, np.zeros(2 * YEAR))
