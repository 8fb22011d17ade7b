"""People under a prescribed force of infection, with no mosquitoes: for calibration and trials."""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.streams import Purpose, random_words
from vivax_mda.engines.engine import Steps
from vivax_mda.engines.individual.plans import Rounds, plan_of
from vivax_mda.engines.individual.replicate import SEED_WORDS, Past, run
from vivax_mda.engines.individual.state import LOG, Plan
from vivax_mda.model.scenario import Scenario, rates_of
from vivax_mda.model.trends import Forces


class Cohort:
    """It has met these forces for ever. Before its first day, though, only immunity acted."""

    def __init__(
        self,
        scenario: Scenario,
        forces: Forces,
        days: range,
        steps_per_day: int,
        number: int = 0,
        copies: int = 1,
        saturation: float = 0,
    ) -> None:
        """With a `saturation`, bites are weighed, as calibration needs."""
        self.day, self.steps_per_day, self._saturation = days.start, steps_per_day, saturation
        self._scenario, self._forces = scenario, forces
        past = Past(
            scenario, forces, self._plan(scenario, forces, (), self.day), days.stop, True, copies
        )
        words = random_words(0, np.array([number]), Purpose.COHORT, SEED_WORDS)[:, 0]
        self.people = past.people(words, np.zeros(1, LOG))

    def run(
        self,
        until: int,
        scenario: Scenario | None = None,
        forces: Forces | None = None,
        rounds: Rounds = (),
        samples_ages: bool = False,
    ) -> Any:
        """Go on to the start of a day, perhaps under other keys or forces.

        Returns a row of the log for the present, and for the end of each day.
        """
        log = np.zeros(until - self.day + 1, LOG)
        log[0] = self.people.site.counts, self.people.levels
        plan = self._plan(scenario or self._scenario, forces or self._forces, rounds, until)
        plan.samples_ages = samples_ages
        self.people, self.day = run(self.people, plan, log), until
        return log

    def _plan(self, scenario: Scenario, forces: Forces, rounds: Rounds, until: int) -> Plan:
        per_day, days = self.steps_per_day, until - self.day
        rows, none = np.full(days * per_day, -1), np.zeros(days * per_day)
        rows[per_day - 1 :: per_day] = np.arange(1, days + 1)
        steps = Steps(scenario.humans, 1 / per_day, self.day * per_day, none, none, rows, 0)
        middles = self.day + (np.arange(days * per_day) + 0.5) / per_day
        plan = plan_of(scenario, rates_of(scenario), steps, rounds, forces=forces(middles))
        plan.saturation = self._saturation
        return plan
