"""Step the mosquitoes, and draw the step's Poisson counts, each in a lane of the same vectors."""

import math
from typing import Any

import numpy as np

from vivax_mda.basics.compute.bulk import WIDTH, fill_random
from vivax_mda.basics.compute.bulk_lanes import load
from vivax_mda.basics.compute.hashing import int64, normal, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import subroutine
from vivax_mda.basics.compute.lanes import store
from vivax_mda.basics.compute.quantiles import poisson_quantile
from vivax_mda.basics.compute.samplers import leavers, second_chance, second_leavers
from vivax_mda.engines.individual.state import AVERAGE, People
from vivax_mda.engines.mosquito_step import Mosquitoes, stepped

LOCAL_BITES, IMPORTED_BITES, ACTIVATIONS, DEATHS = range(4)
_BIRTHS, _DEAD_SUSCEPTIBLE, _DEAD_EXPOSED, _DEAD_INFECTIOUS, _BITTEN, _MATURED = range(4, 10)
# The sampler draws leavers from a compartment, and those from one this large are Poisson.
_LARGE = 1 << 30
_COUNTS, _MANY = purpose("step_counts"), purpose("many_mosquitoes")
_SUSCEPTIBLE, _EXPOSED = purpose("susceptible_mosquitoes"), purpose("exposed_mosquitoes")


@inline
def expect(people: People, lane: int, mean: float) -> None:
    """`draw` is to put a Poisson count with this mean into that lane of `people.drawn`."""
    _expect_leavers(people, lane, _LARGE, mean * (1 / _LARGE))


@inline
def _expect_leavers(people: People, lane: int, size: int, chance: float) -> None:
    people.sizes[lane], people.chances[lane] = size, chance


@inline
def draw(people: People, births: float) -> None:
    levels, plan, keys, seed = people.levels, people.plan, people.rules.keys, people.step_seed
    now = Mosquitoes(
        levels.susceptible_mosquitoes, levels.exposed_mosquitoes, levels.infectious_mosquitoes
    )
    dying, maturing = keys.mosquito_death_rate * plan.step, keys.sporogony_rate * plan.step
    biting = (
        plan.exposing * plan.step * levels.infectiousness / (AVERAGE * people.population.humans)
    )
    fits_in_lanes = max(now.susceptible + now.exposed + now.infectious, 4 * births) < _LARGE
    susceptible, exposed, infectious = now if fits_in_lanes else Mosquitoes(0, 0, 0)
    expect(people, _BIRTHS, births if fits_in_lanes else 0.0)
    _expect_leavers(people, _DEAD_SUSCEPTIBLE, susceptible, dying)
    _expect_leavers(people, _DEAD_EXPOSED, exposed, dying)
    _expect_leavers(people, _DEAD_INFECTIOUS, infectious, dying)
    _expect_leavers(people, _BITTEN, susceptible, second_chance(susceptible, dying, biting))
    _expect_leavers(people, _MATURED, exposed, second_chance(exposed, dying, maturing))
    drawn, bits = people.drawn, people.words
    fill_random(bits, WIDTH, seed ^ _COUNTS)
    store(drawn, 0, leavers(load(people.sizes, 0), load(people.chances, 0), load(bits, 0)))
    if fits_in_lanes:
        dead = Mosquitoes(drawn[_DEAD_SUSCEPTIBLE], drawn[_DEAD_EXPOSED], drawn[_DEAD_INFECTIOUS])
        bitten = second_leavers(susceptible, dead.susceptible, drawn[_BITTEN], seed ^ _SUSCEPTIBLE)
        matured = second_leavers(exposed, dead.exposed, drawn[_MATURED], seed ^ _EXPOSED)
        after = stepped(now, drawn[_BIRTHS], dead, bitten, matured)
    else:
        after = _step_many(now, births, dying, biting, maturing, seed ^ _MANY)
    levels.susceptible_mosquitoes, levels.exposed_mosquitoes, levels.infectious_mosquitoes = after


@subroutine
def _step_many(
    now: Mosquitoes, births: float, dying: float, biting: float, maturing: float, stream: Any
) -> Mosquitoes:
    """A good year can bring more mosquitoes than 32 bits count."""
    dead = Mosquitoes(
        min(_poisson(now.susceptible * dying, word(stream, 0)), now.susceptible),
        min(_poisson(now.exposed * dying, word(stream, 1)), now.exposed),
        min(_poisson(now.infectious * dying, word(stream, 2)), now.infectious),
    )
    bitten = min(
        _poisson(now.susceptible * biting, word(stream, 3)), now.susceptible - dead.susceptible
    )
    matured = min(_poisson(now.exposed * maturing, word(stream, 4)), now.exposed - dead.exposed)
    return stepped(now, _poisson(births, word(stream, 5)), dead, bitten, matured)


@subroutine
def _poisson(mean: float, stream: Any) -> int:
    if mean > 1e4:  # where it is as good as normal
        return int64(mean + math.sqrt(mean) * normal(stream, 0) + 0.5)
    return poisson_quantile(mean, int64(word(stream, 0) >> np.uint64(32)))
