"""Give a replicate its memory, and make room for it as it grows."""

import threading
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from vivax_mda.basics.compute.arrays import aligned, copy_of
from vivax_mda.basics.compute.bulk import WIDTH
from vivax_mda.basics.compute.jit import kernel
from vivax_mda.engines.individual.liver import KILLED, is_alive
from vivax_mda.engines.individual.state import (
    APPOINTMENT,
    COUNTERS,
    PERSON,
    People,
    Site,
    host_of,
    slot_of,
)
from vivax_mda.model.verbs import ACTIONS

SPARE_SLOTS = 512
_SCRATCH_ROWS = 6
_IN_USE: WeakValueDictionary[int, Any] = WeakValueDictionary()  # scratch space, by thread
_BY_SLOT = ("lookup", "names", "clear_at", "dormant", "cures", "persons")


def allocate(people: People, carriers: float, hypnozoites: float) -> None:
    """Give them empty slots and an empty pool, with room for about so many."""
    humans, slots = int(people.population.humans), int(3 * carriers) + SPARE_SLOTS
    everybody = 1.5 * slots >= humans
    slots = humans if everybody else slots
    people.slots, people.stand_in = slots if everybody else 0, slots
    length = slots + WIDTH  # with the stand-in, and for vectors that reach past the last
    people.lookup = np.zeros(0 if everybody else 1 << (3 * slots // 2).bit_length(), np.uint32)
    people.names = np.arange(1, length + 1, dtype=np.uint32)
    people.clear_at, people.dormant = np.zeros(length, np.int32), np.zeros(length, np.int32)
    people.cures, people.persons = np.zeros(length, np.uint8), np.zeros(length, PERSON)
    pool = int(3 * hypnozoites) + 8192
    people.pool, people.wakes_at = np.empty(pool, np.uint32), np.empty(pool, np.int32)
    people.appointments = np.empty(length * len(ACTIONS), APPOINTMENT)
    events = int(2 * people.bites_due + 3 * pool * people.plan.leaving) + 4096
    scratch, people.due = _scratch(max(length, events) + WIDTH, len(people.appointments))
    people.broods, people.chosen, people.words, people.found, people.spare = scratch[:5]
    people.densities = scratch[5].view(np.float32)


def _scratch(length: int, appointments: int) -> tuple[Any, Any]:
    """Rows of words, and room for the appointments that are due.

    Nothing stays there from step to step, so all the replicates and sites of a thread share it.
    """
    rows = _SCRATCH_ROWS * (length + -length % WIDTH)
    words = rows + appointments * APPOINTMENT.itemsize // 4
    whole = _IN_USE.get(threading.get_ident())
    if whole is None or len(whole) < words + WIDTH:
        whole = _IN_USE[threading.get_ident()] = np.empty(2 * words, np.uint32)
    space = aligned(whole)[:words]
    return space[:rows].reshape(_SCRATCH_ROWS, -1), space[rows:].view(APPOINTMENT)


def attach_site(people: People, site: Site) -> None:
    people.site = site = site.copy()
    people.counts_in_a_row = np.frombuffer(site.memory, np.int64, len(COUNTERS))


def copied(people: People) -> People:
    twin = people.copy()
    attach_site(twin, people.site)
    for name in (*_BY_SLOT, "calendar"):
        setattr(twin, name, copy_of(getattr(people, name)))
    twin.pool = _copy_first(people.pool, people.pool_size)
    twin.wakes_at = _copy_first(people.wakes_at, people.pool_size if people.has_latent else 0)
    twin.appointments = _copy_first(people.appointments, people.appointment_count)
    return twin


def _copy_first(array: Any, count: int) -> Any:
    copy = np.empty_like(array)
    copy[:count] = array[:count]
    return copy


def with_room(people: People) -> People:
    """A successor with room for the step that is due, and without those who can be forgotten."""
    roomy, kept = people.copy(), _list_needed(people)
    roomy.bites_due = bites = 2 * people.bites_due
    per_bite = 1 + people.plan.before.keys.hypnozoites_per_bite
    allocate(roomy, kept + bites, people.pool_size + bites * per_bite)
    _move(people, roomy, kept)
    return roomy


@kernel
def _list_needed(people: People) -> int:
    kept, now = 0, people.now
    for slot in range(people.slots):
        person = people.persons[slot]
        lately = max(people.clear_at[slot] + people.plan.remembered_steps, person.keep_until) > now
        people.chosen[kept] = slot
        kept += lately or people.dormant[slot] > 0 or person.awaited != 0
    return kept


@kernel
def _move(old: People, new: People, kept: int) -> None:
    moved_to = old.found
    for slot in old.chosen[:kept]:
        moved = moved_to[slot] = slot_of(new, old.names[slot] - 1)
        new.clear_at[moved], new.dormant[moved] = old.clear_at[slot], old.dormant[slot]
        new.cures[moved], new.persons[moved] = old.cures[slot], old.persons[slot]
    for place in range(old.pool_size):
        hypnozoite = old.pool[place]
        slot, alive = host_of(hypnozoite), is_alive(old, hypnozoite)
        new.pool[place] = hypnozoite - slot + moved_to[slot] if alive else KILLED
        if old.has_latent:
            new.wakes_at[place] = old.wakes_at[place]
    for place in range(old.appointment_count):
        new.appointments[place] = old.appointments[place]
        new.appointments[place].slot = moved_to[old.appointments[place].slot]
