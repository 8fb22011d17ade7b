"""Dates and months as people write them, in the model's years of 365 days."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta

from vivax_mda.basics.quantities import YEAR, refusal

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# In English, Spanish, Portuguese, French and Indonesian. Three letters or more of one will do.
_NAMES = (
    "january enero janeiro janvier januari",
    "february febrero fevereiro fevrier februari",
    "march marzo marco mars maret",
    "april abril avril",
    "may mayo maio mai mei",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout agustus",
    "september septiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre desember",
)
_PLAIN_YEAR = 2001
_YEAR_FIRST = re.compile(r"((?:19|20|21)\d\d)[-/.](\d\d?)(?:[-/.](\d\d?))?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_MONTH_BY_NAME = re.compile(
    r"(?:(\d\d?)(?:st|nd|rd|th)?[ -])?([^\W\d]+\.?)(?: (\d\d?),?)?(?:[ -](\d{4}))?"
)


def month_named(text: str) -> int | None:
    word = (
        unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower().strip(" .")
    )
    months = [
        n
        for n, names in enumerate(_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


@dataclass(frozen=True)
class Date:
    """Without a year, it is the next such day."""

    year: int | None
    month: int
    day: int = 1

    def __str__(self) -> str:
        if self.year is None:
            month = MONTHS[self.month - 1]
            return f"{self.day} {month}" if self.day > 1 else month
        return f"{self.year}-{self.month:02}-{self.day:02}"

    def days_after(self, start: date, not_before: float = 0) -> int:
        within = day_of_year(self.month, self.day) - day_of_year(start.month, start.day)
        if self.year is None:
            return within + YEAR * math.ceil((not_before - within) / YEAR)
        return within + YEAR * (self.year - start.year)


def read_date(value: object) -> Date | None:
    """None if it does not look like one. A day and a month that could be swapped are refused."""
    text = re.sub(r"[ T]00:00(:00)?$", "", str(value).strip())
    is_decimal = text.count(".") not in {0, 2}  # 2027.5 is a number, and 2027.5.1 is a date.
    if not is_decimal and (match := _YEAR_FIRST.fullmatch(text)):
        year, month, day = int(match[1]), int(match[2]), int(match[3] or 1)
    elif (match := _MONTH_BY_NAME.fullmatch(text)) and (named := month_named(match[2])):
        year, month, day = int(match[4] or 0), named, int(match[1] or match[3] or 1)
    elif match := _YEAR_LAST.fullmatch(text):
        year, (month, day) = int(match[4]), sorted((int(match[1]), int(match[3])))
        if month < day <= 12:
            raise refusal(
                value,
                "a date with its year first, or its month by name",
                f"it may be {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}",
            )
    else:
        return None
    try:
        date(year or 2000, month, day)
    except ValueError:
        raise refusal(value, "a day that exists") from None
    return Date(year or None, month, day)


class FullDate:
    def __str__(self) -> str:
        return "a date, such as 2027-01-01"

    def __call__(self, value: object) -> date:
        if (read := read_date(value)) is None or read.year is None:
            raise refusal(value, str(self))
        return date(read.year, read.month, read.day)


def day_of_year(month: int, day: int) -> int:
    """From 0. The 29th of February is the 1st of March."""
    return (date(_PLAIN_YEAR, month, 1) - date(_PLAIN_YEAR, 1, 1)).days + day - 1


def date_after(start: date, days: int) -> date:
    years, rest = divmod(day_of_year(start.month, start.day) + days, YEAR)
    return (date(_PLAIN_YEAR, 1, 1) + timedelta(rest)).replace(year=start.year + years)


def written(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def month_number(day: date) -> int:
    """Months are counted from the January of year 0, as they are in a site's periods."""
    return 12 * day.year + day.month - 1


def year_and_fraction(day: date) -> float:
    return day.year + day_of_year(day.month, day.day) / YEAR
