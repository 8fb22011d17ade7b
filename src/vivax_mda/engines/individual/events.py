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
from vivax_mda.compute.lanes import Lanes, lane, like, loader, store, to_float, to_int, with_lane
from vivax_mda.compute.samplers import poisson
from vivax_mda.compute.streams import BIT_PATTERNS, Stream, next_bits, uniform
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
BATCH = 16 * WIDTH  # events whose random words are made together
STREAM_WORDS = 4 * WIDTH


class Span(NamedTuple):
    """What a length of time does to one parasite."""

    brood_darts: float
    hypnozoite_darts: float
    activated: int  # of 2**32 hypnozoites that leave, how many activate,
    relapsing: int  # and how many of those are still a brood at the end


@inline
def _span(rates: Rates, time: float) -> Span:
    leaving = rates.activation + rates.hypnozoite_death
    relapsing = bite_at(rates, time).relapsing / -math.expm1(-leaving * time)
    return Span(
        rates.recovery * time,
        leaving * time,
        int(BIT_PATTERNS * rates.activation / leaving),
        int(BIT_PATTERNS * relapsing),
    )


@kernel
def advance(
    people: Population,
    rates: Rates,
    stretch: Stretch,
    begin: int,
    counts: NDArray[np.int32],
    infections: NDArray[np.float32],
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
        drawn = poisson(with_lane(with_lane(means, 2, local_mean), 3, imported_mean), bits)
        stream = _clear_broods(people, 0, int64(lane(drawn, 0)), words, stream)
        stream = _wake_hypnozoites(people, 0, int64(lane(drawn, 1)), whole, now, words, stream)

        local_bites, imported_bites = int64(lane(drawn, 2)), int64(lane(drawn, 3))
        if now >= stretch.local_from:
            tally[LATE_LOCAL_BITES] += local_bites
        if local_bites + imported_bites > 0:
            broods, hypnozoites = tally[BROODS], tally[HYPNOZOITES]
            stream = _bite(people, rates, local_bites + imported_bites, now, words, stream)
            # Bites fall in mid-step on average, so what they bring ages by half a step.
            means = _dart_means(zeros, half, tally[BROODS] - broods, tally[HYPNOZOITES] - hypnozoites)
            bits, stream = next_bits(stream)
            drawn = poisson(means, bits)
            stream = _clear_broods(people, broods, int64(lane(drawn, 0)), words, stream)
            stream = _wake_hypnozoites(people, hypnozoites, int64(lane(drawn, 1)), half, now, words, stream)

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
    """Room for more than any step could bring; `_bite` and `_wake_hypnozoites` check again."""
    hypnozoites, broods = people.tally[HYPNOZOITES], people.tally[BROODS]
    arriving = (2 * mean_bites + 100) * (1 + rates.per_bite) + 2 * WIDTH
    waking = 2 * hypnozoites * span.hypnozoite_darts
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
    before = Mosquitoes(none + tally[MOSQUITO_S], none + tally[MOSQUITO_E], none + tally[MOSQUITO_I])
    prevalence = zeros + tally[PEOPLE_INFECTED] / stretch.humans
    after, stream = step_mosquitoes(rates, stretch, index, before, prevalence, stream)
    tally[MOSQUITO_S] = lane(after.susceptible, 0)
    tally[MOSQUITO_E] = lane(after.exposed, 0)
    tally[MOSQUITO_I] = lane(after.infectious, 0)
    return stream


@inline
def _dart_means(zeros: Lanes, span: Span, broods: int, hypnozoites: int) -> Lanes:
    means = with_lane(zeros, 0, broods * span.brood_darts)
    return with_lane(means, 1, hypnozoites * span.hypnozoite_darts)


@inline
def _fill(words: Words, count: int, stream: Stream) -> Stream:
    for start in range(0, count, WIDTH):
        bits, stream = next_bits(stream)
        store(words, start, bits)
    return stream


@inline
def _below(size: int, word: Any) -> Any:
    """A random index. It is unsigned, which spares Numba a test for negative ones."""
    return (uint64(size) * uint64(word)) >> uint64(32)


@inline
def _unprotected(people: Population, owner: Any, now: int, any_protected: bool) -> bool:
    return not any_protected or people.protected_until[owner] <= now


@subroutine
def _clear_broods(people: Population, first: int, darts: int, words: Words, stream: Stream) -> Stream:
    """Throw darts at the broods from index `first` on."""
    pool, loads = people.broods[first:], people.loads
    size = left = uint64(people.tally[BROODS] - first)
    recovered = 0
    for thrown in range(0, darts, BATCH):
        batch = min(BATCH, darts - thrown)
        stream = _fill(words, batch, stream)
        for dart in range(batch):
            place = _below(size, words[dart])
            if place < left:  # the places beyond stand for broods already hit
                left -= uint64(1)
                owner, pool[place] = pool[place], pool[left]
                loads[owner] -= uint32(BROOD)
                recovered += loads[owner] < BROOD
    people.tally[BROODS] = first + int64(left)
    people.tally[PEOPLE_INFECTED] -= recovered
    return stream


@subroutine
def _wake_hypnozoites(
    people: Population, first: int, darts: int, span: Span, now: int, words: Words, stream: Stream
) -> Stream:
    """Throw darts at the hypnozoites from index `first` on; each one hit activates or dies."""
    pool, loads, tally = people.hypnozoites[first:], people.loads, people.tally
    size = left = uint64(tally[HYPNOZOITES] - first)
    broods, infected, relapses = uint64(tally[BROODS]), 0, 0
    any_protected = now < tally[PROTECTION_ENDS]
    if tally[BROODS] + darts >= len(people.broods):
        raise OverflowError("more relapses in one step than there is room for")
    for thrown in range(0, darts, BATCH):
        batch = min(BATCH, darts - thrown)
        stream = _fill(words, 2 * batch, stream)
        for dart in range(batch):
            place, fate = _below(size, words[2 * dart]), words[2 * dart + 1]
            if place < left:
                left -= uint64(1)
                owner, pool[place] = pool[place], pool[left]
                # Arithmetic on truth values, since a branch here would often be mispredicted.
                exposed = _unprotected(people, owner, now, any_protected)
                relapsing = exposed & (fate < span.relapsing)
                relapses += exposed & (fate < span.activated)
                infected += relapsing & (loads[owner] < BROOD)
                loads[owner] += uint32(BROOD * relapsing - 1)
                people.broods[broods] = owner
                broods += uint64(relapsing)
    tally[HYPNOZOITES], tally[BROODS] = first + int64(left), broods
    tally[PEOPLE_INFECTED] += infected
    tally[ALL_RELAPSES] += relapses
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
            if hypnozoites + batch + 2 * WIDTH > len(people.hypnozoites) or broods >= len(people.broods):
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
