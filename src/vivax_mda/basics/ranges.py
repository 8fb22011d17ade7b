"""A number that is known only within a range, such as `40% to 70%`."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from vivax_mda.basics.quantities import Cell, Number

_NORMAL = NormalDist()
_HAIR = 1e-12  # by which a value stays inside a bound that it may not take
_TO = re.compile(
    r"(.*?[\w%.])(?:\s+to\s+|\s*(?:–|—|\.\.)\s*|(?<![eE])\s*-\s*(?=[\d.]))(.+)", re.IGNORECASE
)
_UNIT = re.compile(r"(?<=\d)\s*(%|(?:/|per\b)?\s*[a-df-z][a-z]*)$", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class Range:
    """A central 95% interval: logit-normal for a share, and log-normal for another number.

    One that touches 0, or 1 for a share, is uniform between its ends.
    """

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:.12g} to {self.high:.12g}"

    def quantile(self, level: float, number: Number) -> Any:
        """Tails are cut at the bounds of the key's `number`."""
        is_share = number.kind == "share" and number.low >= 0
        if self.low <= 0 <= self.high or (is_share and self.high == 1):
            value = self.low + level * (self.high - self.low)
        else:
            low, high = (
                math.log(end / (1 - end) if is_share else abs(end)) for end in (self.low, self.high)
            )
            place = 0.5 + _NORMAL.inv_cdf(min(max(level, 1e-6), 1 - 1e-6)) / (
                2 * _NORMAL.inv_cdf(0.975)
            )
            odds = math.exp(low + place * (high - low))
            value = odds / (1 + odds) if is_share else math.copysign(odds, self.low)
        least = number.low + _HAIR if number.open_low else number.low
        most = number.high - _HAIR if number.open_high else number.high
        value = min(max(value, least), most)
        return round(value) if number.kind == "whole" else float(value)


def read_range(value: object, read: Callable[[Any], Any]) -> Range | float | None:
    """None if the value is not written as a range. In `40 to 70%`, both ends are percentages."""
    if isinstance(value, Range):
        return value
    if not isinstance(value, str) or not (match := _TO.fullmatch(value.strip())):
        return None
    first, last = match[1], match[2]
    if (unit := _UNIT.search(last)) and not _UNIT.search(first):
        first += unit[0]
    ends = [
        Cell(end, value.decimal_mark) if isinstance(value, Cell) else end for end in (first, last)
    ]
    low, high = map(read, ends)
    if low > high:
        raise ValueError(
            f"got the range {str(value)!r}, which is reversed; expected the lower end first"
        )
    return Range(low, high) if low < high else low


def middle(value: Any) -> Any:
    """Halfway between a range's ends, or else the value itself."""
    return (value.low + value.high) / 2 if isinstance(value, Range) else value
