"""Gather the mechanisms' monthly factors for a block of replicates."""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.hashing import chance_in, purpose, word
from vivax_mda.basics.compute.streams import Purpose, random_words
from vivax_mda.engines.engine import Seeds
from vivax_mda.model.mechanism import Run
from vivax_mda.model.mechanisms import MECHANISMS


class _Normals:
    def __init__(self, seeds: Seeds, replicates: range) -> None:
        self._seeds, self._numbers = seeds, np.array(replicates)
        self._streams: dict[int, Any] = {}  # by seed, one for each replicate

    def normal(self, name: str, count: int) -> Floats:
        return self._drawn(self._seeds.own, name, count)

    def shared_normal(self, name: str, count: int) -> Floats:
        return self._drawn(self._seeds.shared, f"shared {name}", count)

    def _drawn(self, seed: int, name: str, count: int) -> Floats:
        """By Box and Muller, since a dry run should not have to import scipy."""
        if seed not in self._streams:
            high, low = random_words(seed, self._numbers, Purpose.FACTORS, 2).astype(np.uint64)
            self._streams[seed] = high << np.uint64(32) | low
        streams = self._streams[seed] ^ purpose(name)
        with np.errstate(over="ignore"):
            uniform: Any = chance_in(word(streams[:, None], np.arange(2 * count, dtype=np.uint64)))
        return np.sqrt(-2 * np.log(uniform[:, ::2])) * np.cos(2 * np.pi * uniform[:, 1::2])


def monthly_factors(run: Run, seeds: Seeds, replicates: range) -> tuple[Floats, Floats]:
    """On mosquitoes and on imports, by replicate and month."""
    mosquitoes, imports = np.ones((2, len(replicates), run.months))
    normals = _Normals(seeds, replicates)
    for mechanism in MECHANISMS:
        factors = mechanism.monthly_factors(run, normals)
        mosquitoes *= factors.mosquitoes
        imports *= factors.imports
    return mosquitoes, imports
