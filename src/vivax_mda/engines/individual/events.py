"""The individual engine's kernel, which steps one replicate.

Parasites leave a pool by *darts*: a Poisson number, of mean rate × time × size, thrown at
random places. A parasite hit twice leaves once, so each stays with chance exp(-rate × time)
exactly. `tests/plain_individual.py` is the same model written plainly.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint32, uint64
from numpy.typing import NDArray

from vivax_mda.compute.elementary import log
from vivax_mda.compute.jit import inline, kernel, subroutine
from vivax_mda.compute.lanes import (
    Lanes,
    lane,
    like,
    loader,
    prefetch,
    store,
    to_float,
    to_int,
    with_lane,
)
from vivax_mda.compute.samplers import poisson
from vivax_mda.compute.streams import Stream, next_bits, uniform
from vivax_mda.engines.ensemble import (
    BITES,
    BLOOD_STAGE,
    INFECTED_MOSQUITOES,
    LIVER_STAGE,
    RELAPSES,
    Stretch,
)
from vivax_mda.engines.individual.population import (
    ALL_BITES,
    ALL_RELAPSES,
    BROOD,
    BROODS,
    CLEAR_SINCE,
    HYPNOZOITES,
    LATE_LOCAL_BITES,
    MOSQUITO_E,
    MOSQUITO_I,
    MOSQUITO_S,
    PEOPLE_INFECTED,
    PROTECTION_ENDS,
    Population,
    Words,
)
from vivax_mda.engines.mosquito_step import Mosquitoes, step_mosquitoes
from vivax_mda.model.scenario import Rates
from vivax_mda.model.transitions import local_force
from vivax_mda.model.within_host import bite_at

WIDTH = 16  # the lanes of a replicate's stream, which make random words in bulk
load = loader(WIDTH)
BATCH = 64 * WIDTH  # events whose random words are made together
_CACHED = 250_000  # a pool larger than this does not stay in the CPU's own cache
_LOOK_AHEAD = 48
# A step's Poisson counts are drawn together, each in a lane.
_CLEARING, _RELAPSING, _PASSING, _DYING, _LOCAL_BITES, _IMPORTED_BITES = range(6)
STREAM_WORDS = 4 * WIDTH


class Span(NamedTuple):
    """The mean darts at one parasite in a length of time. The first kind to hit it decides."""

    clearing: float  # a brood
    relapsing: float  # a hypnozoite, which is a brood at the end,
    passing: float  # or has activated and been cleared already,
    dying: float  # or has died


@inline
def _span(rates: Rates, time: float) -> Span:
    leaving = rates.activation + rates.hypnozoite_death
    relapsing = -math.log1p(-bite_at(rates, time).relapsing)
    activating = -math.log1p(rates.activation / leaving * math.expm1(-leaving * time))
    passing, dying = max(activating - relapsing, 0.0), max(leaving * time - activating, 0.0)
    return Span(rates.recovery * time, relapsing, passing, dying)


@kernel
def advance(
    people: Population,
    rates: Rates,
    stretch: Stretch,
    begin: int,
    counts: NDArray[np.int32],
    infections: NDArray[np.float64],
    column: int,
    words: Words,
) -> int:
    """Step from index `begin`. Returns where it stopped: early if the pools need more room."""
    tally, steps = people.tally, len(stretch.record_rows)
    whole, half = _span(rates, stretch.step), _span(rates, stretch.step / 2)
    seeds = people.stream
    stream = load(seeds, 0), load(seeds, WIDTH), load(seeds, 2 * WIDTH), load(seeds, 3 * WIDTH)
    zeros = to_float(like(stream[0], 0))
    stopped = steps
    for index in range(begin, steps):
        now = stretch.first_step + index
        if tally[HYPNOZOITES] + tally[BROODS] + tally[MOSQUITO_E] + tally[MOSQUITO_I] > 0:
            tally[CLEAR_SINCE] = now + 1
        elif rates.importation == 0:
            break
        exposure = stretch.humans * stretch.step
        local_mean = exposure * local_force(rates, tally[MOSQUITO_I] / stretch.humans)
        imported_mean = exposure * rates.importation
        if not _has_room(people, rates, whole, local_mean + imported_mean):
            stopped = index
            break

        stream = _step_mosquitoes(tally, rates, stretch, index, zeros, stream)
        means = _dart_means(zeros, whole, tally[BROODS], tally[HYPNOZOITES])
        bits, stream = next_bits(stream)
        means = with_lane(means, _LOCAL_BITES, local_mean)
        drawn = poisson(with_lane(means, _IMPORTED_BITES, imported_mean), bits)
        stream = _age(people, int64(0), int64(0), drawn, now, words, stream)

        local_bites = int64(lane(drawn, _LOCAL_BITES))
        imported_bites = int64(lane(drawn, _IMPORTED_BITES))
        if now >= stretch.local_from:
            tally[LATE_LOCAL_BITES] += local_bites
        if local_bites + imported_bites > 0:
            broods, hypnozoites = tally[BROODS], tally[HYPNOZOITES]
            stream = _bite(people, rates, local_bites + imported_bites, now, words, stream)
            # Bites fall in mid-step on average, so what they bring ages by half a step.
            means = _dart_means(
                zeros, half, tally[BROODS] - broods, tally[HYPNOZOITES] - hypnozoites
            )
            bits, stream = next_bits(stream)
            stream = _age(people, broods, hypnozoites, poisson(means, bits), now, words, stream)

        row = stretch.record_rows[index]
        if row >= 0:
            counts[row, BLOOD_STAGE, column] = tally[PEOPLE_INFECTED]
            counts[row, LIVER_STAGE, column] = _carriers(people.loads) - tally[PEOPLE_INFECTED]
            counts[row, INFECTED_MOSQUITOES, column] = tally[MOSQUITO_E] + tally[MOSQUITO_I]
            infections[row, BITES, column] = tally[ALL_BITES]
            infections[row, RELAPSES, column] = tally[ALL_RELAPSES]
    for part, lanes in enumerate(stream):
        store(seeds, part * WIDTH, lanes)
    return stopped


@inline
def _has_room(people: Population, rates: Rates, span: Span, mean_bites: float) -> bool:
    """Room for more than any step could bring; `_bite` and `_age` check again."""
    hypnozoites, broods = people.tally[HYPNOZOITES], people.tally[BROODS]
    arriving = (2 * mean_bites + 100) * (1 + rates.per_bite) + 2 * WIDTH
    waking = 2 * hypnozoites * span.relapsing
    return bool(
        hypnozoites + arriving < len(people.hypnozoites)
        and broods + arriving + waking < len(people.broods)
    )


@inline
def _step_mosquitoes(
    tally: Any, rates: Rates, stretch: Stretch, index: int, zeros: Lanes, stream: Stream
) -> Stream:
    """The mean-field engine's step, of which lane 0 is kept."""
    none = to_int(zeros)
    before = Mosquitoes(
        none + tally[MOSQUITO_S], none + tally[MOSQUITO_E], none + tally[MOSQUITO_I]
    )
    prevalence = zeros + tally[PEOPLE_INFECTED] / stretch.humans
    after, stream = step_mosquitoes(rates, stretch, index, before, prevalence, stream)
    tally[MOSQUITO_S] = lane(after.susceptible, 0)
    tally[MOSQUITO_E] = lane(after.exposed, 0)
    tally[MOSQUITO_I] = lane(after.infectious, 0)
    return stream


@inline
def _dart_means(zeros: Lanes, span: Span, broods: int, hypnozoites: int) -> Lanes:
    means = with_lane(zeros, _CLEARING, broods * span.clearing)
    means = with_lane(means, _RELAPSING, hypnozoites * span.relapsing)
    means = with_lane(means, _PASSING, hypnozoites * span.passing)
    return with_lane(means, _DYING, hypnozoites * span.dying)


@inline
def _below(size: int, word: Any) -> Any:
    """A random index. It is unsigned, which spares Numba a test for negative ones."""
    return (uint64(size) * uint64(word)) >> uint64(32)


@inline
def _owner(pool: Words, place: int, loads: Words) -> Any:
    """Also sends for the load of an owner further on, if loads are too many for the cache."""
    if len(loads) > _CACHED:
        prefetch(loads, pool[uint64(min(place + _LOOK_AHEAD, len(pool) - 1))])
    return pool[uint64(place)]


@inline
def _unprotected(people: Population, owner: Any, now: int, any_protected: bool) -> bool:
    return not any_protected or people.protected_until[owner] <= now


@subroutine
def _throw(pool: Words, left: int, darts: int, words: Words, stream: Stream) -> tuple[int, Stream]:
    """Move each parasite that is hit behind those `left`, and return how many are left then."""
    unhit = uint64(left)
    for thrown in range(0, darts, BATCH):
        batch = min(BATCH, darts - thrown)
        for start in range(0, batch, WIDTH):
            bits, stream = next_bits(stream)
            store(words, start, bits)
        for dart in range(batch):
            if len(pool) > _CACHED:
                prefetch(pool, _below(len(pool), words[min(dart + _LOOK_AHEAD, batch - 1)]))
            place = _below(len(pool), words[dart])
            if place < unhit:
                unhit -= uint64(1)
                pool[place], pool[unhit] = pool[unhit], pool[place]
    return int64(unhit), stream


@subroutine
def _age(
    people: Population,
    first_brood: int,
    first_hypnozoite: int,
    darts: Lanes,
    now: int,
    words: Words,
    stream: Stream,
) -> Stream:
    """Throw the darts of a `Span` at the parasites from these places in the pools onward."""
    loads, tally = people.loads, people.tally
    infected, any_protected = tally[PEOPLE_INFECTED], now < tally[PROTECTION_ENDS]

    pool = people.broods[first_brood : tally[BROODS]]
    left, stream = _throw(pool, len(pool), int64(lane(darts, _CLEARING)), words, stream)
    for place in range(left, len(pool)):
        owner = _owner(pool, place, loads)
        loads[owner] -= uint32(BROOD)
        infected -= loads[owner] < BROOD
    broods = uint64(first_brood + left)

    pool = people.hypnozoites[first_hypnozoite : tally[HYPNOZOITES]]
    not_relapsing, stream = _throw(pool, len(pool), int64(lane(darts, _RELAPSING)), words, stream)
    not_activated, stream = _throw(pool, not_relapsing, int64(lane(darts, _PASSING)), words, stream)
    dormant, stream = _throw(pool, not_activated, int64(lane(darts, _DYING)), words, stream)
    if first_brood + left + len(pool) - not_relapsing >= len(people.broods):
        raise OverflowError("more relapses in one step than there is room for")
    for place in range(dormant, not_relapsing):
        loads[_owner(pool, place, loads)] -= uint32(1)
    for owner in pool[not_activated:not_relapsing]:
        tally[ALL_RELAPSES] += _unprotected(people, owner, now, any_protected)
    for place in range(not_relapsing, len(pool)):
        owner = _owner(pool, place, loads)
        relapse = _unprotected(people, owner, now, any_protected)
        infected += relapse & (loads[owner] < BROOD)
        loads[owner] += uint32(BROOD * relapse - 1)
        people.broods[broods] = owner
        broods += uint64(relapse)

    tally[ALL_RELAPSES] += int64(broods) - first_brood - left
    tally[HYPNOZOITES], tally[BROODS] = first_hypnozoite + dormant, broods
    tally[PEOPLE_INFECTED] = infected
    return stream


@subroutine
def _bite(
    people: Population, rates: Rates, bites: int, now: int, words: Words, stream: Stream
) -> Stream:
    """Each bite brings a primary infection and a geometric batch of hypnozoites."""
    loads, tally = people.loads, people.tally
    hypnozoites, broods, infected = tally[HYPNOZOITES], tally[BROODS], 0
    any_protected = now < tally[PROTECTION_ENDS]
    per_log = -1 / math.log1p(1 / rates.per_bite)
    for done in range(0, bites, WIDTH):
        bits, stream = next_bits(stream)
        store(words, 0, bits)
        bits, stream = next_bits(stream)
        batches = to_int(log(uniform(bits)) * per_log)
        for bite in range(min(WIDTH, bites - done)):
            owner, batch = _below(len(loads), words[bite]), int64(lane(batches, bite))
            if hypnozoites + batch + 2 * WIDTH > len(people.hypnozoites) or broods >= len(
                people.broods
            ):
                raise OverflowError("more bites in one step than there is room for")
            # Whole vectors are written; the next bite overwrites what is too much.
            for start in range(hypnozoites, hypnozoites + batch + 1, 2 * WIDTH):
                store(people.hypnozoites, start, like(bits, owner))
                store(people.hypnozoites, start + WIDTH, like(bits, owner))
            hypnozoites += batch
            primary = _unprotected(people, owner, now, any_protected)
            infected += primary & (loads[owner] < BROOD)
            loads[owner] += uint32(BROOD * primary + batch)
            people.broods[uint64(broods)] = owner
            broods += primary
    tally[ALL_BITES] += broods - tally[BROODS]
    tally[HYPNOZOITES], tally[BROODS] = hypnozoites, broods
    tally[PEOPLE_INFECTED] += infected
    return stream


@subroutine
def _carriers(loads: Words) -> int:
    total = 0
    for person in range(len(loads)):
        total += loads[person] > 0
    return total
