"""Named tuples of arrays, the form in which kernels take their state."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
_NOTHING = ctypes.c_char * 0
_PLAIN = np.dtype(np.uint8)
_LINE = 16  # words


def mapped(change: Callable[[Any], Any], arrays: Arrays) -> Arrays:
    return type(arrays)(*map(change, arrays))


def copied(arrays: Arrays) -> Arrays:
    return mapped(lambda array: array.copy(), arrays)


def repeating(cycle: Floats, places: Floats) -> Floats:
    """Interpolate in a table that repeats. It is many times faster than `np.interp`."""
    before = np.floor(places)
    rows = (before - len(cycle) * np.floor(before / len(cycle))).astype(np.intp)
    slopes = np.append(cycle[1:], cycle[0]) - cycle
    return cycle.take(rows) + slopes.take(rows) * (places - before)


def copy_of(records: Any) -> Any:
    """NumPy copies records field by field, which is far slower than copying their bytes."""
    copy = np.frombuffer(bytearray(_bytes_of(records)), records.dtype)
    return copy if records.ndim == 1 else copy.reshape(records.shape)


def narrowed(whole_numbers: Any) -> Any:
    """In the smallest signed type that holds them."""
    return whole_numbers.astype(np.min_scalar_type(-1 - int(np.abs(whole_numbers).max())))


def aligned(words: Any) -> Any:
    """From the first that begins a cache line, where vectors move fastest."""
    return words[-address_of(words) // words.itemsize % _LINE :]


def address_of(array: Any) -> int:
    """Several times faster than `array.ctypes.data`, which each replicate would feel."""
    return ctypes.addressof(_NOTHING.from_buffer(_bytes_of(array)))


def _bytes_of(array: Any) -> Any:
    """Describing the fields of records to whoever reads them would take longer than the reading."""
    return np.frombuffer(array, np.uint8) if getattr(array, "dtype", _PLAIN).names else array
