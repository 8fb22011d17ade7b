"""Bring a replicate into being, as the past has left it, and run it."""

from typing import Any

import numpy as np

from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual.past_bites import past_bites, populate
from vivax_mda.engines.individual.room import allocate, attach_site, with_room
from vivax_mda.engines.individual.state import CLEARING, FIRST_STEP, People, Plan
from vivax_mda.engines.individual.stepping import QUARTER, advance, live_through
from vivax_mda.engines.individual.traits import population_of
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.scenario import Scenario, rates_of
from vivax_mda.model.trends import Forces
from vivax_mda.model.within_host import memory_days

SEED_WORDS = 2
_PAST_QUARTERS, _POINTS_IN_QUARTER = 4 * 80, 6


class Past:
    """What the replicates of a place have in common before their first step."""

    def __init__(
        self,
        scenario: Scenario,
        forces: Forces,
        plan: Plan,
        last_day: int,
        hooked: bool,
        copies: int = 1,
    ) -> None:
        """They are `hooked` if a mechanism will act on their bites or broods at any time."""
        population, site = population_of(
            people_at_risk(scenario),
            scenario.biting_variance,
            scenario.mean_age,
            scenario.newborn_exposure,
            copies,
        )
        rates, rules = rates_of(scenario), plan.before
        first_day = (plan.first_step - FIRST_STEP) * plan.step
        ages = 0.5 + np.arange(memory_days(rates))
        self._bites = past_bites(rates, int(population.humans), *forces(first_day - ages))
        self._site = site.copy()
        if rules.hooks_quarters:
            points = np.arange(-_PAST_QUARTERS * _POINTS_IN_QUARTER, 0) + 0.5
            local, imported = (
                YEAR * force.reshape(_PAST_QUARTERS, -1).mean(axis=1)
                for force in forces(first_day + points * QUARTER / _POINTS_IN_QUARTER)
            )
            live_through(self._site, rules, local, imported)
        self._steps = round((last_day - first_day) / plan.step)
        self._template = People(
            population=population,
            plan=plan,
            rules=rules,
            are_alike=not (hooked or population.uneven or population.by_age),
            now=plan.first_step,
            calendar_starts=plan.first_step,
            mosquito_factors=np.ones(1),
            import_factors=np.ones(1),
            present_factor=1,
        )

    def people(self, words: Any, log: Any) -> People:
        """A replicate with no mosquitoes. Its state is the first row of the log."""
        people = self._template.copy()
        people.seed = np.uint64(int(words[0]) << 32 | int(words[1]))
        people.calendar, people.log = np.zeros(self._steps + 2, CLEARING), log
        attach_site(people, self._site)
        allocate(people, self._bites.expected[-1], self._bites.hypnozoites)
        populate(people, self._bites)
        return people


def run(people: People, plan: Plan, log: Any) -> People:
    """Returns them at the plan's end. They may have moved, to have more room."""
    people.plan, people.log = plan, log
    while not advance(people):
        people = with_room(people)
    return people
