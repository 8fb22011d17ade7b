"""Operations on WIDTH neighbouring elements. Kernels get the versions in `bulk_lanes`."""

import math
from typing import Any

WIDTH = 16


def fill(array: Any, start: int, value: Any) -> None:
    array[start : start + WIDTH] = value


def fill_random(words: Any, start: int, stream: Any) -> None:
    """Each word is a hash of its place and of the stream's two halves."""
    for place in range(start, start + WIDTH):
        words[place] = scrambled(place, int(stream) % 2**32, int(stream) >> 32) % 2**32


def fill_waits(waits: Any, start: int, stream: Any, mean: float) -> None:
    """Exponential times, to the nearest whole number."""
    fill_random(waits, start, stream)
    for place in range(start, start + WIDTH):
        waits[place] = int(0.5 - mean * math.log((waits[place] + 0.5) / 2**32))


def scrambled(counter: Any, low: Any, high: Any) -> Any:
    """Two rounds of MurmurHash3's finaliser, with a key before each."""
    for key in (low, high):
        counter = counter + key & 0xFFFFFFFF
        counter = (counter ^ counter >> 16) * 0x85EBCA6B & 0xFFFFFFFF
        counter = (counter ^ counter >> 13) * 0xC2B2AE35 & 0xFFFFFFFF
        counter ^= counter >> 16
    return counter
