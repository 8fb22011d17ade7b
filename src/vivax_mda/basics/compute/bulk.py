"""Operations on many elements. Kernels get the versions in `bulk_lanes`.

Those work on up to WIDTH elements at once, so they may write that far past the last one.
"""

import math
from typing import Any

import numpy as np

WIDTH = 16
BIT_PATTERNS = 2.0**32
ENDLESS = 2**31  # a cut-off that no wait reaches


def fill(array: Any, start: int, value: Any) -> None:
    array[start : start + WIDTH] = value


def copy(copies: Any, items: Any, count: int) -> None:
    copies[:count] = items[:count]


def fill_random(words: Any, count: int, stream: Any) -> None:
    """Each word is a hash of its place and of the stream's two halves."""
    for place in range(count):
        words[place] = scrambled(place, int(stream) % 2**32, int(stream) >> 32)


def fill_waits(ends: Any, count: int, stream: Any, mean: float, plus: float, most: int) -> None:
    """Exponential times plus a number, rounded down, and cut off at the `most`."""
    fill_random(ends, count, stream)
    for place in range(count):
        ends[place] = min(int(plus - mean * math.log((ends[place] + 0.5) / BIT_PATTERNS)), most)


def sift(kept: Any, count: int, items: Any, low: Any, high: Any) -> int:
    """Keep the items for which low <= high, and count them. Each is an array or one number."""
    low, high = (each[:count] if np.ndim(each) else each for each in (low, high))
    chosen = items[:count][low <= high]
    kept[: len(chosen)] = chosen
    return len(chosen)


def sift_pairs(firsts: Any, seconds: Any, count: int, low: Any, high: Any) -> int:
    """As `sift`, for two arrays that keep the same items in place. `low` and `high` are arrays."""
    low, high = low.copy(), high.copy()
    sift(firsts, count, firsts, low, high)
    return sift(seconds, count, seconds, low, high)


def find(places: Any, count: int, low: Any, high: Any) -> int:
    """As `sift`, but it keeps the places themselves."""
    return sift(places, count, np.arange(count), low, high)


def how_many(count: int, low: Any, high: Any) -> int:
    """As `sift`, but it keeps nothing."""
    return find(np.zeros(count), count, low, high)


def successes(count: int, stream: Any, chance: float) -> int:
    """A binomial draw that spends a word on each trial, and so is for small counts."""
    fill_random(words := np.zeros(count, np.uint32), count, stream)
    return int((words < int(chance * (BIT_PATTERNS - 1))).sum())


def scrambled(counter: Any, low: Any, high: Any) -> Any:
    """Wellons's lowbias32 hash, with a key before each of its multiplications."""
    counter = counter + low & 0xFFFFFFFF
    counter = (counter ^ counter >> 16) * 0x7FEB352D + high & 0xFFFFFFFF
    counter = (counter ^ counter >> 15) * 0x846CA68B & 0xFFFFFFFF
    return counter ^ counter >> 16
