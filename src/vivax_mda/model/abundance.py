"""Expected mosquito abundance under all the mechanisms, and the births that give it."""

import math
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.clock import lasting_change
from vivax_mda.model.mechanisms import with_hook
from vivax_mda.model.mechanisms.mosquitoes import seasonal
from vivax_mda.model.scenario import Scenario

_CELL = 0.25  # days, within which a cut is taken as constant
_CELLS_IN_YEAR = round(YEAR / _CELL)


def expected(scenario: Scenario, days: Floats) -> Floats:
    """Abundance relative to day 0: the season's, less those whose birth was prevented."""
    natural, start = seasonal(scenario, days), lasting_change(scenario)
    is_cut = any(each.first_act(scenario) < math.inf for each in with_hook("mosquito_cut"))
    if not is_cut or days.max(initial=-math.inf) <= start:
        return natural
    elapsed = np.maximum(days - start, 0)
    cuts, uncut, prevented = _by_cell(scenario, int(elapsed.max() // YEAR) + 1)
    cells = (elapsed / _CELL).astype(int)
    surviving = np.exp(-scenario.mosquito_death_rate * (elapsed - cells * _CELL))
    born = natural - uncut[cells] * surviving
    missing = prevented[cells] * surviving + cuts[cells] * born
    return np.maximum(natural - np.where(days > start, missing, 0), 0)


@lru_cache(32)
def _by_cell(scenario: Scenario, years: int) -> tuple[Floats, Floats, Floats]:
    """From the campaign's first act: each cell's cut, and the mosquitoes as the cell begins.

    Those are the ones that there would be with no cut, and the ones that are missing.
    """
    edges = lasting_change(scenario) + _CELL * np.arange(years * _CELLS_IN_YEAR + 1)
    middles = edges[:-1] + _CELL / 2
    cuts: Floats = np.zeros(len(middles))
    for mechanism in with_hook("mosquito_cut"):
        cuts = mechanism.mosquito_cut(scenario, middles, cuts)
    uncut = seasonal(scenario, edges[: _CELLS_IN_YEAR + 1])  # Every year has the same.
    dying = scenario.mosquito_death_rate * _CELL
    unborn = cuts.reshape(years, -1) * (uncut[1:] - uncut[:-1] * math.exp(-dying))
    # Summed a year at a time, so that the chance of surviving stays within floating point.
    surviving = np.exp(-dying * np.arange(1, _CELLS_IN_YEAR + 1))
    prevented = [np.zeros(1)]
    for so_far in np.cumsum(unborn / surviving, axis=1):
        prevented.append(surviving * (prevented[-1][-1] + so_far))
    return cuts, np.tile(uncut[:-1], years), np.concatenate(prevented)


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
