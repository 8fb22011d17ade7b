"""Mosquitoes and their seasons. Both engines step them by `engines/mosquito_step.py`."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats, repeating
from vivax_mda.basics.quantities import YEAR, Choice, Number, is_list, listed, refusal
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.outputs import level

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MID_MONTHS = np.cumsum(MONTH_DAYS) - MONTH_DAYS / 2
_POINTS_PER_DAY = 4


class _Months:
    def __str__(self) -> str:
        return "twelve numbers of at least 0, not all 0, January first"

    def __call__(self, value: object) -> tuple[float, ...]:
        months = tuple(map(Number(0, 1e9), listed(value)))
        if len(months) != 12 or not any(months):
            count = f"that is {len(months)}" if is_list(value) and len(months) != 12 else ""
            raise refusal(value, str(self), count)
        return months


class Mosquitoes(Mechanism):
    class Keys(Settings):
        transmission_to_mosquito: float = key(
            0.23,
            Number(0, 1, "share", open_low=True),
            "Chance that biting a blood-stage carrier infects (c).",
            mean_field=True,
            of_hosts=False,
        )
        mosquito_death_rate: float = key(
            0.1, Number(0.005, 1, "rate"), "Mosquito deaths (g).", mean_field=True, of_hosts=False
        )
        sporogony_rate: float = key(
            1 / 12,
            Number(0.005, 1, "rate"),
            "Exposed mosquitoes turning infectious (n).",
            mean_field=True,
            of_hosts=False,
        )
        seasonal_amplitude: float = key(
            0.1,
            Number(0, 1, "share", open_high=True),
            "Swing of the mosquito birth rate (η).",
            mean_field=True,
            of_hosts=False,
            sets="seasons",
        )
        monthly_abundance: tuple[float, ...] | None = key(
            None,
            _Months(),
            "Relative mosquito abundance by month, in place of the cosine.",
            mean_field=True,
            of_hosts=False,
            sets="seasons",
        )
        start_day_of_year: int = key(
            0,
            Number(0, YEAR - 1, "whole"),
            "Where day 0 falls in `monthly_abundance`; 0 is 1 January. `start_date` sets it.",
            mean_field=True,
            of_hosts=False,
        )
        mosquitoes: str = key(
            "unregulated",
            Choice(("unregulated", "regulated")),
            "Whether abundance drifts, as in the paper, or returns to its seasonal course.",
            Acts.BY_CHANCE,
            mean_field=True,
            of_hosts=False,
        )

    outputs = (level("infected_mosquitoes", "exposed and infectious mosquitoes"),)
    topic = "Mosquitoes"
    assumption = """
        {% if "regulated" in mosquitoes %}
        Mosquitoes are regulated{{ " in some runs" if "unregulated" in mosquitoes }}: their number
        returns to its seasonal course, and does not dwindle by chance.
        {% endif %}
        The paper's unregulated mosquitoes{{ ", used here," if "unregulated" in mosquitoes }}
        drift in number, which alone causes some eliminations and can change the answer.
        {% if monthly_abundance %}Local seasons are given by month.{% endif %}
        {% if None in monthly_abundance %}Where no season is given or fitted, births follow a
        cosine of amplitude {{ seasonal_amplitude }}, which peaks as the campaign's first year
        begins.{% endif %}
    """


def seasonal(scenario: Mosquitoes.Keys, days: Floats) -> Floats:
    """Abundance relative to day 0."""
    if scenario.monthly_abundance is not None:
        logs = _monthly_logs(scenario.monthly_abundance, scenario.mosquito_death_rate)
        first = scenario.start_day_of_year
        places = (days + first) * _POINTS_PER_DAY
        return np.exp(repeating(logs[:-1], places) - logs[first * _POINTS_PER_DAY])
    # The integral of θ - g, where θ = g (1 + η cos ωt).
    omega = 2 * math.pi / YEAR
    swing = scenario.mosquito_death_rate * scenario.seasonal_amplitude / omega
    return np.exp(swing * np.sin(omega * days))


@lru_cache(64)
def _monthly_logs(months: tuple[float, ...], death_rate: float) -> Floats:
    """Join the mid-month values with lines, but fall no faster than mosquitoes die."""
    days = np.arange(2 * YEAR * _POINTS_PER_DAY + 1) / _POINTS_PER_DAY
    wanted = np.interp(days, MID_MONTHS, months, period=YEAR)
    undecayed = np.log(np.maximum(wanted, 1e-9 * max(months))) + death_rate * days
    second_year = (np.maximum.accumulate(undecayed) - death_rate * days)[YEAR * _POINTS_PER_DAY :]
    return second_year - second_year[0]
