"""How many replicates had each value of a count. These add up, so quantiles merge exactly."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate

PERCENTILES = (5, 50, 95)


class Frequencies:
    def __init__(self) -> None:
        self._by_name: dict[str, Counter[int]] = defaultdict(Counter)

    def add_values(self, name: str, values: Iterable[int]) -> None:
        frequencies = self._by_name[name]
        for value in values:
            frequencies[value] = frequencies.get(value, 0) + 1

    def add_stored(self, stored: Mapping[str, Iterable[tuple[int, int]]]) -> None:
        for name, pairs in stored.items():
            frequencies = self._by_name[name]
            for value, count in pairs:
                frequencies[value] = frequencies.get(value, 0) + count

    def stored(self) -> dict[str, list[tuple[int, int]]]:
        return {name: sorted(counter.items()) for name, counter in self._by_name.items()}

    def replicates(self, name: str) -> int:
        return self._by_name[name].total() if name in self._by_name else 0

    def share_with_none(self, name: str) -> float:
        return self._by_name[name][0] / self.replicates(name)

    def percentiles(self, name: str) -> list[int]:
        """For each of PERCENTILES, the least value at or below which that share lies."""
        frequencies = self._by_name[name]
        values = sorted(frequencies)
        so_far = [*accumulate(map(frequencies.__getitem__, values))]
        return [values[bisect_left(so_far, so_far[-1] * each / 100)] for each in PERCENTILES]
