"""Named tuples of arrays, the form in which kernels take their state."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
_NOTHING = ctypes.c_char * 0
_HEADER = object.__basicsize__  # In NumPy's C interface, the address of an array's data follows it.
_LINE = 16  # words


def mapped(change: Callable[[Any], Any], arrays: Arrays) -> Arrays:
    return type(arrays)(*map(change, arrays))


def copied(arrays: Arrays) -> Arrays:
    return mapped(lambda array: array.copy(), arrays)


def repeating(cycle: Floats, places: Floats) -> Floats:
    """Interpolate in a table that repeats. It is many times faster than `np.interp`."""
    before = np.floor(places)
    rows = before.astype(np.intp)
    rows -= len(cycle) * (rows // len(cycle))  # which NumPy does far faster than %
    first = cycle.take(rows)
    return first + (cycle.take(rows + 1, mode="wrap") - first) * (places - before)


def copy_of(records: Any) -> Any:
    """NumPy copies records field by field, which is far slower than copying their bytes."""
    copy = np.frombuffer(np.frombuffer(records, np.uint8).copy(), records.dtype)
    return copy if records.ndim == 1 else copy.reshape(records.shape)


def narrowed(whole_numbers: Any) -> Any:
    """In the smallest signed type that holds them."""
    return whole_numbers.astype(np.min_scalar_type(-1 - int(np.abs(whole_numbers).max())))


def aligned(words: Any) -> Any:
    """From the first that begins a cache line, where vectors move fastest."""
    return words[-address_of(words) // words.itemsize % _LINE :]


def address_of(array: Any) -> int:
    """Several times faster than `array.ctypes.data`, which each replicate would feel."""
    if type(array) is bytearray:
        return ctypes.addressof(_NOTHING.from_buffer(array))
    assert array.flags.c_contiguous
    return ctypes.c_size_t.from_address(id(array) + _HEADER).value
