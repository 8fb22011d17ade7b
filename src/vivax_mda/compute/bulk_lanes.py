"""The operations of `bulk`, each on one vector. Importing this teaches them to Numba."""

from typing import Any

import numpy as np
from numba.extending import overload
from numba.types import Array

from vivax_mda.compute import bulk
from vivax_mda.compute.bulk import WIDTH
from vivax_mda.compute.elementary import log
from vivax_mda.compute.inlining import inline
from vivax_mda.compute.jit import INLINED
from vivax_mda.compute.lanes import (
    Lanes,
    bitmask,
    compress,
    fma,
    like,
    loader,
    set_bits,
    store,
    to_word,
)
from vivax_mda.compute.streams import uniform

load = loader(WIDTH)
_PLACES = np.arange(WIDTH, dtype=np.uint32)
_scrambled = inline(bulk.scrambled)


@inline
def _random(start: int, stream: Any) -> Lanes:
    return _scrambled(load(_PLACES, 0) + start, stream, stream >> np.uint64(32))


@inline
def _everywhere(number: Any, _: int) -> Lanes:
    return like(load(_PLACES, 0), number)


@overload(bulk.fill, strict=False, jit_options=INLINED)
def _fill(array: Any, start: Any, value: Any) -> Any:
    return lambda array, start, value: store(array, start, _everywhere(value, 0))


@overload(bulk.fill_random, strict=False, jit_options=INLINED)
def _fill_random(words: Any, count: Any, stream: Any) -> Any:
    def fill_random(words: Any, count: Any, stream: Any) -> None:
        for start in range(0, count, WIDTH):
            store(words, start, _random(start, stream))

    return fill_random


@overload(bulk.fill_waits, strict=False, jit_options=INLINED)
def _fill_waits(ends: Any, count: Any, stream: Any, mean: Any, plus: Any) -> Any:
    def fill_waits(ends: Any, count: Any, stream: Any, mean: Any, plus: Any) -> None:
        bulk.fill_random(ends, count, stream)  # two short loops overlap better than one long one
        for start in range(0, count, WIDTH):
            waits = fma(log(uniform(load(ends, start))), -mean, plus - int(plus))
            store(ends, start, to_word(waits) + int(plus))

    return fill_waits


@overload(bulk.sift, strict=False, jit_options=INLINED)
def _sift(kept: Any, count: Any, items: Any, low: Any, high: Any) -> Any:
    low_at, high_at = (load if isinstance(each, Array) else _everywhere for each in (low, high))

    def sift(kept: Any, count: Any, items: Any, low: Any, high: Any) -> int:
        size = 0
        for start in range(0, count, WIDTH):
            chosen = low_at(low, start) <= high_at(high, start)
            chosen &= load(_PLACES, 0) < count - start
            store(kept, size, compress(load(items, start), chosen))
            size += set_bits(bitmask(chosen))
        return size

    return sift
