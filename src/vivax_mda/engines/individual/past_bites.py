"""Draw the parasites that the bites of the past have left, skipping bites that left none.

This is the closure's account, in which no mechanism has acted. Where one does, replicates start
that much earlier, and live through the years in which its effects work through.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.bulk import (
    BIT_PATTERNS,
    ENDLESS,
    WIDTH,
    fill,
    fill_random,
    fill_waits,
    successes,
)
from vivax_mda.basics.compute.hashing import chance, exponential, int64, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import kernel
from vivax_mda.engines.individual.blood import count_cleared, start_broods, start_broods_alike
from vivax_mda.engines.individual.liver import add_hypnozoites
from vivax_mda.engines.individual.state import People, slot_of
from vivax_mda.engines.individual.stepping import record
from vivax_mda.engines.individual.traits import age_class_of, note_traits, pick
from vivax_mda.model.scenario import Rates
from vivax_mda.model.within_host import bite_at

_STREAM = purpose("past_bites")
_AT_ONCE = 128  # bites
_FINE = 2.0**24  # waits are whole numbers, so they are drawn in these units


class PastBites(NamedTuple):
    """By the bite's age in days, for the bites that have left a parasite."""

    expected: Floats  # their number up to that age
    local: Floats  # the share that were not imported
    primary: Floats  # the share whose primary infection goes on
    batch_scale: Floats  # the survivors of a geometric batch are geometric too
    relapsing: Floats  # the share of them that are broods
    hypnozoites: float  # expected in all


def past_bites(rates: Rates, humans: int, local: Floats, imported: Floats) -> PastBites:
    """The forces are by their age in days."""
    lone, force = _lone_bite(rates, len(local)), local + imported
    return PastBites(
        np.cumsum(humans * force * lone.leaving_any),
        local / np.maximum(force, 1e-300),
        lone.primary,
        lone.batch_scale,
        lone.relapsing,
        humans * rates.per_bite * float(force @ lone.dormant),
    )


class _LoneBite(NamedTuple):
    """By its age in days. The last three fields are those of `PastBites`."""

    dormant: Floats  # the share of its hypnozoites
    leaving_any: Floats  # the chance that it has left a parasite
    primary: Floats
    batch_scale: Floats
    relapsing: Floats


@lru_cache(16)
def _lone_bite(rates: Rates, days: int) -> _LoneBite:
    bite = bite_at(rates, np.arange(days) + 0.5)
    surviving = np.maximum(bite.dormant + bite.relapsing, 1e-300)
    batch = np.maximum(rates.per_bite * surviving, 1e-300)
    leaving_any = bite.primary + (1 - bite.primary) * batch / (1 + batch)
    return _LoneBite(
        bite.dormant,
        leaving_any,
        bite.primary / leaving_any,
        1 / np.log1p(1 / batch),
        bite.relapsing / surviving,
    )


@kernel
def populate(people: People, past: PastBites) -> None:
    """The bites are a Poisson process, so the gaps in their expected number are exponential."""
    stream = people.seed ^ _STREAM
    brood_steps = people.plan.steps_per_day / people.rules.keys.recovery_rate
    age, reached = 0, exponential(stream, 0)
    while reached < past.expected[-1]:
        stream = word(stream, 1)
        age, reached = _some_bites(people, past, stream, age, reached)
        if people.are_alike:
            start_broods_alike(people, word(stream, 0), brood_steps, people.now + 1.0)
        else:
            for brood in range(people.brood_count):
                people.densities[brood] = 1
            start_broods(people, word(stream, 0), brood_steps, people.now + 1.0)
    count_cleared(people)
    record(people, int64(0))


@inline
def _some_bites(
    people: People, past: PastBites, stream: Any, age: int, reached: float
) -> tuple[int, float]:
    """Lay the next bites' hypnozoites, and list their broods. Returns how far back that went."""
    waits, words, bites, broods = people.words, people.found, 0, 0
    fill_waits(waits, 2 * _AT_ONCE, word(stream, 2), _FINE, 0.5, ENDLESS)
    fill_random(words, 3 * _AT_ONCE, word(stream, 3))
    while bites < _AT_ONCE and broods < 2 * _AT_ONCE and reached < past.expected[-1]:
        while past.expected[age] <= reached:
            age += 1
        own = word(stream, 4 + bites)
        local = words[3 * bites] < past.local[age] * BIT_PATTERNS
        slot = _victim(people, local, words[3 * bites + 1], word(own, 0))
        primary = words[3 * bites + 2] < past.primary[age] * BIT_PATTERNS
        survivors = int(waits[2 * bites] / _FINE * past.batch_scale[age]) + (not primary)
        relapses = successes(survivors, own, past.relapsing[age])
        people.chosen[bites], people.spare[bites] = slot, survivors - relapses
        if broods + relapses + WIDTH >= len(people.broods):
            raise OverflowError("more relapses from one bite than there is room for")
        for first in range(broods, broods + relapses + 1, WIDTH):
            fill(people.broods, first, slot)
        broods += primary + relapses
        reached += waits[2 * bites + 1] / _FINE
        bites += 1
    add_hypnozoites(people, bites, people.chosen, people.spare)
    people.brood_count = broods
    return age, reached


@inline
def _victim(people: People, local: bool, random_word: Any, stream: Any) -> Any:
    """A local bite that spares somebody for their age falls on somebody else."""
    population = people.population
    picker = population.by_bites if local else population.by_people
    number, stratum = pick(population, picker, random_word)
    while local and population.by_age:
        biting = population.biting_by_age[age_class_of(people, number)]
        if chance(stream, 0) * population.most_biting < biting:
            break
        stream = word(stream, 1)
        number, stratum = pick(population, picker, np.uint32(stream))
    slot = slot_of(people, number)
    if not people.are_alike:
        note_traits(people, slot, number, stratum)
    return slot
