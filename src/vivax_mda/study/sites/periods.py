"""Which year or month each row of a series is for."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from vivax_mda.basics.dates import month_named, read_date
from vivax_mda.basics.quantities import Number, refusal
from vivax_mda.study.sites.header import Header
from vivax_mda.study.sites.sheets import Row

When = tuple[int, int]  # the first month, as 12 × year + month - 1, and the number of months
_YEAR, _MONTH = Number(1900, 2200, "whole"), Number(1, 12, "whole")
_PART_OF_A_YEAR = re.compile(
    r"quarter|qtr|trimestr[ei]|semester|(epi\W?)?week|semana|mon(th)?\W.*", re.I
)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](?:(\d\d?)[-/.])?(\d{4})")


def period_reader(header: Header, rows: list[Row]) -> Callable[[Row], When]:
    """Raises ValueError, as the reader does, if the column as a whole is ambiguous."""
    columns = header.data
    for column in header.ignored if columns.keys().isdisjoint({"month", "date"}) else ():
        if _PART_OF_A_YEAR.fullmatch(column.title):
            raise ValueError(f"got rows by {column.title!r}, expected a row a month or a year")
    if "year" in columns:
        month = columns.get("month")
        return lambda row: _year_and_month(
            row.field(columns["year"].index).text, row.field(month.index).text if month else ""
        )
    index = (columns.get("date") or columns["month"]).index
    texts = {row.field(index).text for row in rows}
    month_of = _month_reader(texts)
    months = sorted({month for text in texts if (month := _tried(month_of, text)) is not None})
    apart = math.gcd(*(month - months[0] for month in months))
    if all(re.fullmatch(r"\d{4}", text) for text in texts) or (
        apart % 12 == 0 and apart and months[0] % 12 in (0, 11)
    ):
        return lambda row: (month_of(row.field(index).text) // 12 * 12, 12)
    if apart != 1 and months:
        got = f"dates {apart} months apart" if apart else "one date"
        raise ValueError(f"got {got}, expected a row a month, or a column of years")
    return lambda row: (month_of(row.field(index).text), 1)


def _tried(read: Callable[[str], int], text: str) -> Any:
    try:
        return read(text)
    except ValueError:
        return None


@lru_cache(4096)  # every site has the same periods
def _year_and_month(year: str, month: str) -> When:
    first = 12 * _YEAR(year or None)
    if not month:
        return first, 12
    try:
        return first + (month_named(month) or _MONTH(month)) - 1, 1
    except ValueError:
        raise refusal(month, "a month's number or name") from None


def _month_reader(texts: set[str]) -> Callable[[str], int]:
    """In 03/04/2024 the month is whichever of the two the whole column shows it to be."""
    pairs = [(int(m[1]), int(m[2])) for m in map(_YEAR_LAST.fullmatch, texts) if m and m[2]]
    possible = [place for place in (0, 1) if all(pair[place] <= 12 for pair in pairs)]
    varying = [place for place in possible if len({pair[place] for pair in pairs}) > 1]
    if pairs and len(possible) != 1 and len(varying) != 1 and any(a != b for a, b in pairs):
        raise ValueError("got dates whose day and month cannot be told apart, expected 2024-03-01")
    month_at = 1 + (varying or possible or [0])[0]

    @lru_cache(4096)
    def month_of(text: str) -> int:
        if match := _YEAR_LAST.fullmatch(text):
            return 12 * int(match[3]) + _MONTH(match[month_at if match[2] else 1]) - 1
        if match := re.fullmatch(r"(\d{4})(?:M?(\d\d))?", text):
            return 12 * _YEAR(match[1]) + _MONTH(match[2] or 1) - 1
        if (date := read_date(text)) is None or date.year is None:
            raise refusal(text, "a date with its year, such as 2024-03")
        return 12 * date.year + date.month - 1

    return month_of
