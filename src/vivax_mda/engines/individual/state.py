"""Lay out the state that the processes declare, and make room for it as it grows."""

from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.compute.bulk import WIDTH
from vivax_mda.compute.jit import kernel
from vivax_mda.processes import PROCESSES
from vivax_mda.processes.base.people import AT_ONCE, FIRST_STEP, People, slot_of
from vivax_mda.processes.base.process import Run

FULLEST = 0.6  # of a hash table
MOSQUITOES = ("susceptible_mosquitoes", "exposed_mosquitoes", "infectious_mosquitoes")
_COUNTERS = (
    *("slots", "hypnozoites", "starting", "waiting", "batch", "ghosts"),  # in use
    *(
        "origin",
        "now",
        "rounds_given",
        "clear_since",
        "blood_stage",
        "liver_stage",
        "infected_exposure",
    ),
    *MOSQUITOES,
    *(name for process in PROCESSES for name in process.counters),
)
_SETTINGS = (
    "local_force",
    "imported_force",
    "bites_due",
    *(name for process in PROCESSES for name in process.settings),
)
TALLY = np.dtype(
    [
        ("seed", "uint64"),
        *((name, "float64") for name in _SETTINGS),
        *((name, "int64") for name in _COUNTERS),
    ]
)
_FIELDS = (field for process in PROCESSES for field in process.person.items())
_PERSON = np.dtype(
    [("exposure", "int32"), ("ghosts", "int32"), ("keep_until", "int32"), *_FIELDS], align=True
)
_WORK = np.dtype(
    [
        ("means", "float32", WIDTH),
        ("drawn", "int32", WIDTH),
        ("words", "uint32", AT_ONCE),
        ("changes", "uint32", AT_ONCE + 1),
    ]
)


def keys_record(run: Run, remembered_days: float = 0) -> Any:
    """The scenario's numbers and the processes' constants, as the hooks read them."""
    round_steps = np.full(limits.ROUNDS + 1, -1)
    round_steps[: len(run.rounds)] = [FIRST_STEP + round(day / run.step) for day, _ in run.rounds]
    values: dict[str, Any] = {
        "step": run.step,
        "remembered_steps": round(remembered_days / run.step),
        "rounds": len(run.rounds),
        "round_steps": round_steps,
    }
    for name, field in type(run.scenario).model_fields.items():
        if field.annotation in (int, float):
            values[name] = field.annotation(getattr(run.scenario, name))
    for process in PROCESSES:
        values |= process.constants(run)
    arrays = {name: np.asarray(value) for name, value in values.items()}
    layout = [(name, array.dtype, array.shape) for name, array in arrays.items()]
    return np.array([tuple(values.values())], np.dtype(layout, align=True))[0]


def nobody(tally: Any, clearing: Any, humans: int, carriers: float, hypnozoites: float) -> People:
    """People with no parasites, and room for about so many."""
    slots = min(1 << int(2 * carriers + 512).bit_length(), humans + -humans % WIDTH)
    return People(
        tally=tally,
        names=np.zeros(slots, np.uint32)
        if slots < humans
        else np.arange(1, slots + 1, dtype=np.uint32),
        dormant=np.zeros(slots, np.int32),
        clear_at=np.zeros(slots, np.int32),
        state=np.zeros(slots, _PERSON),
        clearing=clearing,
        hypnozoites=np.empty(int(1.3 * hypnozoites) + 8192, np.uint32),
        starting=np.empty(int(tally["bites_due"] + hypnozoites / 16) + 1024, np.uint32),
        waiting=np.empty(slots, np.uint32),
        batch=np.empty(slots + 1, np.uint32),
        work=np.zeros(1, _WORK)[0],
    )


def with_room(people: People, keys: Any) -> People:
    """A copy with room for the step that is due, and without those who can be forgotten."""
    tally, state = people.tally.copy(), people.state
    needed = (
        np.maximum(people.clear_at + keys["remembered_steps"], state["keep_until"]) > tally["now"]
    )
    kept = np.flatnonzero(needed | (people.dormant + state["ghosts"] > 0))
    tally["bites_due"] *= 2
    hypnozoites = tally["hypnozoites"] + tally["bites_due"] * (1 + keys["hypnozoites_per_bite"])
    roomy = nobody(
        tally, people.clearing, keys["humans"], len(kept) + tally["bites_due"], hypnozoites
    )
    waking = int(3 * hypnozoites * keys["activating"][0])
    roomy = roomy._replace(starting=np.empty(len(roomy.starting) + waking, np.uint32))
    _move(people, roomy, kept, keys["humans"])
    return roomy


@kernel
def _move(old: People, new: People, kept: Any, humans: int) -> None:
    new.tally.slots = 0
    for slot in kept:
        moved = old.batch[slot] = slot_of(new, old.names[slot] - 1, humans)
        new.dormant[moved], new.clear_at[moved] = old.dormant[slot], old.clear_at[slot]
        new.state[moved] = old.state[slot]
    for place in range(old.tally.hypnozoites):
        new.hypnozoites[place] = old.batch[old.hypnozoites[place]]
    for place in range(old.tally.waiting):
        new.waiting[place] = old.batch[old.waiting[place]]
