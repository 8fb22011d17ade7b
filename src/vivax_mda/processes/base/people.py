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
from vivax_mda.compute.hashing import exponential, int64, word
from vivax_mda.compute.inlining import inline

Slots = NDArray[np.uint32]
FIRST_STEP = 1 << 28  # the step at which day 0 begins, so that a time of 0 is long ago
RELAPSE = np.uint32(1 << 31)  # marks a starting brood that is not a primary infection
AVERAGE = 1 << 12  # a person's exposure, which is kept as a whole number
AT_ONCE = 256  # random numbers
_SPREAD = np.uint64(0x9E3779B1)


class People(NamedTuple):
    tally: Any  # a record of the replicate's counters
    names: NDArray[np.uint32]  # for each slot, 1 + the number of its person; 0 if free
    dormant: NDArray[np.int32]  # for each slot, its hypnozoites
    clear_at: NDArray[np.int32]  # for each slot, the first step that starts with no brood
    state: Any  # for each slot, a record of `exposure`, `ghosts`, `keep_until`, and more
    clearing: Any  # for each step from `tally.origin`: the `people` cleared, and their `exposure`
    hypnozoites: Slots  # the tally says how much of this array, and of the next three, is in use
    starting: Slots  # the step's new broods; read them with `host_of`
    waiting: Slots  # those with something due
    batch: Slots  # the people whom a hook is to act on
    work: Any  # a record of the step's Poisson `means`, those `drawn`, and scratch space


@inline
def drawn(people: People, draw: int) -> int:
    return int64(people.work.drawn[draw])


@inline
def lifelong(people: People, purpose: Any) -> Any:
    """The replicate's stream for a purpose. Its words are indexed by person."""
    return word(people.tally.seed, purpose)


@inline
def this_step(people: People, purpose: Any) -> Any:
    return word(lifelong(people, purpose), people.tally.now)


@inline
def slot_of(people: People, person: int, humans: int) -> Any:
    """With a slot for everybody it is their number; otherwise a hash table finds or takes one."""
    slot, name = np.uint64(person), np.uint32(person + 1)
    if len(people.names) < humans:
        last = np.uint64(len(people.names) - 1)
        slot = slot * _SPREAD & last
        while people.names[slot] != name and people.names[slot] != 0:
            slot = slot + np.uint64(1) & last
        people.tally.slots += people.names[slot] == 0
        people.names[slot] = name
    return np.uint32(slot)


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
def add_hypnozoites(people: People, slot: Any, number: int) -> None:
    first = people.tally.hypnozoites
    if first + number + 2 * WIDTH > len(people.hypnozoites):
        raise OverflowError("more hypnozoites in one step than there is room for")
    fill(people.hypnozoites, first, slot)  # the next batch overwrites what is too much
    fill(people.hypnozoites, first + WIDTH, slot)
    for start in range(first + 2 * WIDTH, first + number, WIDTH):
        fill(people.hypnozoites, start, slot)
    people.tally.hypnozoites = first + number
    people.dormant[slot] += number


@inline
def kill_hypnozoites(people: People, slot: Any, number: int) -> None:
    people.dormant[slot] -= number
    people.state[slot].ghosts += number
    people.tally.ghosts += number


@inline
def host_of(people: People, brood: int) -> Any:
    """The slot of a starting brood."""
    return np.uint32(people.starting[np.uint64(brood)] % RELAPSE)


@inline
def infect(people: People, keys: Any, slot: Any, stream: Any, index: int) -> None:
    """An infection brings a primary brood and a geometric batch of hypnozoites."""
    batch = int64(keys.batches[word(stream, index) >> np.uint64(52)])
    if batch < 0:
        batch = int(exponential(stream, index) * keys.batch_scale)
    add_hypnozoites(people, slot, batch)
    people.starting[np.uint64(people.tally.starting)] = slot
    people.tally.starting += 1


@inline
def clear_blood_at(people: People, keys: Any, slot: Any, after: int) -> None:
    """Change somebody's `clear_at`, and keep the counts in step."""
    before, people.clear_at[slot] = int64(people.clear_at[slot]), after
    now, origin, last = people.tally.now, people.tally.origin, len(people.clearing) - 1
    old, new = np.uint64(min(max(before, now) - origin, last)), np.uint64(min(after - origin, last))
    change = int64(after > now) - int64(before > now)
    people.clearing[old].people -= 1
    people.clearing[new].people += 1
    people.tally.blood_stage += change
    if keys.uneven:
        exposure = people.state[slot].exposure
        people.clearing[old].exposure -= exposure
        people.clearing[new].exposure += exposure
        people.tally.infected_exposure += change * exposure


@inline
def clear_blood(people: People, keys: Any, slot: Any) -> None:
    if people.clear_at[slot] > people.tally.now:
        clear_blood_at(people, keys, slot, people.tally.now)
