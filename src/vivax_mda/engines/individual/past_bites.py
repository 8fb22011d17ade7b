"""Draw the parasites that the bites of the past have left, skipping bites that left none."""

import math
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.compute.bulk import fill_waits
from vivax_mda.compute.hashing import chance, chance_in, exponential, purpose, word
from vivax_mda.compute.jit import kernel
from vivax_mda.engines.individual.stepping import count_cleared, count_liver_stage
from vivax_mda.model.abundance import Floats
from vivax_mda.model.scenario import Rates, Scenario, rates_of
from vivax_mda.model.within_host import bite_at, remains
from vivax_mda.processes.base.people import People, add_hypnozoites, clear_blood_at, lifelong
from vivax_mda.processes.biting import pick

_STREAM = purpose("past_bites")
_WAITS = 192  # drawn at once
_FINE = 2.0**24  # waits are whole numbers, so they are drawn in these units


class PastBites(NamedTuple):
    """By the bite's age in days, for the bites that have left a parasite."""

    expected: Floats  # their number up to that age
    local: Floats  # the share that were not imported
    primary: Floats  # the share whose primary infection goes on
    batch_scale: Floats  # the survivors of a geometric batch are geometric too
    relapse_scale: Floats  # and so is the number of dormant ones before each that is a brood
    hypnozoites: float  # expected in all


def settling_days(scenario: Scenario, force: Floats) -> int:
    """How far back all but 0.3% of today's parasites come from, given the force by its age."""
    rates = rates_of(scenario)
    course_of_care = scenario.treatment_delay_days + scenario.routine_prophylaxis_days
    left = np.cumsum(force * remains(rates, bite_at(rates, np.arange(len(force)) + 0.5)))
    return max(int(np.searchsorted(left, 0.997 * left[-1])), 100, math.ceil(5 * course_of_care))


def past_bites(rates: Rates, humans: int, local: Floats, imported: Floats) -> PastBites:
    """The forces are by their age in days."""
    bite, force = bite_at(rates, np.arange(len(local)) + 0.5), local + imported
    surviving = np.maximum(bite.dormant + bite.relapsing, 1e-300)
    odds_of_relapse = np.maximum(bite.relapsing / np.maximum(bite.dormant, 1e-300), 1e-16)
    batch = np.maximum(rates.per_bite * surviving, 1e-300)
    leaving_any = bite.primary + (1 - bite.primary) * batch / (1 + batch)
    return PastBites(
        np.cumsum(humans * force * leaving_any),
        local / np.maximum(force, 1e-300),
        bite.primary / leaving_any,
        1 / np.log1p(1 / batch),
        1 / np.log1p(odds_of_relapse),
        humans * rates.per_bite * float(force @ bite.dormant),
    )


@kernel
def populate(people: People, keys: Any, past: PastBites) -> None:
    """The bites are a Poisson process, so the gaps in their expected number are exponential."""
    stream, waits = lifelong(people, _STREAM), people.words
    age, bites, used, reached = 0, 0, _WAITS, exponential(stream, 0)
    while reached < past.expected[-1]:
        while past.expected[age] <= reached:
            age += 1
        bites += 1
        luck = word(stream, bites)
        if used + 4 > _WAITS:
            fill_waits(waits, _WAITS, word(luck, 3), _FINE, 0.5)
            used = 0
        gap, batch = waits[used] / _FINE, waits[used + 1] / _FINE
        lasting, dormant = waits[used + 2] / _FINE, waits[used + 3] / _FINE
        used += 4
        shares = keys.bites_before if chance(luck, 1) < past.local[age] else keys.people_before
        slot = pick(people, keys, shares, chance_in(luck))
        primary = chance(luck, 2) < past.primary[age]
        survivors = int(batch * past.batch_scale[age]) + (not primary)
        relapses, passed = 0, int(dormant * past.relapse_scale[age])
        while passed < survivors:
            relapses += 1
            passed += 1 + int(exponential(luck, 3 + relapses) * past.relapse_scale[age])
        people.batch[0], people.found[0] = slot, survivors - relapses
        add_hypnozoites(people, people.batch[:1], people.found)
        if primary or relapses:
            for brood in range(1, primary + relapses):
                lasting = max(lasting, exponential(~luck, brood))
            end = people.tally.now + 1 + int(lasting * keys.brood_steps)
            clear_blood_at(people, keys, slot, max(end, people.hosts[slot].clear_at))
        reached += gap
    count_cleared(people)
    count_liver_stage(people)
