"""The operations of `bulk`, each on one vector. Importing this teaches them to Numba."""

from typing import Any

import numpy as np
from numba.extending import overload
from numba.types import Array

from vivax_mda.basics.compute import bulk
from vivax_mda.basics.compute.bulk import BIT_PATTERNS, WIDTH
from vivax_mda.basics.compute.elementary import log
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import INLINED, has_avx2, has_avx512
from vivax_mda.basics.compute.lanes import (
    Lanes,
    bitmask,
    compress,
    fma,
    like,
    loader,
    permuted,
    set_bits,
    store,
    to_word,
)
from vivax_mda.basics.compute.streams import uniform

STRIDE = WIDTH if has_avx512() else 8  # the words that the processor holds in one vector
load, load_stride = loader(WIDTH), loader(STRIDE)
_PLACES = np.arange(STRIDE, dtype=np.uint32)
_scrambled = inline(bulk.scrambled)
# For each way to choose among eight lanes, an order that puts the chosen ones first.
_IS_LEFT_OUT = np.arange(256)[:, None] >> np.arange(8) & 1 == 0
_ORDERS = np.argsort(_IS_LEFT_OUT, kind="stable").astype(np.uint32).ravel()


@inline
def _compress_by_table(lanes: Lanes, chosen: Lanes) -> Lanes:
    return permuted(lanes, load_stride(_ORDERS, 8 * bitmask(chosen)))


_to_front = _compress_by_table if has_avx2() and not has_avx512() else compress


@inline
def _places(_: Any, start: int) -> Lanes:
    return load_stride(_PLACES, 0) + start


@inline
def _random(start: int, stream: Any) -> Lanes:
    return _scrambled(_places(0, start), stream, stream >> np.uint64(32))


@inline
def _everywhere(number: Any, _: int) -> Lanes:
    return like(load_stride(_PLACES, 0), number)


@overload(bulk.fill, strict=False, jit_options=INLINED)
def _fill(array: Any, start: Any, value: Any) -> Any:
    return lambda array, start, value: store(array, start, like(load(array, start), value))


@overload(bulk.copy, strict=False, jit_options=INLINED)
def _copy(copies: Any, items: Any, count: Any) -> Any:
    def copy(copies: Any, items: Any, count: Any) -> None:
        for start in range(0, count, STRIDE):
            store(copies, start, load_stride(items, start))

    return copy


@overload(bulk.fill_random, strict=False, jit_options=INLINED)
def _fill_random(words: Any, count: Any, stream: Any) -> Any:
    def fill_random(words: Any, count: Any, stream: Any) -> None:
        for start in range(0, count, STRIDE):
            store(words, start, _random(start, stream))

    return fill_random


@overload(bulk.fill_waits, strict=False, jit_options=INLINED)
def _fill_waits(ends: Any, count: Any, stream: Any, mean: Any, plus: Any, most: Any) -> Any:
    def fill_waits(ends: Any, count: Any, stream: Any, mean: Any, plus: Any, most: Any) -> None:
        bulk.fill_random(ends, count, stream)  # two short loops overlap better than one long one
        for start in range(0, count, STRIDE):
            waits = fma(log(uniform(load_stride(ends, start))), -mean, plus - int(plus))
            store(ends, start, min(to_word(waits) + int(plus), most))

    return fill_waits


@overload(bulk.successes, strict=False, jit_options=INLINED)
def _successes(count: Any, stream: Any, chance: Any) -> Any:
    def successes(count: Any, stream: Any, chance: Any) -> int:
        total, limit = 0, int(chance * (BIT_PATTERNS - 1))
        for start in range(0, max(count, 1), STRIDE):  # once even for none, which spares a branch
            chosen = (_random(start, stream) < limit) & (load_stride(_PLACES, 0) < count - start)
            total += set_bits(bitmask(chosen))
        return total

    return successes


def _chooser(low: Any, high: Any) -> Any:
    """Make the comparison of one vector, for arrays or numbers of these types."""
    low_at, high_at = (
        load_stride if isinstance(each, Array) else _everywhere for each in (low, high)
    )

    @inline
    def choose(start: int, count: int, low: Any, high: Any) -> Lanes:
        return (low_at(low, start) <= high_at(high, start)) & (
            load_stride(_PLACES, 0) < count - start
        )

    return choose


def _sifter(item_at: Any, low: Any, high: Any) -> Any:
    choose = _chooser(low, high)

    def sift(kept: Any, count: Any, items: Any, low: Any, high: Any) -> int:
        size = 0
        for start in range(0, count, STRIDE):
            chosen = choose(start, count, low, high)
            store(kept, size, _to_front(item_at(items, start), chosen))
            size += set_bits(bitmask(chosen))
        return size

    return sift


@overload(bulk.sift, strict=False, jit_options=INLINED)
def _sift(kept: Any, count: Any, items: Any, low: Any, high: Any) -> Any:
    return _sifter(load_stride, low, high)


@overload(bulk.sift_pairs, strict=False, jit_options=INLINED)
def _sift_pairs(firsts: Any, seconds: Any, count: Any, low: Any, high: Any) -> Any:
    choose = _chooser(low, high)

    def sift_pairs(firsts: Any, seconds: Any, count: Any, low: Any, high: Any) -> int:
        size = 0
        for start in range(0, count, STRIDE):
            chosen = choose(start, count, low, high)
            store(firsts, size, _to_front(load_stride(firsts, start), chosen))
            store(seconds, size, _to_front(load_stride(seconds, start), chosen))
            size += set_bits(bitmask(chosen))
        return size

    return sift_pairs


@overload(bulk.find, strict=False, jit_options=INLINED)
def _find(places: Any, count: Any, low: Any, high: Any) -> Any:
    sift = inline(_sifter(_places, low, high))
    return lambda places, count, low, high: sift(places, count, 0, low, high)


@overload(bulk.how_many, strict=False, jit_options=INLINED)
def _how_many(count: Any, low: Any, high: Any) -> Any:
    choose = _chooser(low, high)

    def how_many(count: Any, low: Any, high: Any) -> int:
        total = 0
        for start in range(0, count, STRIDE):
            total += set_bits(bitmask(choose(start, count, low, high)))
        return total

    return how_many
