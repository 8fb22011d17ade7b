"""Turn the season of the reported cases into that of the mosquitoes.

Relapses blur and delay the force of infection's season, and the force lags the mosquitoes.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.mechanisms.mosquitoes import MID_MONTHS

SEASON_DAYS = np.arange(2.5, YEAR, 5)
# The most that the force's yearly and half-yearly harmonics swing, in logarithms. Cases can be
# more seasonal than relapses allow; the simulated season then peaks as they do, but swings less.
_MOST_SWING = np.array([2.5, 0.6])
_CORRECTIONS = 4
_WAVES = np.exp(2j * np.pi / YEAR * np.outer(SEASON_DAYS, (1, 2)))


def _harmonics(days: Floats) -> Floats:
    angles = 2 * np.pi / YEAR * days
    return np.column_stack([wave(n * angles) for n in (1, 2) for wave in (np.cos, np.sin)])


MONTHLY_HARMONICS = _harmonics(MID_MONTHS)


@dataclass(frozen=True)
class Delays:
    """A bite's course, folded into the year, and how infectiousness scales with a steady force."""

    cases: tuple[float, ...]
    infectiousness: tuple[float, ...]
    elasticity: float


@lru_cache(16)  # Each option of a draw asks for the same.
def abundance(
    death: float, sporogony: float, delays: Delays, season: tuple[float, ...]
) -> tuple[float, ...]:
    """`season` has the harmonics of log cases. The mosquito equations are run backwards."""
    force = np.fft.rfft(_force(delays, np.array(season)))
    change = 2j * np.pi / YEAR * np.arange(len(force))
    filters = _spectra(delays)[1], (change + death) * (change + death + sporogony)
    carriers, infections = np.fft.irfft(force * filters, len(SEASON_DAYS))
    months = np.interp(MID_MONTHS, SEASON_DAYS, infections / carriers**delays.elasticity)
    return tuple(np.maximum(months / months.mean(), 0.02).round(4).tolist())


def _force(delays: Delays, season: Floats) -> Floats:
    """The force through the year. Each harmonic is a complex number, as in a Fourier series."""
    spectrum, _, cases_by_force = _spectra(delays)
    wanted = season[::2] - 1j * season[1::2]
    harmonics, force = np.zeros(2, complex), np.ones(len(SEASON_DAYS))
    for _ in range(_CORRECTIONS):
        reached = 2 / len(force) * np.log(cases_by_force @ force) @ _WAVES.conj()
        harmonics += (wanted - reached) / spectrum[1:3]
        harmonics /= np.maximum(np.abs(harmonics) / _MOST_SWING, 1)
        force = np.exp((_WAVES @ harmonics).real)
    return force


@lru_cache(16)
def _spectra(delays: Delays) -> tuple[Any, Any, Floats]:
    """Of the cases and the infectiousness, and the matrix that turns a force into its cases."""
    days = np.arange(len(SEASON_DAYS))
    cases_by_force = np.array(delays.cases)[days[:, None] - days]
    return np.fft.rfft(delays.cases), np.fft.rfft(delays.infectiousness), cases_by_force
