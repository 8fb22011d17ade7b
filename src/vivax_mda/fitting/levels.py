"""Where in its range each uncertain quantity lies in each draw, as a level from 0 to 1.

A quantity's levels depend on its name and the seed alone. Adding another range, another option
or another key to the model therefore moves none of them, and more draws only add to fewer.
"""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.compute import disk_cache
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.fingerprint import digest

# The dimension of the Sobol sequence for each quantity that is commonly uncertain. These
# dimensions were chosen, of the first 400, for the least correlation between pairs in 64 points.
# Any other name is served by `_shuffled`, so a new key needs no entry.
SOBOL_DIMENSIONS = {
    "fitted cases": 26,
    "fitted trend": 122,
    "biting_variance": 378,
    "symptomatic_share": 36,
    "care_seeking": 357,
    "coverage": 389,
    "radical_cure_success": 289,
    "vector_control": 394,
    "reporting_rate": 104,
    "routine_radical_cure": 206,
    "yearly_variation": 148,
    "radical_cure_ineligible": 232,
    "fitted imported_cases": 218,
    "importation": 297,
    "fitted season 0": 223,
    "fitted season 1": 181,
    "fitted season 2": 77,
    "fitted season 3": 369,
    "cases": 377,
    "prevalence": 13,
    "imported_share": 284,
    "trend": 97,
    "new_care_seeking": 201,
    "new_routine_radical_cure": 195,
}
_ALL_DIMENSIONS = 400
_BITS = 30  # of a level
_FEWEST_POINTS_LOG2 = 10


def levels(name: str, draws: NDArray[np.int64], seed: int, site_seed: int | None = None) -> Floats:
    """With a `site_seed`, the levels are that site's own and unrelated to other sites'."""
    digits = _digits(name, int(draws.max()), seed)[draws]
    if site_seed is not None:
        # Flipping the same binary digits in every draw keeps the draws evenly spread.
        digits = digits ^ _site_digits(name, site_seed)
    return np.asarray((digits + 0.5) / (1 << _BITS))


def _digits(name: str, last_draw: int, seed: int) -> NDArray[np.int32]:
    """Of the levels of all the draws up to that one, and perhaps of some more."""
    log2_count = max(last_draw.bit_length(), _FEWEST_POINTS_LOG2)
    if name in SOBOL_DIMENSIONS:
        usual = _sobol(seed, log2_count, _ALL_DIMENSIONS, (*SOBOL_DIMENSIONS.values(),))
        return usual[[*SOBOL_DIMENSIONS].index(name)]
    return _shuffled(name, seed, log2_count)


@lru_cache(8)
def _sobol(seed: int, log2_count: int, dimensions: int, kept: tuple[int, ...]) -> Any:
    """Scrambled points, as the binary digits of their levels, for each dimension that is `kept`.

    They are stored, since importing the sampler would double the time that each job takes to start.
    """
    import scipy

    versions = scipy.__version__, np.__version__
    file = f"sobol/{digest(versions, seed, log2_count, dimensions, kept, _BITS)}"
    if stored := disk_cache.read(file):
        return np.frombuffer(stored, np.int32).reshape(len(kept), -1)
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, bits=_BITS, rng=seed).random_base2(log2_count)
    digits = (points.T[[*kept]] * (1 << _BITS)).astype(np.int32)
    with suppress(OSError):  # Then the next job only starts more slowly.
        disk_cache.write(file, digits.tobytes())
    return digits


@lru_cache(256)
def _shuffled(name: str, seed: int, log2_count: int) -> NDArray[np.int32]:
    """A sequence of one dimension, shuffled so that it is independent of every other name's.

    Points change places only between one power of two and the next, so the first 16, 32 or 64
    draws are still evenly spread.
    """
    own_seed = int(digest(seed, name), 16)
    points = _sobol(own_seed, log2_count, 1, (0,))[0].copy()
    for power in range(log2_count):
        np.random.default_rng([own_seed, power]).shuffle(points[1 << power : 2 << power])
    return points


@lru_cache(256)
def _site_digits(name: str, site_seed: int) -> int:
    return int(digest(site_seed, name), 16) % (1 << _BITS)
