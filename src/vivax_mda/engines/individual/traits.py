"""Pick a person at random, and find their exposure and age, which follow from their number."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.bulk import BIT_PATTERNS
from vivax_mda.basics.compute.hashing import chance_in, int64
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.engines.individual.state import AGE_RANKS, GUIDES, People, Population, Site
from vivax_mda.model.population import (
    EXPOSURE_CLASSES,
    MOST_STRATA,
    biting_by_age,
    shares_between,
    strata,
)

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_RANK_SHIFT = np.uint64(64 - (AGE_RANKS - 1).bit_length())


@lru_cache(16)
def population_of(
    humans: int, variance: float, mean_age: float, newborn_exposure: float, copies: int = 1
) -> tuple[Population, Site]:
    """Several `copies` of a place have its exposures, and not those of a larger place."""
    sizes, exposures = strata(humans, variance)
    sizes, classes = sizes * copies, np.arange(len(sizes)) * EXPOSURE_CLASSES // len(sizes)
    age_class, biting = _ages(mean_age, newborn_exposure)
    population = Population(
        humans=humans * copies,
        uneven=variance > 0,
        by_age=newborn_exposure < 1,
        mean_age=mean_age,
        most_biting=biting.max(),
        biting_by_age=biting,
        age_class=age_class,
    )
    population.first_person[: len(sizes)] = sizes.cumsum() - sizes
    population.exposure[: len(sizes)] = exposures
    population.exposure_class[: len(sizes)] = classes
    _fill_picker(population.by_people, sizes, sizes)
    _fill_picker(population.by_bites, sizes, sizes * exposures)
    people_in_class = np.bincount(classes, sizes, EXPOSURE_CLASSES)
    bites_in_class = np.bincount(classes, sizes * exposures, EXPOSURE_CLASSES)
    site = Site(
        exposure_by_class=bites_in_class / np.maximum(people_in_class, 1), biting_by_age=biting
    )
    return population, site


@lru_cache(16)
def _ages(mean_age: float, newborn_exposure: float) -> tuple[Any, Floats]:
    """The age class of each rank, and how much each class is bitten."""
    ranks = (np.arange(AGE_RANKS) + 0.5) / AGE_RANKS
    age_class = np.searchsorted(shares_between(mean_age).cumsum()[:-1], ranks).astype(np.uint8)
    biting = biting_by_age(mean_age, newborn_exposure)
    return age_class, biting / biting[age_class].mean()


def _fill_picker(picker: Any, sizes: Any, weights: Any) -> None:
    """The strata that are not in use get no words."""
    edges = picker["words_before"]
    edges[1:] = 1 << 32
    edges[1 : len(sizes)] = np.rint(weights.cumsum()[:-1] / weights.sum() * BIT_PATTERNS)
    words = np.maximum(edges[1 : len(sizes) + 1] - edges[: len(sizes)], 1)
    picker["crowding"][: len(sizes)] = (sizes << 32) // words
    guides_before = -(-edges * GUIDES >> 32)  # rounded up
    picker["guide"] = np.arange(MOST_STRATA).repeat(guides_before[1:] - guides_before[:-1])


@inline
def pick(population: Population, picker: Any, random_word: Any) -> tuple[int, Any]:
    """The number and the stratum of the person whom a random 32-bit word picks.

    Of those whose share is below 2⁻³², some get a word and so stand in for their neighbours.
    """
    if population.uneven:
        return pick_uneven(population, picker, random_word)
    return pick_even(population.humans, random_word)


@inline
def pick_even(humans: int, random_word: Any) -> tuple[int, Any]:
    return int64(random_word) * humans >> 32, np.uint64(0)


@inline
def pick_uneven(population: Population, picker: Any, random_word: Any) -> tuple[int, Any]:
    point = int64(random_word)
    stratum = np.uint64(picker.guide[np.uint64(point * GUIDES >> 32)])
    stratum += np.uint64(picker.words_before[stratum + np.uint64(1)] <= point)  # spares branches
    while picker.words_before[stratum + np.uint64(1)] <= point:
        stratum += np.uint64(1)
    within = (point - picker.words_before[stratum]) * picker.crowding[stratum] >> 32
    return population.first_person[stratum] + within, stratum


@inline
def _age_bits(people: People, number: int) -> Any:
    """Ages step through their ranks by the golden ratio, so every stratum has all of them."""
    return people.seed + np.uint64(number) * _GOLDEN


@inline
def age_of(people: People, number: int) -> float:
    return -people.population.mean_age * math.log1p(-chance_in(_age_bits(people, number)))


@inline
def age_class_of(people: People, number: int) -> Any:
    return people.population.age_class[_age_bits(people, number) >> _RANK_SHIFT]


@inline
def note_traits(people: People, slot: Any, number: int, stratum: Any) -> None:
    population, person = people.population, people.persons[slot]
    person.age_class = age_class = age_class_of(people, number)
    person.exposure_class = population.exposure_class[stratum]
    person.exposure = population.exposure[stratum] * population.biting_by_age[age_class]
