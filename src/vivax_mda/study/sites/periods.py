"""Periods as people and programs write them, in a cell or within a header."""

import math
import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from vivax_mda.basics.dates import MONTHS, month_named, month_number, read_date
from vivax_mda.study.sites.remarks import Remarks


class Stamp(NamedTuple):
    """What some text says of a period. What it does not say is 0."""

    year: int = 0
    month: int = 0
    months: int = 0
    week: int = 0
    day: int = 0
    either_way: int = 0  # as in 03/04/2024, where the day and the month may be swapped
    fiscal: int = 0  # the year is written as 2024/25, and `year` is the first of the two
    ordinal: int = 0  # as in Q1, whose `month` counts from the start of a fiscal year too
    opens_year: int = 0  # DHIS2 writes 2024April for a fiscal year, and others for a month


@lru_cache(16384)
def merged(*stamps: Stamp) -> Stamp:
    """Each part is taken from the first stamp that has it."""
    return Stamp(*(next(filter(None, parts), 0) for parts in zip(*stamps, strict=True)))


class When(NamedTuple):
    first_month: int = 0  # 12 × year + month - 1
    months: int = 0  # 0 where a number has no period
    day: int = 0  # tells the weeks or days of a month apart
    covered: float = 1  # the share of its month that a week or a day is


_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_TIME = r"(?:[ T]\d\d?:[\d:.+]+ ?(?:Z|UTC|[AP]M)?)?"
_WORD = r"(?<![^\W\d_])"  # no letter comes before
_FORMS = [
    re.compile(rf"(?!(?<=\d)\d)(?:{form})(?!\d)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"{_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)",
        rf"(?P<day>\d\d?)[-/.](?P<either_way>\d\d?)[-/.](?P<year>\d{{4}}|\d\d$){_TIME}",
        rf"{_WORD}(?:(?:epi|sun)?.?(?:week|wk)|[es]?w|sunw|se|sem(?:ana|aine)?|minggu)[\W_]*(?P<week>\d\d?)",
        r"(?P<week>\d\d?) ?[주周]",
        rf"{_WORD}(?:q|t|qtr|quarter|trim(?:estre)?)[\W_]*(?P<quarter>[1-4])",
        r"(?P<quarter>[1-4])\D{0,2} ?(?:quarter|trim(?:estre)?|분기)",
        rf"(?:{_WORD}h|(?<=\d)-?s)(?P<half>[12])",
        rf"{_YEAR}0(?P<sixth>[1-6])B",
        r"(?P<month>\d\d?) ?[월月]",
        rf"(?:{_WORD}fy ?)?{_YEAR} ?[-–/_] ?(?P<until>(?:19|20)\d\d)",
        rf"(?:{_WORD}fy ?)?{_YEAR}(?:[-/._]?M|[-–/._]|(?=\d\d))(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"(?:{_WORD}(?:x|y|yr|fy|year|a[nñ]o) ?)?{_YEAR}[년年]?",
    )
]
_ROMAN = ("I", "II", "III", "IV")
_EXCEL_DAY_0 = date(1899, 12, 30)
_LETTERS = re.compile(r"(?P<name>[^\W\d_]{3,})(?:[-/'](?P<year>\d\d)$)?")


@lru_cache(16384)  # every site has the same periods
def split_period(text: str) -> tuple[str, Stamp]:
    """'Pv cases, March 2026' is 'Pv cases' and that month."""
    text, parts = re.sub(r"^(\d+)\.0+$", r"\1", text), dict[str, int]()
    text = re.sub(r"^(\d\d?)-([^\W\d]{3})-(\d\d)$", r"\1 \2 20\3", text)  # Excel's 04-Jan-26
    with suppress(ValueError):
        has_day = _LETTERS.search(text) and len(re.findall(r"\d+", text)) == 2
        if has_day and (day := read_date(text)) and day.year:  # as in 4 Jan 2026
            return "", Stamp(day.year, day.month, day=day.day)
    written, years = text, {*re.findall(_YEAR, text)}
    for form in _FORMS:
        if match := form.search(text):
            parts = {name: int(digits) for name, digits in match.groupdict().items()} | parts
            text = form.sub(" ", text)
    if parts.get("month") == 0 and parts.get("year") == 1999:  # as in 1999-00
        parts["until"] = 2000
    if "until" in parts:
        later = parts.pop("until") - parts["year"]
        parts |= {"fiscal": 1} if later == 1 else {"months": 12 * (later + 1)}
    if named := [word for word in _LETTERS.finditer(text) if month_named(word["name"])]:
        first, last = (month_named(word["name"]) or 0 for word in (named[0], named[-1]))
        parts = {"year": int(named[0]["year"] or 0)} | _as_fiscal(parts)
        parts |= {"month": first, "months": (last - first) % 12 + 1}
        if last < first and len(years) == 1 and "fiscal" not in parts:
            parts["year"] -= 1  # July to June 2026 began in 2025
        text = text[: named[0].start()] + text[named[-1].end() :]
    for name, months in [("sixth", 2), ("quarter", 3), ("half", 6)]:
        if name in parts:
            month = months * (parts.pop(name) - 1) + 1
            parts = _as_fiscal(parts) | {"month": month, "months": months, "ordinal": 1}
    if re.fullmatch(r"\d{4}(April|July|Oct|Nov)", written):
        parts["opens_year"] = 1
    if "either_way" in parts:
        parts["month"] = parts["either_way"]
    if 0 < parts.get("year", 0) < 100:
        parts["year"] += 2000 if parts["year"] < 70 else 1900
    rest = re.sub(r"[(\[]\W*[)\]]", "", " ".join(text.split()))
    return rest.strip(" _-–,.:/|"), Stamp(**parts)


def _as_fiscal(parts: dict[str, int]) -> dict[str, int]:
    """2011-12 may be a month, unless its column, its neighbours or its own words say otherwise."""
    year, month = parts.get("year", 0), parts.get("month")
    is_next_year = year and month and month == (year + 1) % 100 and not parts.get("day")
    return {"year": year, "fiscal": 1} if is_next_year else parts


def excel_date(text: str) -> date | None:
    """A date that has lost its format is a number of days."""
    days = re.fullmatch(r"([345]\d{4})(\.0+)?", text)
    return _EXCEL_DAY_0 + timedelta(int(days[1])) if days else None


@lru_cache(16384)
def stamp_in(text: str, role: str = "") -> Stamp | None:
    """None if the cell is no period. A bare number is what its column's `role` says."""
    if role and (day := excel_date(text)):
        text = str(day)
    elif role in {"month", "week", "quarter"} and (bare := re.fullmatch(r"(\d\d?)(\.0+)?", text)):
        text = {"month": "{}月", "week": "W{}", "quarter": "Q{}"}[role].format(bare[1])
    elif role == "quarter" and text in _ROMAN:
        text = f"Q{_ROMAN.index(text) + 1}"
    elif role == "year":
        text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)
    rest, stamp = split_period(text)
    if rest or not any(stamp):
        return None
    if role == "year" and not stamp.months:
        return Stamp(**_as_fiscal(stamp._asdict()))
    if role == "week" and not stamp.day and not stamp.months:  # 202605 is then the fifth week
        return Stamp(stamp.year, week=stamp.week or stamp.month)
    return stamp._replace(months=stamp.months or 1) if role == "month" and stamp.month else stamp


def whens(series: list[list[Stamp]], year_starts: int, remarks: Remarks) -> dict[Stamp, When]:
    """Each site's stamps, read in the light of all. One that cannot exist is left out."""
    stamps = [*dict.fromkeys(stamp for own in series for stamp in own)]
    if any(any(stamp) and not stamp.year for stamp in stamps):
        raise ValueError(
            "got periods with no year, expected a column of years, "
            "or a line such as `period: 2026` under sites"
        )
    if longer := [stamp for stamp in stamps if not 0 <= stamp.months <= 12]:
        raise ValueError(f"got several years from {longer[0].year} as one, expected each apart")
    meant = {each: each for each in stamps} | _in_order([s for s in stamps if s.either_way])
    meant |= _numbered([s for s in stamps if s.month and not (s.months or s.day)], remarks)
    if all(each.opens_year and each.month == stamps[0].month for each in stamps):
        meant = {each: each._replace(months=12) for each in stamps}
    meant |= _in_calendar_years(meant, year_starts, remarks)
    days: dict[Stamp, date] = {}
    read: dict[Stamp, When] = {}
    for stamp, (year, month, months, week, day, *_) in meant.items():
        with suppress(ValueError):
            if day:
                days[stamp] = date(year, month, day)
            elif week:  # a week belongs to the month of its Thursday; not every year has a 53rd
                thursday = date.fromisocalendar(year, 52 if week == 53 else week, 4)
                read[stamp] = _part_of_month(thursday, 7)._replace(day=week)
            elif any(stamp):
                length = months or (1 if month else 12)
                read[stamp] = When(month_number(date(year, month or 1, 1)), length)
            else:
                read[stamp] = When()
    return read | _spans(days, series) if days else read


def _numbered(stamps: list[Stamp], remarks: Remarks) -> dict[Stamp, Stamp]:
    """In 2024-25 the second number is a month, a week or a year, as the whole column shows."""
    numbers = {each.month for each in stamps}
    beyond = {number for number in numbers if number > 12}
    if (beyond or stamps[1:]) and all(each.month == (each.year + 1) % 100 for each in stamps):
        return {each: Stamp(each.year, fiscal=1) for each in stamps}
    if len(beyond) > 3:
        return {each: Stamp(each.year, week=each.month) for each in stamps}
    if stamps[1:] and numbers in ({1}, {12}):
        remarks.doubt(
            f"read {stamps[0].year}-{stamps[0].month:02} and the like as whole years, since they "
            "are a year apart; if each is one month, map their column as `month`",
            "part_year",
        )
        return {each: Stamp(each.year) for each in stamps}
    return {}


def _in_calendar_years(
    meant: dict[Stamp, Stamp], year_starts: int, remarks: Remarks
) -> dict[Stamp, Stamp]:
    """Unless the study says when fiscal years start, it is in the first month that is named."""
    fiscal = {stamp: each for stamp, each in meant.items() if each.fiscal and not each.day}
    if any(each.week for each in fiscal.values()):
        raise ValueError("got weeks of a fiscal year, expected dates or calendar years")
    named = [each.month for each in fiscal.values() if each.month and not each.ordinal]
    start = year_starts or (named or [7])[0]
    if fiscal and not year_starts and any(each.months < 12 for each in fiscal.values()):
        remarks.doubt(
            f"took its fiscal years to start in {MONTHS[start - 1]}; "
            "settle it under sites, as in `year_starts: April`",
        )
    dated = {}
    for stamp, each in fiscal.items():
        offset = each.month - 1 if each.ordinal else ((each.month or start) - start) % 12
        later, month = divmod(start - 1 + offset, 12)
        dated[stamp] = Stamp(each.year + later, month + 1, each.months or 12)
    return dated


def _in_order(stamps: list[Stamp]) -> dict[Stamp, Stamp]:
    """In 03/04/2024 the month is whichever of the two the whole column shows it to be."""
    swapped = [each._replace(day=each.month, month=each.day) for each in stamps]
    possible = [way for way in (stamps, swapped) if all(each.month <= 12 for each in way)]
    varying = [way for way in possible if len({each.month for each in way}) > 1]
    if len(possible) != 1 and len(varying) != 1 and swapped != stamps:
        raise ValueError("got dates whose day and month cannot be told apart, expected 2024-03-01")
    return dict(zip(stamps, (varying or possible)[0], strict=True))


def _spans(days: dict[Stamp, date], series: list[list[Stamp]]) -> dict[Stamp, When]:
    """A date stands for a day, a week, a month, a quarter or a year, as their spacing shows."""
    dates = sorted({*days.values()})
    months = sorted({*map(month_number, dates)})
    if len(dates) == 1:
        raise ValueError(
            f"got the one date {dates[0]}, expected a period; "
            f"say which under sites, as in `period: {dates[0].year}` or `period: {dates[0]:%Y-%m}`"
        )
    # Sites may report on different days, so each site's own spacing counts.
    pairs = [pair for own in series for pair in pairwise(sorted(days[s] for s in own if s in days))]
    gaps = [(later - earlier).days for earlier, later in pairs]
    usual = median_low(gaps or [31])
    if math.gcd(*gaps) == 7 and min(gaps) < 28:  # weeks, some of which may have no row
        usual = 7
    if usual == 7 or (usual < 28 and any(month_number(a) == month_number(b) for a, b in pairs)):
        return {
            stamp: _part_of_month(day, usual if usual >= 7 else 1) for stamp, day in days.items()
        }
    apart = math.gcd(*(month - months[0] for month in months))
    length = apart if apart in {3, 6, 12} and months[0] % apart in {0, apart - 1} else 1
    if apart % 12 == 0 and months[0] % 12 in {0, 11}:
        length = 12
    elif length == 1 and apart > 2:
        raise ValueError(
            f"got dates {apart} months apart, expected periods such as 2024-03 or 2024"
        )
    return {
        stamp: When(month_number(day) // length * length, length) for stamp, day in days.items()
    }


def _part_of_month(day: date, step: int) -> When:
    in_month = range((day.day - 1) % step, monthrange(day.year, day.month)[1], step)
    return When(month_number(day), 1, day.day, 1 / len(in_month))
