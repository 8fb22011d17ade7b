"""One replicate's people and parasites.

Parasites are memoryless, so all that matters about one is whose it is. Hypnozoites and
broods therefore sit in two pools of owners, and a step costs only as much as its events.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.calibration.equilibrium import Start
from vivax_mda.engines.ensemble import Ints
from vivax_mda.model.scenario import YEAR, Rates
from vivax_mda.model.within_host import bite_at, memory_days

Words = NDArray[np.uint32]
BROOD = 1 << 20  # a person's load is hypnozoites + BROOD × broods
# Entries of Population.tally.
(
    HYPNOZOITES,
    BROODS,
    PEOPLE_INFECTED,
    MOSQUITO_S,
    MOSQUITO_E,
    MOSQUITO_I,
    ALL_BITES,
    ALL_RELAPSES,
    LATE_LOCAL_BITES,
    CLEAR_SINCE,
    PROTECTION_ENDS,
) = range(11)


class Population(NamedTuple):
    hypnozoites: Words  # owners; the tally says how many are in use
    broods: Words
    loads: Words  # for each person
    protected_until: NDArray[np.int32]  # for each person, a step
    tally: Ints
    stream: Words


def pools(population: Population) -> tuple[Words, Words]:
    tally = population.tally
    return population.hypnozoites[: tally[HYPNOZOITES]], population.broods[: tally[BROODS]]


def with_pools(population: Population, hypnozoites: Words, broods: Words) -> Population:
    """Replace the parasites, leaving the pools room to grow."""
    people = len(population.loads)
    brood_counts = np.bincount(broods, minlength=people)
    population.loads[:] = np.bincount(hypnozoites, minlength=people) + BROOD * brood_counts
    population.tally[[HYPNOZOITES, BROODS]] = len(hypnozoites), len(broods)
    population.tally[PEOPLE_INFECTED] = np.count_nonzero(brood_counts)
    return enlarged(population._replace(hypnozoites=hypnozoites, broods=broods))


def enlarged(population: Population) -> Population:
    def doubled(pool: Words) -> Words:
        larger = np.empty(2 * len(pool) + 4096, np.uint32)
        larger[: len(pool)] = pool
        return larger

    return population._replace(
        hypnozoites=doubled(population.hypnozoites), broods=doubled(population.broods)
    )


class Equilibrium:
    """Draws people's parasites from the bites of the past, skipping bites that left none."""

    def __init__(self, rates: Rates, start: Start, humans: int) -> None:
        ages = np.arange(memory_days(rates))
        bite = bite_at(rates, ages + 0.5)
        bites = humans * start.yearly_force[(-1 - ages) % YEAR]
        surviving = bite.dormant + bite.relapsing
        self.humans, self.primary = humans, bite.primary
        self.relapsing_share = bite.relapsing / np.maximum(surviving, 1e-300)
        # The survivors of a geometric batch are geometric too: `more` is P(another one).
        more = rates.per_bite * surviving / (1 + rates.per_bite * surviving)
        self.log_more = np.log(np.maximum(more, 1e-300))
        self.with_primary, self.without = bites * bite.primary, bites * (1 - bite.primary) * more

    def draw(self, random: np.random.Generator) -> tuple[Words, Words]:
        """The owners of hypnozoites and of broods."""
        by_age = np.arange(len(self.primary))
        primaries = np.repeat(by_age, random.poisson(self.with_primary))
        ages = np.concatenate([primaries, np.repeat(by_age, random.poisson(self.without))])
        owners = random.integers(self.humans, size=len(ages), dtype=np.uint32)
        survivors = (random.standard_exponential(len(ages)) / -self.log_more[ages]).astype(int)
        survivors[len(primaries) :] += 1
        relapses = random.binomial(survivors, self.relapsing_share[ages])
        dormant = np.repeat(owners, survivors - relapses)
        return dormant, np.concatenate([owners[: len(primaries)], np.repeat(owners, relapses)])
