"""Turn the season of the reported cases into that of the mosquitoes.

Relapses blur and delay the force of infection's season, and the force lags the mosquitoes.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.mechanisms.mosquitoes import MID_MONTHS

SEASON_DAYS = np.arange(2.5, YEAR, 5)
# The most that the force's yearly and half-yearly harmonics swing, in logarithms. Cases can be
# more seasonal than relapses allow; the simulated season then peaks as they do, but swings less.
_MOST_SWING = np.array([2.5, 0.6])
_CORRECTIONS = 4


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
    carriers = np.fft.irfft(force * np.fft.rfft(delays.infectiousness), len(SEASON_DAYS))
    change = 2j * np.pi / YEAR * np.arange(len(force))
    infections = np.fft.irfft(
        force * (change + death) * (change + death + sporogony), len(SEASON_DAYS)
    )
    months = np.interp(MID_MONTHS, SEASON_DAYS, infections / carriers**delays.elasticity)
    return tuple(np.maximum(months / months.mean(), 0.02).round(4).tolist())


def _force(delays: Delays, season: Floats) -> Floats:
    """The force through the year. Each harmonic is a complex number, as in a Fourier series."""
    course = np.fft.rfft(delays.cases)
    waves = np.exp(2j * np.pi / YEAR * np.outer(SEASON_DAYS, (1, 2)))
    wanted = season[::2] - 1j * season[1::2]
    harmonics, force = np.zeros(2, complex), np.ones(len(SEASON_DAYS))
    for _ in range(_CORRECTIONS):
        log_cases = np.log(np.fft.irfft(np.fft.rfft(force) * course, len(force)))
        reached = 2 * log_cases @ waves.conj() / len(force)
        harmonics += (wanted - reached) / course[1:3]
        harmonics /= np.maximum(np.abs(harmonics) / _MOST_SWING, 1)
        force = np.exp((waves @ harmonics).real)
    return force
