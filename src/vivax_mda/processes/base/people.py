"""One replicate's people and parasites, and what processes can do to them.

Only people who have been bitten lately have a state, in a *slot*, and a step costs only as much
as its events.

Hypnozoites are memoryless, so all that matters about one is whose it is: they sit in a pool of
slots. A drug does not search the pool. It turns its victims into *ghosts*, which do nothing when
their turn comes.

A person's broods are cleared together, so all that matters about them is when the last one ends.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.compute.bulk import WIDTH, fill
from vivax_mda.compute.hashing import int64
from vivax_mda.compute.inlining import inline

Slots = NDArray[np.uint32]
FIRST_STEP = 1 << 28  # the step at which day 0 begins, so that a time of 0 is long ago
RELAPSE = np.uint32(1 << 31)  # marks a starting brood that is not a primary infection
AVERAGE = 1 << 12  # a person's exposure, which is kept as a whole number
# `clear_at` is the first step that starts with no brood.
HOST = np.dtype([(name, "int32") for name in ("dormant", "clear_at", "ghosts", "exposure")])
_SPREAD = np.uint64(0x9E3779B1)


class People(NamedTuple):
    tally: Any  # a record of the replicate's counters
    lookup: NDArray[np.uint32]  # a hash table of 1 + the slots; empty with a slot for everybody
    names: NDArray[np.uint32]  # for each slot, 1 + the number of its person
    hosts: Any  # for each slot, a `HOST`: what most events need, in one place in memory
    state: Any  # for each slot, a record of `keep_until` and of what the processes declare
    clearing: Any  # for each step from `tally.origin`: the `people` cleared, and their `exposure`
    hypnozoites: Slots  # the tally says how much of this array, and of the next three, is in use
    starting: Slots  # the step's new broods; read them with `host_of`
    waiting: Slots  # those with something due
    batch: Slots  # the people whom a hook is to act on
    words: NDArray[np.uint32]  # scratch space for random numbers, as long as `starting`
    found: NDArray[np.uint32]  # and for what is looked up
    work: Any  # a record of the step's Poisson `means`, and of those `drawn`


@inline
def drawn(people: People, draw: int) -> int:
    return int64(people.work.drawn[draw])


@inline
def lifelong(people: People, purpose: Any) -> Any:
    """The replicate's stream for a purpose. Its words are indexed by person."""
    return people.tally.seed ^ purpose


@inline
def this_step(people: People, purpose: Any) -> Any:
    return people.tally.luck ^ purpose


@inline
def slot_of(people: People, person: int) -> Any:
    """Newcomers take the next slot, so those in use lie together."""
    if len(people.lookup) == 0:
        return np.uint32(person)
    last, name = np.uint64(len(people.lookup) - 1), np.uint32(person + 1)
    place = np.uint64(person) * _SPREAD & last
    while people.lookup[place]:
        slot = np.uint32(people.lookup[place] - 1)
        if people.names[slot] == name:
            return slot
        place = place + np.uint64(1) & last
    slot = np.uint32(people.tally.slots)
    people.tally.slots += 1
    people.lookup[place], people.names[slot] = slot + 1, name
    return slot


@inline
def keep_until(people: People, slot: Any, step: int) -> None:
    """Somebody with no parasites is forgotten, unless a process still needs their state."""
    people.state[slot].keep_until = max(people.state[slot].keep_until, step + 1)


@inline
def book(people: People, slot: Any, step: int) -> None:
    """Put somebody who is not there yet on the waiting list, until about this step."""
    people.waiting[np.uint64(people.tally.waiting)] = slot
    people.tally.waiting += 1
    keep_until(people, slot, step + 1)


@inline
def add_hypnozoites(people: People, slots: Slots, batches: Any) -> None:
    for each, slot in enumerate(slots):
        people.hosts[slot].dormant += batches[np.uint64(each)]
    first = people.tally.hypnozoites
    for each, slot in enumerate(slots):
        stop = first + batches[np.uint64(each)]
        if stop + 2 * WIDTH > len(people.hypnozoites):
            raise OverflowError("more hypnozoites in one step than there is room for")
        fill(people.hypnozoites, first, slot)  # the next batch overwrites what is too much
        fill(people.hypnozoites, first + WIDTH, slot)
        for start in range(first + 2 * WIDTH, stop, WIDTH):
            fill(people.hypnozoites, start, slot)
        first = stop
    people.tally.hypnozoites = first


@inline
def kill_hypnozoites(people: People, slot: Any, number: int) -> None:
    people.hosts[slot].dormant -= number
    people.hosts[slot].ghosts += number
    people.tally.ghosts += number


@inline
def host_of(brood: Any) -> Any:
    """The slot of a starting brood."""
    return np.uint32(brood % RELAPSE)


@inline
def infect(people: People, slot: Any) -> None:
    """For the `events` hook: start a primary brood, to which `Relapse` adds its hypnozoites."""
    people.starting[np.uint64(people.tally.starting)] = slot
    people.tally.starting += 1


@inline
def clear_blood_at(people: People, keys: Any, slot: Any, step: int) -> None:
    """Change somebody's `clear_at`. The engine counts those cleared when the hook has returned."""
    tally, host = people.tally, people.hosts[slot]
    step = min(step, tally.horizon)
    old = people.clearing[np.uint64(max(host.clear_at, tally.now) - tally.origin)]
    new = people.clearing[np.uint64(step - tally.origin)]
    host.clear_at, exposure = step, host.exposure
    old.people -= 1
    new.people += 1
    if keys.uneven:
        old.exposure -= exposure
        new.exposure += exposure


@inline
def clear_blood(people: People, keys: Any, slot: Any) -> None:
    if people.hosts[slot].clear_at > people.tally.now:
        clear_blood_at(people, keys, slot, people.tally.now)
