"""Random streams. A replicate's numbers depend on (seed, replicate, purpose) alone."""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.compute.bulk import BIT_PATTERNS
from vivax_mda.basics.compute.hashing import word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.lanes import Lanes, to_float

Stream = tuple[Lanes, Lanes, Lanes, Lanes]


class Purpose(IntEnum):
    """Separate streams keep a round, say, from shifting the draws of transmission."""

    TRANSMISSION = 0
    ROUNDS = 1
    ORIGIN = 2
    PEOPLE = 3
    START = 4
    COHORT = 5
    FACTORS = 6


def random_words(
    seed: int, replicates: NDArray[np.int64], purpose: Purpose, count: int
) -> NDArray[np.uint32]:
    """The first `count` 32-bit words of each replicate, as a (count, replicates) array."""
    keys = _keys(seed, purpose, count)
    with np.errstate(over="ignore"):
        words = word(word(keys[:, None] ^ word(replicates.astype(np.uint64), 0), 0), 0)
    return (words >> np.uint64(32)).astype(np.uint32)


@lru_cache(4096)
def _keys(seed: int, purpose: Purpose, count: int) -> Any:
    return np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(count, np.uint64)


@dataclass(frozen=True)
class Generators:
    """Calling it makes a new generator for each replicate, so equal ones give equal numbers."""

    seed: int
    replicates: range
    purpose: Purpose

    def __call__(self) -> list[np.random.Generator]:
        return [generator(self.seed, number, self.purpose) for number in self.replicates]


def generator(seed: int, replicate: int, purpose: Purpose) -> np.random.Generator:
    """A NumPy generator, for the draws of one replicate that are made outside kernels."""
    key = np.random.SeedSequence(seed, spawn_key=(purpose, replicate))
    return np.random.Generator(np.random.PCG64DXSM(key))


@inline
def _rotate(bits: Lanes, places: int) -> Lanes:
    return (bits << places) | (bits >> (32 - places))


@inline
def next_bits(stream: Stream) -> tuple[Lanes, Stream]:
    """32 random bits a lane, by xoshiro128++ (Blackman and Vigna 2021)."""
    a, b, c, d = stream
    c_mixed, d_mixed = c ^ a, d ^ b
    advanced = (a ^ d_mixed, b ^ c_mixed, c_mixed ^ (b << 9), _rotate(d_mixed, 11))
    return _rotate(a + d, 7) + a, advanced


@inline
def uniform(bits: Lanes) -> Lanes:
    """A number in (0, 1], with full relative precision near 0."""
    return (to_float(bits) + 0.5) * (1 / BIT_PATTERNS)
