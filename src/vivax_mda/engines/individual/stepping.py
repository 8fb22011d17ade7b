"""The individual engine's kernel, which steps one replicate and calls the mechanisms' hooks.

`tests/plain/individual.py` is the same model written plainly.
"""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.bulk_lanes import STRIDE, load_stride
from vivax_mda.basics.compute.hashing import int64, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import kernel, never_inline, subroutine, vectorised_subroutine
from vivax_mda.basics.compute.lanes import bitmask, set_bits
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual import hooks
from vivax_mda.engines.individual.blood import count_cleared
from vivax_mda.engines.individual.draws import (
    ACTIVATIONS,
    DEATHS,
    IMPORTED_BITES,
    LOCAL_BITES,
    Expected,
    draw,
)
from vivax_mda.engines.individual.infections import take_bites, take_hold
from vivax_mda.engines.individual.liver import release, sweep
from vivax_mda.engines.individual.person import Person
from vivax_mda.engines.individual.randomness import start_stream
from vivax_mda.engines.individual.rounds import give_round
from vivax_mda.engines.individual.state import AVERAGE, FIRST_STEP, People, Rules, Site

QUARTER = YEAR / 4
_RELAPSES, _ACTIONS = purpose("relapse"), purpose("actions")


@kernel
def advance(people: People) -> bool:
    """Take the rest of the plan's steps. Returns False if it had to stop for more room."""
    plan = people.plan
    steps = len(plan.record_rows) - people.steps_held_back
    for index in range(people.now - plan.first_step, steps):
        people.site.campaign_has_begun = has_begun = people.now >= plan.campaign_starts
        people.rules = plan.during if has_begun else plan.before
        _set_forces(people, index)
        if not _has_room(people):
            break
        people.step_seed = word(people.seed, people.now)
        while plan.round_steps[people.rounds_given] == people.now:
            give_round(people)
        infected = _any_infection(people)
        if infected:
            people.levels.clear_since = people.now + 1
        if infected or plan.importation > 0 or len(plan.local_forces):
            _transmit(people, index)
        people.now += 1
        if people.appointment_count:
            _keep_appointments(people)
        if people.is_thinning:
            sweep(people)
        count_cleared(people)
        if people.rules.hooks_quarters:
            _follow_quarters(people)
        if plan.record_rows[index] >= 0:
            record(people, plan.record_rows[index])
    return people.now == plan.first_step + steps


@inline
def _month(people: People) -> Any:
    days = max(people.now - FIRST_STEP + 0.5, 0) * people.plan.step
    return np.uint64(min(int(days * (12 / YEAR)), len(people.mosquito_factors) - 1))


@inline
def _set_forces(people: People, index: int) -> None:
    plan = people.plan
    if len(plan.local_forces):
        people.local_force = plan.local_forces[index]
        people.imported_force = plan.imported_forces[index]
    else:
        infectious = people.levels.infectious_mosquitoes
        people.local_force = plan.infecting * infectious / people.population.humans
        unlinked = (1 - people.linked_share) * people.import_factors[_month(people)]
        people.imported_force = plan.importation * (unlinked + people.linked_imports)


@inline
def _has_room(people: People) -> bool:
    """Room for far more than a step is expected to bring."""
    plan, population = people.plan, people.population
    force = people.local_force * population.most_biting + people.imported_force
    bites = people.bites_due = 2 * force * population.humans * plan.step + 100
    hypnozoites = people.pool_size + bites * (1 + people.rules.keys.hypnozoites_per_bite)
    return (
        (len(people.lookup) == 0 or people.slots + bites < people.stand_in)
        and hypnozoites < len(people.pool)
        and bites + 2 * hypnozoites * plan.leaving + 100 < len(people.broods)
    )


@inline
def _any_infection(people: People) -> bool:
    levels = people.levels
    infected_mosquitoes = levels.exposed_mosquitoes + levels.infectious_mosquitoes
    return levels.blood_stage + people.all_dormant + infected_mosquitoes > 0


@inline
def _transmit(people: People, index: int) -> None:
    plan, population, drawn = people.plan, people.population, people.drawn
    person_steps = population.humans * plan.step
    draw(
        people,
        Expected(
            local_bites=people.local_force * population.most_biting * person_steps,
            imported_bites=people.imported_force * person_steps,
            activations=people.pool_size * plan.activating[0],
            deaths=people.pool_size * plan.dying[0],
            births=_mosquito_births(people, index),
        ),
    )
    people.clock, people.in_mid_step, people.brood_count = people.now + 0.5, True, 0
    if drawn[ACTIVATIONS] + drawn[DEATHS]:
        stream = people.step_seed ^ _RELAPSES
        release(people, int64(0), int64(drawn[ACTIVATIONS]), int64(drawn[DEATHS]), stream)
    if drawn[LOCAL_BITES] + drawn[IMPORTED_BITES]:
        take_bites(people, int64(drawn[LOCAL_BITES]), int64(drawn[IMPORTED_BITES]))
    if people.brood_count:
        take_hold(people)
    count_cleared(people)


@inline
def _mosquito_births(people: People, index: int) -> float:
    """The month's factor scales births, so abundance follows it at the death rate."""
    plan, levels = people.plan, people.levels
    factor = people.mosquito_factors[_month(people)] if people.now >= FIRST_STEP else 1.0
    births = plan.arrivals[index]
    if plan.births_per_head[index]:
        living = levels.susceptible_mosquitoes + levels.exposed_mosquitoes
        living += levels.infectious_mosquitoes
        births += living / max(people.present_factor, 1e-9) * plan.births_per_head[index]
    dying = people.rules.keys.mosquito_death_rate * plan.step
    people.present_factor += (factor - people.present_factor) * dying
    return births * factor


@subroutine
def _keep_appointments(people: People) -> None:
    """Each is kept between steps, on whichever side of the mosquitoes' meal is nearer."""
    appointments, due, latest = people.appointments, people.due, people.now + 0.5
    waiting = count = np.uint64(0)
    for each in range(np.uint64(people.appointment_count)):
        is_due = appointments[each].time < latest
        due[count] = appointments[each]
        appointments[waiting] = appointments[each]
        count += np.uint64(is_due)
        waiting += np.uint64(not is_due)
    people.appointment_count, people.in_mid_step = int64(waiting), False
    start_stream(people, people.step_seed ^ _ACTIONS, 4 * int64(count))
    for each in range(count):
        slot, action, people.clock = due[each].slot, int64(due[each].action), due[each].time
        people.persons[slot].awaited &= ~(1 << action)
        hooks.act(action, (Person(people, slot), people.rules.keys))


@inline
def _follow_quarters(people: People) -> None:
    quarter, site = people.quarter, people.site
    quarter.steps += 1
    quarter.local += people.local_force
    quarter.imported += people.imported_force
    quarters = (people.now - FIRST_STEP + 0.5) * people.plan.step * (1 / QUARTER)
    if quarters - np.floor(quarters) < people.plan.step * (1 / QUARTER):
        local, imported = (
            YEAR * quarter.local / quarter.steps,
            YEAR * quarter.imported / quarter.steps,
        )
        _end_quarter(site, people.rules, local, imported)
        quarter.steps = quarter.local = quarter.imported = 0


@vectorised_subroutine
def _end_quarter(site: Site, rules: Rules, local_force: float, imported_force: float) -> None:
    never_inline()
    site.local_force, site.imported_force = local_force, imported_force
    hooks.on_quarter(rules.is_on, (site, rules.keys))


@kernel
def live_through(site: Site, rules: Rules, local_forces: Any, imported_forces: Any) -> None:
    """Give the site a past. The forces are by quarter, in bites a person and year."""
    for quarter in range(len(local_forces)):
        _end_quarter(site, rules, local_forces[quarter], imported_forces[quarter])


@subroutine
def record(people: People, row: int) -> None:
    if people.plan.saturation == 0:  # calibration records every day, and has no use for this
        people.levels.liver_stage = _count_liver_stage(people)
    if people.plan.samples_ages and (people.now - FIRST_STEP) % 30 == 0:
        _sample_by_age(people)
    people.log[row].counts = people.site.counts
    people.log[row].levels = people.levels


@inline
def _count_liver_stage(people: People) -> int:
    dormant, clear_at, now, count = people.dormant, people.clear_at, people.now, 0
    for first in range(0, people.slots if people.all_dormant else 0, STRIDE):
        is_dormant = (load_stride(dormant, first) > 0) & (load_stride(clear_at, first) <= now)
        count += set_bits(bitmask(is_dormant))
    return count


@inline
def _sample_by_age(people: People) -> None:
    clear_at, persons = people.clear_at, people.persons
    for slot in range(np.uint64(people.slots)):
        if clear_at[slot] > people.now:
            person = persons[slot]
            by_age = people.by_age[person.age_class]
            by_age.infected += 1
            by_age.density += person.infectiousness / max(AVERAGE * person.exposure, 1)
