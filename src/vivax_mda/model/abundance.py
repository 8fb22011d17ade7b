"""Expected mosquito abundance under seasons and vector control, and the births that give it."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vivax_mda.model.clock import vector_control_start
from vivax_mda.model.scenario import YEAR, Scenario

Floats = NDArray[np.float64]
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_POINTS_PER_DAY = 4


def seasonal(scenario: Scenario, days: Floats) -> Floats:
    """Abundance relative to day 0, without vector control."""
    if scenario.monthly_abundance is not None:
        logs = _monthly_logs(scenario.monthly_abundance, scenario.mosquito_death_rate)
        return np.exp(np.interp(days % YEAR * _POINTS_PER_DAY, np.arange(len(logs)), logs))
    # The integral of θ - g, where θ = g (1 + η cos ωt).
    omega = 2 * math.pi / YEAR
    swing = scenario.mosquito_death_rate * scenario.seasonal_amplitude / omega
    return np.exp(swing * np.sin(omega * days))


@lru_cache(64)
def _monthly_logs(months: tuple[float, ...], death_rate: float) -> Floats:
    """Join the mid-month values with lines, but fall no faster than mosquitoes die."""
    days = np.arange(2 * YEAR * _POINTS_PER_DAY + 1) / _POINTS_PER_DAY
    wanted = np.interp(days, np.cumsum(_MONTH_DAYS) - _MONTH_DAYS / 2, months, period=YEAR)
    undecayed = np.log(np.maximum(wanted, 1e-9 * max(months))) + death_rate * days
    second_year = (np.maximum.accumulate(undecayed) - death_rate * days)[YEAR * _POINTS_PER_DAY :]
    return np.asarray(second_year - second_year[0])


def expected(scenario: Scenario, days: Floats) -> Floats:
    """Abundance relative to day 0. Vector control removes its share of the births."""
    natural = seasonal(scenario, days)
    start = vector_control_start(scenario)
    if start == math.inf:
        return natural

    def alive_since(earlier: Floats) -> Floats:
        survival = np.exp(-scenario.mosquito_death_rate * (days - earlier))
        return np.asarray(seasonal(scenario, earlier) * survival)

    end = start + (scenario.vector_control_days or math.inf)
    born_under_control = alive_since(np.minimum(days, end)) - alive_since(np.minimum(days, start))
    return np.maximum(natural - scenario.vector_control * born_under_control, 0)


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
