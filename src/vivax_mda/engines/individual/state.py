"""The layout of one replicate's state, with what the mechanisms declare.

Only people who have been bitten lately have a state, in a *slot*, and a step costs only as much
as its events. Times are in steps, unless a name says otherwise.

The engine often takes several short loops over a list where one would do. A processor can then
wait for many people's memory at once, which it cannot while it works out where to write.
"""

from typing import Annotated, Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.bulk import WIDTH
from vivax_mda.basics.compute.hashing import int64
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.views import ArrayOf, View
from vivax_mda.model.mechanisms import MECHANISMS, AllKeys
from vivax_mda.model.population import AGE_CLASSES, EXPOSURE_CLASSES, MOST_STRATA

FIRST_STEP = 1 << 28  # the step at which day 0 begins, so that a time of 0 is long ago
# A primary infection is its host's slot. A hypnozoite, or its brood, has a multiple of this added.
RELAPSE = np.uint32(1 << limits.HUMANS.bit_length())
AVERAGE = 1 << 12  # the infectiousness of an average person, which is kept as a whole number
GUIDES, AGE_RANKS = 2048, 4096
_SPREAD = np.uint64(0x9E3779B1)


def _record(fields: dict[str, Any]) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# A verb counts each of these, and a mechanism may add its own.
COUNTERS = (
    *("doses", "radical_cure_doses", "doses_to_carriers", "first_doses", "treatments", "tests"),
    *("illnesses", "cases", "local_bites", "primary_infections", "relapses"),
    *(name for mechanism in MECHANISMS for name in mechanism.counters),
)
MOSQUITOES = ("susceptible_mosquitoes", "exposed_mosquitoes", "infectious_mosquitoes")
COUNTS = _record(dict.fromkeys(COUNTERS, np.int64))
LEVELS = _record(
    dict.fromkeys(("blood_stage", "liver_stage", "infectiousness", "clear_since"), np.int64)
    | dict.fromkeys(MOSQUITOES, np.int64)
    # For calibration: running totals of bites, weighed by how much they are likely to cause.
    | dict.fromkeys(("bites_for_people", "bites_for_mosquitoes"), float)
)
LOG = _record({"counts": COUNTS, "levels": LEVELS})
PERSON = _record(
    {
        "exposure": np.float32,  # ζψ
        "infectiousness": np.int32,  # that, times the density of their newest brood and AVERAGE
        "protected_until": np.int32,
        "keep_until": np.int32,
        "killing": np.float32,  # the chance that each hypnozoite is about to be killed
        "awaited": np.uint16,  # a bit for each action
        "exposure_class": np.uint8,
        "age_class": np.uint8,
        "rounds_seen": np.uint8,
        "extra_doses": np.int8,  # of rounds, beyond those that they would have had uninfected
        "state": _record(
            {name: kind for each in MECHANISMS for name, kind in each.person_state.items()}
        ),
    }
)
BITE = _record(
    {"is_imported": bool, "starts_brood": bool, "hypnozoites": np.int64, "latent_days": float}
)
BROOD = _record({"density": np.float32, "virulence": float})
APPOINTMENT = _record({"time": float, "slot": np.uint32, "action": np.uint32})
CLEARING = _record({"people": np.int64, "infectiousness": np.int64})
BY_AGE = _record({"illnesses": float, "infected": float, "density": float})
# To pick a stratum from a random word, by its share of the people or of the bites.
PICKER = _record(
    {
        "words_before": (np.int64, MOST_STRATA + 1),
        "crowding": (np.int64, MOST_STRATA),  # its people for each of its words, times 2³²
        "guide": (np.uint8, GUIDES),  # the stratum in which each of some even words lies
    }
)
_SITE_STATE = _record({name: kind for each in MECHANISMS for name, kind in each.site_state.items()})


class Population(View):
    """Who is bitten how much. People are numbered in the order of their exposure."""

    humans: int
    uneven: bool  # by exposure
    by_age: bool  # whether biting is uneven by age
    mean_age: float
    most_biting: float  # the largest ψ
    by_people: Annotated[Any, PICKER]
    by_bites: Annotated[Any, PICKER]
    first_person: Annotated[Any, (np.int64, MOST_STRATA)]
    exposure: Annotated[Any, (np.float32, MOST_STRATA)]
    exposure_class: Annotated[Any, (np.uint8, MOST_STRATA)]
    biting_by_age: Annotated[Any, (np.float32, AGE_CLASSES)]
    age_class: Annotated[Any, (np.uint8, AGE_RANKS)]


class Site(View):
    """What mechanisms see: `verbs.Site` explains it."""

    counts: Annotated[Any, COUNTS]
    campaign_has_begun: bool
    local_force: float
    imported_force: float
    exposure_by_class: Annotated[Any, (float, EXPOSURE_CLASSES)]
    biting_by_age: Annotated[Any, (float, AGE_CLASSES)]
    state: Annotated[Any, _SITE_STATE]


_SINGLE_VALUES = (int, float, bool, str, float | None)
# The scenario's keys that hold one value, as mechanisms read them.
Keys: Any = type(
    "Keys",
    (View,),
    {
        "__module__": __name__,
        "__annotations__": {
            name: field.annotation
            for name, field in AllKeys.model_fields.items()
            if field.annotation in _SINGLE_VALUES
        },
    },
)


class Rules(View):
    """What holds for a stretch of time: before the campaign's start, or from it on."""

    keys: Keys
    is_on: Annotated[Any, (np.uint8, len(MECHANISMS))]
    hooks_bites: bool
    hooks_broods: bool
    hooks_quarters: bool


class Plan(View):
    """The steps to take. All the replicates of a campaign share it."""

    step: float  # in days
    steps_per_day: float
    first_step: int
    campaign_starts: int
    before: Rules
    during: Rules
    rounds: int
    round_steps: Annotated[Any, (np.int64, limits.ROUNDS + 1)]
    coverage_scores: Annotated[Any, (float, limits.ROUNDS)]
    remembered_steps: int  # for which people keep a slot after their last brood
    infecting: float
    exposing: float
    importation: float
    # The mean hits on one hypnozoite in a step, and in half of one: see `liver.py`.
    activating: Annotated[Any, (float, 2)]
    dying: Annotated[Any, (float, 2)]
    leaving: float
    batch_scale: float
    saturation: float  # the mean broods of an average person, if bites are to be weighed; or 0
    samples_ages: bool  # whether `People.by_age` counts the infected once a month
    # For each step:
    births_per_head: Annotated[Any, ArrayOf(float)]
    arrivals: Annotated[Any, ArrayOf(float)]
    record_rows: Annotated[Any, ArrayOf(np.int64)]
    local_forces: Annotated[Any, ArrayOf(float)]  # none, unless they are prescribed
    imported_forces: Annotated[Any, ArrayOf(float)]


class People(View):
    """One replicate."""

    population: Population
    site: Site
    counts_in_a_row: Annotated[Any, ArrayOf(np.int64)]  # the memory of `site.counts`
    plan: Plan
    rules: Rules  # those that hold now
    levels: Annotated[Any, LEVELS]
    log: Annotated[Any, ArrayOf(LOG)]
    by_age: Annotated[Any, (BY_AGE, AGE_CLASSES)]
    are_alike: bool  # if so, nobody has traits, and infectiousness follows from the count

    now: int
    clock: float  # the time of the event at hand
    in_mid_step: bool  # if so, that event is at any time within half a step of the clock
    rounds_given: int
    protection_ends: int
    rounds_protect_until: int
    local_force: float  # bites a person and day
    imported_force: float
    quarter: Annotated[Any, _record({"steps": np.int64, "local": float, "imported": float})]
    mosquito_factors: Annotated[Any, ArrayOf(float)]  # by month from day 0
    import_factors: Annotated[Any, ArrayOf(float)]
    # Among linked sites: see `exchange.py`.
    linked_share: float  # of the calibrated imports, to which `import_factors` do not apply
    linked_imports: float  # what comes in their place, relative to the calibrated imports
    steps_held_back: int  # at the plan's end, until the sites have exchanged their forces
    present_factor: float  # on the living mosquitoes, which lags behind that on their births

    seed: np.uint64
    step_seed: np.uint64
    stream: np.uint64  # from which verbs draw
    randoms: Annotated[Any, (np.uint32, 512)]
    randoms_drawn: int
    randoms_used: int
    drawn: Annotated[Any, (np.int32, WIDTH)]  # the step's random counts: see `draws.py`

    # For each slot. One more, the stand-in, is for somebody who has no state.
    slots: int
    stand_in: int
    lookup: Annotated[Any, ArrayOf(np.uint32)]  # a hash table of 1 + slot; empty if all have one
    names: Annotated[Any, ArrayOf(np.uint32)]  # 1 + the person's number
    clear_at: Annotated[Any, ArrayOf(np.int32)]  # the first step that starts with no brood
    dormant: Annotated[Any, ArrayOf(np.int32)]  # hypnozoites
    cures: Annotated[Any, ArrayOf(np.uint8)]
    persons: Annotated[Any, ArrayOf(PERSON)]

    calendar_starts: int
    calendar: Annotated[Any, ArrayOf(CLEARING)]  # who is cleared in each step

    pool_size: int
    all_dormant: int  # those in the pool that no cure has killed
    has_latent: bool
    is_thinning: bool  # whether anybody's `killing` is set
    pool: Annotated[Any, ArrayOf(np.uint32)]
    wakes_at: Annotated[Any, ArrayOf(np.int32)]  # beside the pool, if `has_latent`

    appointment_count: int
    appointments: Annotated[Any, ArrayOf(APPOINTMENT)]

    # Scratch space. Its arrays are shared: see `room.py`.
    bites_due: float
    blank: Annotated[Any, PERSON]
    counted_before_visit: Annotated[Any, (np.int64, len(COUNTERS))]
    counted_before_round: Annotated[Any, (np.int64, len(COUNTERS))]
    bite: Annotated[Any, BITE]
    brood: Annotated[Any, BROOD]
    brood_count: int
    broods: Annotated[Any, ArrayOf(np.uint32)]  # the step's new ones; read them with `host_of`
    chosen: Annotated[Any, ArrayOf(np.uint32)]  # the people who are bitten, or in a round
    words: Annotated[Any, ArrayOf(np.uint32)]
    found: Annotated[Any, ArrayOf(np.uint32)]
    spare: Annotated[Any, ArrayOf(np.uint32)]
    densities: Annotated[Any, ArrayOf(np.float32)]
    due: Annotated[Any, ArrayOf(APPOINTMENT)]


@inline
def host_of(brood: Any) -> Any:
    """The slot of a new brood, or of a hypnozoite."""
    return np.uint32(brood % RELAPSE)


@inline
def place_in_lookup(people: People, number: int) -> Any:
    """Where somebody's slot is listed, or else where it would be."""
    lookup, names, name = people.lookup, people.names, np.uint32(number + 1)
    last = np.uint64(len(lookup) - 1)
    place = np.uint64(number) * _SPREAD & last
    while lookup[place] and names[np.uint32(lookup[place] - 1)] != name:
        place = place + np.uint64(1) & last
    return place


@inline
def slot_of(people: People, number: int) -> Any:
    """Newcomers take the next slot, so those in use lie together."""
    if len(people.lookup) == 0:
        return np.uint32(number)
    place = place_in_lookup(people, number)
    if people.lookup[place] == 0:
        if people.slots == people.stand_in:
            raise OverflowError("more people bitten in one step than there is room for")
        people.names[np.uint64(people.slots)] = number + 1
        people.slots += 1
        people.lookup[place] = people.slots
    return np.uint32(people.lookup[place] - 1)


@inline
def known_slot(people: People, number: int) -> int:
    """-1 for somebody who has none."""
    if len(people.lookup) == 0:
        return number
    return int64(people.lookup[place_in_lookup(people, number)]) - 1


@inline
def is_carrier(people: People, slot: Any) -> bool:
    return people.clear_at[slot] > people.now or people.dormant[slot] > 0


@inline
def keep_until(people: People, slot: Any, step: int) -> None:
    """Somebody with no parasites loses their slot in time, but not before this step."""
    person = people.persons[slot]
    person.keep_until = max(person.keep_until, step + 1)
