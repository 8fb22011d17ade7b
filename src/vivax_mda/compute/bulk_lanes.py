"""The operations of `bulk`, each on one vector. Importing this teaches them to Numba."""

from typing import Any

import numpy as np
from numba.extending import overload

from vivax_mda.compute import bulk
from vivax_mda.compute.elementary import log
from vivax_mda.compute.inlining import inline
from vivax_mda.compute.jit import INLINED
from vivax_mda.compute.lanes import Lanes, fma, like, loader, store, to_word
from vivax_mda.compute.streams import uniform

load = loader(bulk.WIDTH)
_PLACES = np.arange(bulk.WIDTH, dtype=np.uint32)
_scrambled = inline(bulk.scrambled)


@inline
def _random(start: int, stream: Any) -> Lanes:
    return _scrambled(load(_PLACES, 0) + start, stream, stream >> np.uint64(32))


@overload(bulk.fill, strict=False, jit_options=INLINED)
def _fill(array: Any, start: Any, value: Any) -> Any:
    return lambda array, start, value: store(array, start, like(load(_PLACES, 0), value))


@overload(bulk.fill_random, strict=False, jit_options=INLINED)
def _fill_random(words: Any, start: Any, stream: Any) -> Any:
    return lambda words, start, stream: store(words, start, _random(start, stream))


@overload(bulk.fill_waits, strict=False, jit_options=INLINED)
def _fill_waits(waits: Any, start: Any, stream: Any, mean: Any) -> Any:
    return lambda waits, start, stream, mean: store(
        waits, start, to_word(fma(log(uniform(_random(start, stream))), -mean, 0.5))
    )
