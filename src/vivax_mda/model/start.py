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


@dataclass(frozen=True, eq=False)
class Start:
    """Day 0, in numbers per person. Its arrays are shared: copy before changing them."""

    calibration: Calibration
    rates: Rates  # of the place, with no drugs
    mosquitoes: tuple[float, float, float]  # S_m, E_m, I_m
    peak_mosquitoes: float
    local_force: Floats  # at even steps through the year, an even number of them a day

    @cached_property
    def yearly_force(self) -> Floats:
        """Local and imported, in the middle of each day of the year."""
        return self.past_local_force(np.arange(YEAR) + 0.5) + self.rates.importation

    def past_local_force(self, days: Any) -> Floats:
        grid = np.linspace(0, YEAR, len(self.local_force) + 1)
        return np.interp(days % YEAR, grid, np.append(self.local_force, self.local_force[0]))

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
