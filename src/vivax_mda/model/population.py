"""How much the people of a place are bitten, by their exposure ζ and by their age."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.compute.arrays import Floats

MOST_STRATA = 256
EXPOSURE_CLASSES = 32  # each of neighbouring strata
# In years. The last class also stands for everybody who is older.
_CHILDHOOD = (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12)
AGE_EDGES = np.array([*_CHILDHOOD, 15, 18, 20, 25, 30, 40, 50, 65, 90])
AGE_CLASSES = len(AGE_EDGES) - 1
AGE_BANDS = {
    "0 to 4": (0, 5),
    "5 to 14": (5, 15),
    "15 to 39": (15, 40),
    "40 and over": (40, math.inf),
}
_GROWING_YEARS = 8  # over which a child's exposure approaches a grown person's


class Strata(NamedTuple):
    sizes: NDArray[np.int64]  # people
    exposures: Floats  # their mean ζ


@lru_cache(256)
def strata(humans: int, variance: float) -> Strata:
    """Neighbours in a log-normal's order share their mean exposure, unless few are so exposed."""
    if variance == 0:
        return Strata(np.array([humans]), np.ones(1))
    from scipy.special import ndtr, ndtri  # slow to import, and a dry run never needs it

    levels = np.linspace(-3, -ndtri(0.5 / humans), MOST_STRATA)
    edges = np.unique(np.concatenate([[0], np.rint(humans * ndtr(levels[:-1])), [humans]]))
    bites = np.diff(ndtr(ndtri(edges / humans) - math.sqrt(variance)))
    sizes = np.diff(edges)
    return Strata(sizes.astype(np.int64), humans * bites / sizes)


@lru_cache(64)
def shares_between(mean_age: float, youngest: float = 0, oldest: float = math.inf) -> Floats:
    """The share of all people who are in each age class and also between two ages."""
    edges = np.clip([*AGE_EDGES[:-1], math.inf], youngest, oldest)
    return -np.diff(np.exp(-edges / mean_age))


@lru_cache(16)
def biting_by_age(mean_age: float, newborn_exposure: float) -> Floats:
    """The mean of ψ(a) = 1 - (1 - newborn_exposure) exp(-a / 8) in each class, over its mean."""
    shares = shares_between(mean_age)
    both = 1 / (1 / mean_age + 1 / _GROWING_YEARS)
    growing = shares_between(both) * both / mean_age / shares
    biting = 1 - (1 - newborn_exposure) * growing
    return biting / (shares @ biting)
