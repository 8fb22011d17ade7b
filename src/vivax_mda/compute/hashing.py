"""Random numbers by counting: the n-th word of a stream is a hash of the two.

Nothing is stored, so a person's traits can be drawn when first needed, and alike ever after.
"""

import math
import zlib
from typing import Any

import numpy as np

from vivax_mda.compute.inlining import inline

int64: Any = np.int64  # in kernels, one type of whole number means one compilation
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def purpose(name: str) -> Any:
    """Separate streams keep one process from shifting the draws of another."""
    return np.uint64(zlib.crc32(name.encode()))


@inline
def word(stream: Any, index: Any) -> Any:
    """SplitMix64 (Steele, Lea and Flood 2014). A word can serve as a stream in its turn."""
    bits = stream + (np.uint64(index) + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def chance(stream: Any, index: Any) -> float:
    """Uniform between 0 and 1, and never either."""
    return (np.int64(word(stream, index) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def below(stream: Any, index: Any, bound: int) -> int:
    """A whole number from 0 up to a bound that is far less than 2**32."""
    return int64(word(stream, index) >> np.uint64(32)) * bound >> 32


@inline
def exponential(stream: Any, index: Any) -> float:
    return -math.log(chance(stream, index))


@inline
def normal(stream: Any, index: Any) -> float:
    """By Box and Muller."""
    angle = 2 * math.pi * chance(word(stream, index), 0)
    return math.sqrt(2 * exponential(stream, index)) * math.cos(angle)


@inline
def few(stream: Any, mean: float) -> int:
    """A Poisson count whose mean is small: the arrivals within that time."""
    if chance(stream, 0) < 1 - mean:  # nearly always, and no logarithm is needed
        return 0
    count, elapsed = 0, exponential(stream, 0)
    while elapsed < mean:
        count += 1
        elapsed += exponential(stream, count)
    return count
