"""Step the mosquitoes, and draw the step's Poisson counts, each in a lane of the same vectors."""

import math
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.bulk import WIDTH, fill_random
from vivax_mda.basics.compute.bulk_lanes import load
from vivax_mda.basics.compute.hashing import int64, normal, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import subroutine
from vivax_mda.basics.compute.lanes import like, store, to_float, with_lane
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


class Expected(NamedTuple):
    """The means of a step's Poisson counts."""

    local_bites: float
    imported_bites: float
    activations: float
    deaths: float
    births: float  # of mosquitoes


@inline
def _with_leavers(wanted: Any, lane: int, size: int, chance: float) -> Any:
    """`wanted` has the sizes and the chances of the lanes."""
    return with_lane(wanted[0], lane, size), with_lane(wanted[1], lane, chance)


@inline
def _with_poisson(wanted: Any, lane: int, mean: float) -> Any:
    return _with_leavers(wanted, lane, _LARGE, mean * (1 / _LARGE))


@inline
def draw(people: People, expected: Expected) -> None:
    """The counts go into their lanes of `people.drawn`."""
    levels, plan, keys, seed = people.levels, people.plan, people.rules.keys, people.step_seed
    now = Mosquitoes(
        levels.susceptible_mosquitoes, levels.exposed_mosquitoes, levels.infectious_mosquitoes
    )
    dying, maturing = keys.mosquito_death_rate * plan.step, keys.sporogony_rate * plan.step
    biting = (
        plan.exposing * plan.step * levels.infectiousness / (AVERAGE * people.population.humans)
    )
    births = expected.births
    fits_in_lanes = max(now.susceptible + now.exposed + now.infectious, 4 * births) < _LARGE
    susceptible, exposed, infectious = now if fits_in_lanes else Mosquitoes(0, 0, 0)
    drawn, bits = people.drawn, people.words
    none = like(load(drawn, 0), 0)
    wanted = _with_poisson((none, to_float(none)), LOCAL_BITES, expected.local_bites)
    wanted = _with_poisson(wanted, IMPORTED_BITES, expected.imported_bites)
    wanted = _with_poisson(wanted, ACTIVATIONS, expected.activations)
    wanted = _with_poisson(wanted, DEATHS, expected.deaths)
    wanted = _with_poisson(wanted, _BIRTHS, births if fits_in_lanes else 0.0)
    wanted = _with_leavers(wanted, _DEAD_SUSCEPTIBLE, susceptible, dying)
    wanted = _with_leavers(wanted, _DEAD_EXPOSED, exposed, dying)
    wanted = _with_leavers(wanted, _DEAD_INFECTIOUS, infectious, dying)
    wanted = _with_leavers(wanted, _BITTEN, susceptible, second_chance(susceptible, dying, biting))
    wanted = _with_leavers(wanted, _MATURED, exposed, second_chance(exposed, dying, maturing))
    fill_random(bits, WIDTH, seed ^ _COUNTS)
    store(drawn, 0, leavers(wanted[0], wanted[1], load(bits, 0)))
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
