"""Gather the mechanisms' monthly factors for a block of replicates."""

import math
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.hashing import chance, exponential, purpose
from vivax_mda.basics.compute.jit import kernel
from vivax_mda.basics.compute.streams import Purpose, random_words
from vivax_mda.engines.engine import Seeds
from vivax_mda.model.mechanism import Run
from vivax_mda.model.mechanisms import with_hook


class _Normals:
    def __init__(self, seeds: Seeds, replicates: range) -> None:
        self._seeds, self._numbers = seeds, np.array(replicates)
        self._streams: dict[int, Any] = {}  # by seed, one for each replicate

    def normal(self, name: str, count: int) -> Floats:
        return self._drawn(self._seeds.own, name, count)

    def shared_normal(self, name: str, count: int) -> Floats:
        return self._drawn(self._seeds.shared, f"shared {name}", count)

    def _drawn(self, seed: int, name: str, count: int) -> Floats:
        if seed not in self._streams:
            high, low = random_words(seed, self._numbers, Purpose.FACTORS, 2).astype(np.uint64)
            self._streams[seed] = high << np.uint64(32) | low
        normals = np.empty((len(self._numbers), count))
        _fill_normals(self._streams[seed] ^ purpose(name), normals)
        return normals


@kernel
def _fill_normals(streams: Any, normals: Floats) -> None:
    """By Box and Muller."""
    for replicate, stream in enumerate(streams):
        for place in range(normals.shape[1]):
            radius = math.sqrt(2 * exponential(stream, 2 * place))
            normals[replicate, place] = radius * math.cos(math.tau * chance(stream, 2 * place + 1))


def monthly_factors(run: Run, seeds: Seeds, replicates: range) -> tuple[Floats, Floats]:
    """On mosquitoes and on imports, by replicate and month."""
    mosquitoes, imports = np.ones((2, len(replicates), run.months))
    normals = _Normals(seeds, replicates)
    for mechanism in with_hook("monthly_factors"):
        factors = mechanism.monthly_factors(run, normals)
        mosquitoes *= factors.mosquitoes
        imports *= factors.imports
    return mosquitoes, imports
