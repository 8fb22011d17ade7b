"""The distribution of I and L on each recorded day, from which quantiles are read.

It is kept whole, as the values themselves while they are few and as a histogram after, so
quantiles never depend on how replicates were split. Counts below 16,384 are exact; larger
ones keep their first eleven bits, which is within 0.05%.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
_EXACT_BITS, _KEPT_BITS = 14, 10  # the kept bits follow the leading one
_EXACT = 1 << _EXACT_BITS


def bin_of(counts: NDArray[Any]) -> NDArray[np.uint16]:
    if counts.max() < _EXACT:
        return counts.astype(np.uint16)
    fraction, bits = np.frexp(counts)
    place = ((bits - _EXACT_BITS - 1 + 2 * fraction - 1) * (1 << _KEPT_BITS)).astype(int)
    return np.where(counts < _EXACT, counts, _EXACT + place).astype(np.uint16)


def count_of(bins: NDArray[Any]) -> NDArray[np.float64]:
    """The middle of each bin."""
    octave, place = np.divmod(bins.astype(int) - _EXACT, 1 << _KEPT_BITS)
    middle = np.ldexp(1 + (place + 0.5) / (1 << _KEPT_BITS), octave + _EXACT_BITS)
    return np.where(bins < _EXACT, bins, middle)


def _bins(humans: int) -> int:
    return int(bin_of(np.array([humans]))[0]) + 1


def band_bytes(humans: int, days: int, replicates: int) -> int:
    return 2 * days * (2 * replicates if replicates <= _bins(humans) // 4 else 4 * _bins(humans))


class Bands:
    """Arrays are (day, compartment, replicate) of uint16, or (day, compartment, bin) of uint32."""

    def __init__(self, humans: int) -> None:
        self.humans = humans
        self._values: list[NDArray[Any]] = []
        self._histogram: NDArray[Any] | None = None

    def add(self, array: NDArray[Any]) -> None:
        kept = self._values if self._histogram is None else [self._histogram]
        if kept and len(kept[0]) != len(array):  # draws may end on different days
            days = min(len(kept[0]), len(array))
            array, self._values = array[:days], [each[:days] for each in self._values]
            self._histogram = None if self._histogram is None else self._histogram[:days]
        if array.dtype == np.uint16:
            self._values.append(array)
        elif self._histogram is None:
            self._histogram = array
        else:
            self._histogram += array
        bins = _bins(self.humans)
        if self._histogram is None and sum(part.shape[2] for part in self._values) > bins // 4:
            self._histogram = np.zeros((*array.shape[:2], bins), np.uint32)
        if self._histogram is not None:
            starts = np.arange(0, self._histogram.size, bins).reshape(*array.shape[:2], 1)
            while self._values:
                places = (starts + self._values.pop()).ravel()
                np.add.at(self._histogram.reshape(-1), places, np.uint32(1))

    def array(self) -> NDArray[Any]:
        return np.concatenate(self._values, axis=2) if self._histogram is None else self._histogram

    def quantiles(self) -> NDArray[np.float64]:
        """(day, compartment, quantile): the least count at or below which that share lies."""
        array = self.array()
        replicates = array.shape[2] if self._histogram is None else int(array[0, 0].sum())
        ranks = np.array(
            [math.ceil(replicates * round(1000 * share) / 1000) for share in QUANTILES]
        )
        if self._histogram is None:
            bins = np.sort(array, axis=2)[:, :, ranks - 1]
        else:
            bins = np.array(
                [[np.searchsorted(row.cumsum(), ranks) for row in day] for day in array]
            )
        return np.minimum(count_of(bins), self.humans)
