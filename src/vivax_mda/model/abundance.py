"""Expected mosquito abundance under all the mechanisms, and the births that give it."""

import math
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.clock import lasting_change
from vivax_mda.model.mechanisms import MECHANISMS
from vivax_mda.model.mechanisms.mosquitoes import seasonal
from vivax_mda.model.scenario import Scenario

_CELL = 0.25  # days, within which a cut is taken as constant
_CELLS_IN_YEAR = round(YEAR / _CELL)


def expected(scenario: Scenario, days: Floats) -> Floats:
    """Abundance relative to day 0: the season's, less those whose birth was prevented."""
    natural, start = seasonal(scenario, days), lasting_change(scenario)
    if days.max(initial=-math.inf) <= start:
        return natural
    elapsed = np.maximum(days - start, 0)
    cuts, prevented = _prevented(scenario, int(elapsed.max() // YEAR) + 1)
    if not cuts.any():
        return natural
    cells = (elapsed / _CELL).astype(int)
    surviving = np.exp(-scenario.mosquito_death_rate * (elapsed - cells * _CELL))
    born = natural - seasonal(scenario, start + cells * _CELL) * surviving
    missing = prevented[cells] * surviving + cuts[cells] * born
    return np.maximum(natural - np.where(days > start, missing, 0), 0)


@lru_cache(32)
def _prevented(scenario: Scenario, years: int) -> tuple[Floats, Floats]:
    """From the campaign's first act: each cell's cut, and the mosquitoes missing as it begins."""
    edges = lasting_change(scenario) + _CELL * np.arange(years * _CELLS_IN_YEAR + 1)
    cuts: Floats = np.zeros(len(edges) - 1)
    for mechanism in MECHANISMS:
        cuts = mechanism.mosquito_cut(scenario, edges[:-1] + _CELL / 2, cuts)
    if not cuts.any():
        return cuts, np.zeros(len(edges))
    natural, dying = seasonal(scenario, edges), scenario.mosquito_death_rate * _CELL
    unborn = cuts * (natural[1:] - natural[:-1] * math.exp(-dying))
    # Summed a year at a time, so that the chance of surviving stays within floating point.
    surviving = np.exp(-dying * np.arange(1, _CELLS_IN_YEAR + 1))
    prevented = [np.zeros(1)]
    for year in unborn.reshape(years, -1):
        prevented.append(surviving * (prevented[-1][-1] + np.cumsum(year / surviving)))
    return cuts, np.concatenate(prevented)


def births(scenario: Scenario, days: Floats, step: float) -> tuple[Floats, Floats]:
    """Mean births in the steps between `days`: per living mosquito, and per mosquito of day 0.

    They make expected abundance exact when each mosquito dies with chance g × step.
    """
    level = expected(scenario, days)
    dying = scenario.mosquito_death_rate * step
    total = np.maximum(level[1:] - level[:-1] * (1 - dying), 0)
    if scenario.mosquitoes == "regulated":
        return np.zeros_like(total), total
    # A cosine never asks for more than twice the death rate. After a dry season or vector
    # control the rest arrive from outside, or a population that had died out could not return.
    most = math.expm1(dying) + dying
    per_head = np.minimum(total / np.maximum(level[:-1], 1e-300), most)
    return per_head, np.maximum(total - per_head * level[:-1], 0)
