"""Guess what the columns of an unknown table hold."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.study.sites.cells import is_missing
from vivax_mda.study.sites.header import PLACE_WORDS
from vivax_mda.study.sites.meanings import (
    OTHER_SPECIES,
    PART_OF_CASES,
    VIVAX,
    is_local_only,
    is_part_of_year,
    says,
)
from vivax_mda.study.sites.sheets import Row, Sheet, readings
from vivax_mda.study.sites.table import is_number
from vivax_mda.study.sites.units import unit_in

_NOT_VIVAX_SEEN = OTHER_SPECIES + "|mixed|death|target|projected|forecast"
_NUMBER = re.compile(r"\d*\.?\d+(e-?\d+)?")
_WITHHELD = re.compile(r"[<≤]\s*\d+|nil", re.IGNORECASE)  # refused when they are read
# For each key: what its header may say, and what it must not. The first key to fit takes a column.
_SIGNS = {
    "year": (r"^(year|yr|a[nñ]o|ann[eé]e|tahun)\b|\byear$", r"case|pop|per |/"),
    "month": (r"^(month|mon|mes|m[eê]s|mois|bulan)\b", r"case"),
    "date": (r"^(date|period|fecha)\b", r"case"),
    "imported": (r"import", r"%|rate|share|importation|" + _NOT_VIVAX_SEEN),
    "incidence": (r"\bapi\b|\bipa\b|incidence|pvapi|cases per 10", _NOT_VIVAX_SEEN),
    "prevalence": (r"preval|pv ?pr\b|parasite rate", _NOT_VIVAX_SEEN),
    "people": (
        r"\bpop|people|humans|inhabit|resident|poblaci|penduduk|habitant|persons",
        r"per |/|%|densit|under|<|male|growth",
    ),
    "cases": (
        r"cases?\b|confirmed|casos|\bcas\b|kasus|" + VIVAX,
        r"%|rate|per |suspect|share|tested|import|" + _NOT_VIVAX_SEEN,
    ),
}


class Guess(NamedTuple):
    key: str
    headers: list[str]
    remark: str = ""
    unit: str = ""


class Guesses(NamedTuple):
    sheet: str | None
    other_sheets: list[str]
    columns: list[Guess]
    unused: list[str]


def guess_columns(path: Path) -> Guesses:
    found = [
        (sheet, start, list(_guess(sheet, start)))
        for sheet in readings(path, [])
        if (start := _header_row(sheet)) is not None
    ]
    if not found:
        raise InputError(
            f"{path}: got no row of headers above rows with numbers, expected a table of sites"
        )
    sheet, start, columns = max(
        found,
        key=lambda each: (
            len(each[2]),
            re.findall(r"20\d\d", each[0].title or ""),
            each[0].is_open,
            not each[0].by_spaces,
        ),
    )
    used = {header for guess in columns for header in guess.headers}
    return Guesses(
        sheet.title,
        [each.title for each, _, own in found if each.title and each is not sheet and len(own) > 1],
        columns,
        [title for title in sheet.rows[start].filled if title not in used],
    )


def _header_row(sheet: Sheet) -> int | None:
    """The first of the rows with the most words, if numbers follow it."""

    def words(row: Row) -> int:
        return sum(not is_number(text) for text in row.filled) * (len(row.filled) > 1)

    rows = sheet.rows[:30]
    start = max(range(len(rows)), key=lambda index: words(rows[index]), default=0)
    below = sheet.rows[start + 1 : start + 30]
    return (
        start
        if below
        and words(rows[start]) > 1
        and any(is_number(t) for row in below for t in row.filled)
        else None
    )


def _cells(sheet: Sheet, start: int, title: str) -> list[str]:
    index = [field.text for field in sheet.rows[start].fields].index(title)
    fields = (row.field(index) for row in sheet.rows[start + 1 :])
    return [field.text for field in fields if not is_missing(field)]


def _is_numeric(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return 2 * numbers > sum(not _WITHHELD.fullmatch(cell) for cell in cells)


def _guess(sheet: Sheet, start: int) -> Iterator[Guess]:
    cells = {title: _cells(sheet, start, title) for title in sheet.rows[start].filled}
    numeric = {title for title, own in cells.items() if _is_numeric(own)}
    guesses: dict[str, Guess] = {}
    for key, (sign, counter_sign) in _SIGNS.items():
        taken = {guess.headers[0] for guess in guesses.values()}
        if fits := [
            title
            for title in cells
            if title not in taken
            and (title in numeric or key in {"month", "date"})
            and says(title, sign, unless=counter_sign)
        ]:
            # Vivax before all malaria, all its cases before some, and then the latest whole year.
            best = max(
                fits,
                key=lambda title: (
                    says(title, VIVAX),
                    not says(title, PART_OF_CASES),
                    not is_local_only(title),
                    not is_part_of_year(title),
                    re.findall(r"(?:19|20)\d\d", title),
                ),
            )
            guesses[key] = _with_remark(
                key, best, [title for title in fits if title != best], cells[best]
            )
    # Counts say more than rates, and they say how sure they are.
    targets = [key for key in ("cases", "incidence", "prevalence") if key in guesses]
    targets.sort(key=lambda key: not says(guesses[key].headers[0], VIVAX))
    dropped = {*targets[1:], *["imported"] * (targets[:1] != ["cases"])}
    texts = [
        title
        for title in cells
        if title not in numeric and all(title not in guess.headers for guess in guesses.values())
    ]
    if names := _names(texts, cells):
        yield Guess("site", names, "these together name a site" * (len(names) > 1))
    yield from (guess for key, guess in guesses.items() if key not in dropped)


def _with_remark(key: str, title: str, others: list[str], cells: list[str]) -> Guess:
    remarks, unit = [f"or {', '.join(map(repr, others[:3]))}"] * bool(others), ""
    if key in {"cases", "incidence", "prevalence"} and not says(title, VIVAX):
        remarks.append("it must count P. vivax alone")
    if key == "cases" and is_local_only(title):
        remarks.append("these are local cases, to which any `imported` are added")
    if key == "prevalence" and not unit_in(title) and not all("%" in cell for cell in cells):
        numbers = (_NUMBER.search(cell.replace(",", ".")) for cell in cells if is_number(cell))
        unit = "percent" if any(each and float(each[0]) > 1 for each in numbers) else "share"
        remarks.append("the unit is a guess: percent reads 0.4 as 0.4%, and share as 40%")
    return Guess(key, [title], "; ".join(remarks), unit)


def _names(texts: list[str], cells: dict[str, list[str]]) -> list[str]:
    """Columns of places, from the largest to the smallest; or else the text with most names."""
    places = [
        title
        for title in texts
        if {*key_spelling(title).split("_")} & {*PLACE_WORDS, "site", "name"}
        and not re.search(r"(?i)code|\bid\b", title)
    ]
    by_size = sorted(places or texts, key=lambda title: len({*cells[title]}))
    several = [title for title in by_size if len({*cells[title]}) > 1] or by_size
    return several[-3:] if places else several[-1:]
