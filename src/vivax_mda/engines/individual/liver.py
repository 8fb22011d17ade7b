"""The hypnozoites of a replicate.

They are memoryless, so all that matters about one is whose it is. They sit in a pool, each as its
host's slot plus a *mark* of how often that host had been cured. A cure does not search the pool.
It raises the host's mark, and an entry with a lower mark does nothing when its turn comes.

To leave the pool, a hypnozoite must be *hit*: each hit falls on a random place. A Poisson number
of hits, of mean rate × time × size, spares each hypnozoite with chance exp(-rate × time) exactly.
"""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.bulk import BIT_PATTERNS, WIDTH, fill, fill_random, sift
from vivax_mda.basics.compute.bulk_lanes import STRIDE, load
from vivax_mda.basics.compute.hashing import chance, int64, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import subroutine
from vivax_mda.basics.compute.lanes import store
from vivax_mda.engines.individual.state import RELAPSE, People, host_of

KILLED = np.uint32(0)  # below every mark
_MOST_CURES = int(BIT_PATTERNS // RELAPSE) - 2
_THINNING = purpose("thinning")


@inline
def is_alive(people: People, hypnozoite: Any) -> bool:
    return hypnozoite >= _mark(people.cures, host_of(hypnozoite))


@inline
def add_hypnozoites(people: People, count: int, slots: Any, batches: Any) -> None:
    """Lay a batch in each of so many slots. They can activate at once, unless they are delayed."""
    pool, cures, dormant, first = people.pool, people.cures, people.dormant, people.pool_size
    for each in range(np.uint64(count)):
        stop, marked = first + int64(batches[each]), slots[each] + _mark(cures, slots[each])
        if stop + 2 * WIDTH > len(pool):
            raise OverflowError("more hypnozoites in one step than there is room for")
        fill(pool, first, marked)  # the next batch overwrites what is too much
        if STRIDE == WIDTH:  # One more wide vector costs less than a wrong guess at the loop's end.
            fill(pool, first + WIDTH, marked)
        for start in range(first + 2 * STRIDE, stop, WIDTH):
            fill(pool, start, marked)
        first = stop
    for each in range(np.uint64(count)):
        dormant[slots[each]] += batches[each]
    people.all_dormant += first - people.pool_size
    people.pool_size = first


@inline
def delay_hypnozoites(people: People, first: int, count: int, batches: Any, wakings: Any) -> None:
    """Give the step before which each batch from the place `first` on cannot activate."""
    wakes_at = people.wakes_at
    if not people.has_latent:
        for place in range(first):
            wakes_at[place] = 0
    people.has_latent = True
    for each in range(count):
        for place in range(first, first + int64(batches[each])):
            wakes_at[place] = wakings[each]
        first += int64(batches[each])


@subroutine
def release(people: People, first: int, activations: int, deaths: int, stream: Any) -> None:
    """Hit the pool from its place `first` on. A hypnozoite that activates starts a brood."""
    hits, leavers = people.words, people.broods[people.brood_count :]
    if activations + deaths + WIDTH >= len(leavers):
        raise OverflowError("more relapses in one step than there is room for")
    fill_random(hits, activations + deaths, stream)
    if people.has_latent:
        activated, gone = _hit_latent(people, first, activations, deaths, leavers)
    else:
        pool = people.pool[first : people.pool_size]
        activated = _hit(pool, hits, activations, 0, leavers)
        gone = _hit(pool, hits[activations:], deaths, activated, leavers)
    dormant, cures = people.dormant, people.cures
    if people.all_dormant == people.pool_size:  # no cure has left killed ones in the pool
        for each in range(np.uint64(gone)):
            dormant[host_of(leavers[each])] -= 1
        people.all_dormant -= gone
    else:
        marks, living = people.found, 0
        for each in range(np.uint64(gone)):
            slot = host_of(leavers[each])
            marks[each] = mark = _mark(cures, slot)
            alive = leavers[each] >= mark
            dormant[slot] -= alive
            living += alive
        people.all_dormant -= living
        activated = sift(leavers, activated, leavers, marks, leavers)
    people.brood_count += activated
    people.pool_size -= gone


@inline
def _hit(pool: Any, hits: Any, count: int, gone: int, leavers: Any) -> int:
    """List those who leave after those `gone`, and count them all.

    One that is hit changes places with the last that stays. A hit on a place beyond that is a
    second hit on one that has left, which does nothing.
    """
    size = np.uint64(len(pool))
    staying = end = size - np.uint64(gone)
    for each in range(np.uint64(count)):
        place = hits[each] * size >> np.uint64(32)
        if place < staying:
            staying -= np.uint64(1)
            pool[place], pool[staying] = pool[staying], pool[place]
    for first in range(0, int64(end - staying), WIDTH):
        store(leavers, gone + first, load(pool, int64(staying) + first))
    return int64(size - staying)


@inline
def _hit_latent(
    people: People, first: int, activations: int, deaths: int, leavers: Any
) -> tuple[int, int]:
    """As `_hit` for both kinds, where one that is latent does not activate."""
    pool, wakes_at, size = people.pool[first:], people.wakes_at[first:], people.pool_size - first
    staying, activated = size, 0
    for each in range(activations + deaths):
        place, activates = int64(people.words[each]) * size >> 32, each < activations
        if place < staying and not (activates and wakes_at[place] > people.now):
            leavers[size - staying] = pool[place]
            staying -= 1
            pool[place], wakes_at[place] = pool[staying], wakes_at[staying]
            activated += activates
    return activated, size - staying


@inline
def kill_hypnozoites(people: People, slot: Any, works: bool, each_dies: float) -> None:
    """If it `works`, kill each of somebody's with a chance. `sweep` completes a partial cure."""
    if each_dies == 1:
        if people.cures[slot] == _MOST_CURES:
            _forget_cures(people)
        killed = people.dormant[slot] if works else 0
        people.cures[slot] += killed > 0
        people.dormant[slot] -= killed
        people.all_dormant -= killed
    elif works and each_dies > 0 and people.dormant[slot] > 0:
        person = people.persons[slot]
        person.killing = 1 - (1 - person.killing) * (1 - each_dies)
        people.is_thinning = True


@subroutine
def sweep(people: People) -> None:
    """Carry out the partial cures, and take all that are killed out of the pool."""
    pool, persons, kept = people.pool, people.persons, np.uint64(0)
    stream, thinning = word(people.step_seed ^ _THINNING, people.rounds_given), people.is_thinning
    for place in range(np.uint64(people.pool_size)):
        hypnozoite = pool[kept] = pool[place]
        if people.has_latent:
            people.wakes_at[kept] = people.wakes_at[place]
        slot, alive = host_of(hypnozoite), is_alive(people, hypnozoite)
        if thinning:
            killed = alive & (chance(stream, place) < persons[slot].killing)
            people.dormant[slot] -= killed
            alive &= not killed
        kept += np.uint64(alive)
    if thinning:
        for slot in range(people.slots):
            persons[slot].killing = 0
    people.pool_size = people.all_dormant = int64(kept)
    people.is_thinning = False


@inline
def _mark(cures: Any, slot: Any) -> Any:
    return np.uint32((cures[slot] + 1) * RELAPSE)


@subroutine
def _forget_cures(people: People) -> None:
    """Marks have only a few bits."""
    for place in range(people.pool_size):
        hypnozoite = people.pool[place]
        people.pool[place] = (
            host_of(hypnozoite) + RELAPSE if is_alive(people, hypnozoite) else KILLED
        )
    for slot in range(people.slots):
        people.cures[slot] = 0
