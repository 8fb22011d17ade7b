"""The blood-stage infections of a replicate.

A person's broods are cleared together, so all that matters about them is when the last one ends.
A calendar holds how many people are cleared in each step, and how infectious they are.
"""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.bulk import fill_random, fill_waits, sift_pairs
from vivax_mda.basics.compute.bulk_lanes import STRIDE, load_stride
from vivax_mda.basics.compute.elementary import log
from vivax_mda.basics.compute.hashing import int64
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.lanes import fma, store, to_word
from vivax_mda.basics.compute.streams import uniform
from vivax_mda.engines.individual.state import AVERAGE, People, host_of

_HIGHEST_DENSITY, _HALF = 8.0, np.float32(0.5)


@inline
def start_broods(people: People, stream: Any, mean_steps: float, soonest: float) -> None:
    """Start `people.broods`, with their `densities`. The newest sets its host's density."""
    broods, count, densities = people.broods, people.brood_count, people.densities
    ends, old_ends, added, removed = people.words, people.found, people.chosen, people.spare
    whole, last = int(soonest), _last_step(people)
    fill_random(ends, count, stream)
    for first in range(0, count, STRIDE):
        density = min(max(load_stride(densities, first), 0.0), _HIGHEST_DENSITY)
        waits = fma(log(uniform(load_stride(ends, first))) * density, -mean_steps, soonest - whole)
        store(ends, first, min(to_word(waits) + whole, last))
        store(densities, first, density * AVERAGE)
    persons, clear_at, now = people.persons, people.clear_at, np.uint32(people.now)
    for each in range(np.uint64(count)):
        slot = host_of(broods[each])
        person, old_end = persons[slot], max(np.uint32(clear_at[slot]), now)
        old_ends[each], removed[each] = old_end, person.infectiousness
        clear_at[slot] = ends[each] = max(old_end, ends[each])
        person.infectiousness = added[each] = np.int32(person.exposure * densities[each] + _HALF)
    calendar, origin, change = people.calendar, people.calendar_starts, 0
    for each in range(np.uint64(count)):
        old, new = int64(removed[each]), int64(added[each])
        _reschedule(calendar, old_ends[each] - origin, old, ends[each] - origin, new)
        change += new - old
    people.levels.infectiousness += change


@inline
def start_broods_alike(people: People, stream: Any, mean_steps: float, soonest: float) -> None:
    """A faster `start_broods`, for where everybody is as infectious."""
    broods, count, clear_at = people.broods, people.brood_count, people.clear_at
    ends, old_ends = people.words, people.found
    fill_waits(ends, count, stream, mean_steps, soonest, _last_step(people))
    for each in range(np.uint64(count)):
        slot = host_of(broods[each])
        old_ends[each] = old_end = clear_at[slot]
        clear_at[slot] = max(old_end, np.int32(ends[each]))
    # Only a brood that outlasts its host's others changes the calendar.
    calendar, now, first = people.calendar, people.now, people.calendar_starts
    for each in range(np.uint64(sift_pairs(old_ends, ends, count, old_ends, ends))):
        calendar[np.uint64(max(old_ends[each], now) - first)].people -= 1
        calendar[np.uint64(ends[each] - first)].people += 1


@inline
def clear_blood(people: People, slot: Any, works: bool, step: int) -> None:
    """If it `works`, end somebody's broods by this step."""
    now, first = people.now, people.calendar_starts
    old_end, infectiousness = people.clear_at[slot], people.persons[slot].infectiousness
    people.clear_at[slot] = new_end = min(old_end, step) if works else old_end
    old_place, new_place = max(old_end, now) - first, max(new_end, now) - first
    _reschedule(people.calendar, old_place, infectiousness, new_place, infectiousness)


@inline
def count_cleared(people: People) -> None:
    """Somebody newly infected was taken off the present step, and so counts as minus one."""
    due, levels = people.calendar[np.uint64(people.now - people.calendar_starts)], people.levels
    levels.blood_stage -= due.people
    levels.infectiousness -= due.infectiousness
    due.people = due.infectiousness = 0
    if people.are_alike:
        levels.infectiousness = AVERAGE * levels.blood_stage


@inline
def _last_step(people: People) -> int:
    """The calendar's, which a run never reaches."""
    return people.calendar_starts + len(people.calendar) - 1


@inline
def _reschedule(calendar: Any, old_place: int, old: int, new_place: int, new: int) -> None:
    """`old` and `new` are the person's infectiousness."""
    before, after = calendar[np.uint64(old_place)], calendar[np.uint64(new_place)]
    before.people -= 1
    before.infectiousness -= old
    after.people += 1
    after.infectiousness += new
