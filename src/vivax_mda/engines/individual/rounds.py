"""A round in the individual engine: who is treated, and what the drugs do."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.engines.individual.population import PROTECTION_ENDS, Population, pools, with_pools
from vivax_mda.model.scenario import Scenario

Flags = NDArray[np.bool_]


class Traits(NamedTuple):
    """What stays fixed about each person from round to round."""

    reluctance: NDArray[np.float64]  # z_i
    eligible: Flags  # for radical cure


def draw_traits(scenario: Scenario, random: np.random.Generator) -> Traits:
    reluctance = random.standard_normal(scenario.humans)
    return Traits(reluctance, random.random(scenario.humans) >= scenario.radical_cure_ineligible)


def draw_treated(
    scenario: Scenario, coverage: float, traits: Traits, random: np.random.Generator
) -> Flags:
    threshold = NormalDist().inv_cdf(coverage) if coverage < 1 else math.inf
    correlation, chance = scenario.coverage_correlation, random.standard_normal(scenario.humans)
    score = math.sqrt(correlation) * traits.reluctance + math.sqrt(1 - correlation) * chance
    return np.asarray(score < threshold)


def dose(
    people: Population,
    scenario: Scenario,
    treated: Flags,
    traits: Traits,
    protected_until: int,
    random: np.random.Generator,
) -> Population:
    """A person's broods are cleared together; each hypnozoite dies on its own."""
    hypnozoites, broods = pools(people)
    cleared = treated & (random.random(scenario.humans) < scenario.p_blood)
    killed = (treated & traits.eligible).take(hypnozoites)
    killed &= random.random(len(hypnozoites)) < scenario.p_rad
    people.protected_until[treated] = people.tally[PROTECTION_ENDS] = protected_until
    return with_pools(people, hypnozoites.compress(~killed), broods.compress(~cleared.take(broods)))
