"""The sites table: a name and some scenario keys on each row."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vivax_mda.errors import InputError, closest
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.quantities import Cell, key_spelling
from vivax_mda.study.options import read_scenario_key
from vivax_mda.study.sheets import Formula, Sheet, readings

# A key's own name wins over another word for it, and an earlier word over a later one.
_OTHER_WORDS = {
    **dict.fromkeys(("name", "site_name", "district", "village", "place", "location"), "site"),
    **dict.fromkeys(("people", "population", "pop"), "humans"),
}
_COLUMNS = {name: name for name in ("site", *DEFAULTS)} | _OTHER_WORDS
_PERCENT = re.compile(r"\s*[(\[]?\s*(in\s+)?(%|percent)\s*[)\]]?$", re.IGNORECASE)


@dataclass(frozen=True)
class Site:
    name: str
    place: str
    keys: dict[str, Any]


def read_sites(path: Path, problems: list[str], notices: list[str]) -> list[Site]:
    headers = [(*_header(sheet), sheet) for sheet in readings(path, notices)]
    known, start, sheet = max(headers, key=lambda header: header[0], default=(0, 0, None))
    if sheet is None or known == 0:
        raise InputError(
            f"{path}: got no header row, expected one such as site, people, prevalence"
        )
    (place, titles), *rows = sheet.rows[start:]
    titles = [str(title) for title in titles]
    columns = _columns(place, titles, problems, notices)
    rows = [
        (where, cells) for where, cells in rows if cells != titles and any(c != "" for c in cells)
    ]
    if "site" not in columns:
        raise InputError(f"{place}: got no column of site names, expected one headed site or name")
    if not rows:
        raise InputError(f"{path}: got no sites, expected a row for each below the header")
    name_column = columns.pop("site")
    mark = _decimal_mark(sheet, [c[i] for _, c in rows for i in columns.values() if i < len(c)])
    width = max(index for index, title in enumerate(titles) if title) + 1

    sites: dict[str, Site] = {}
    for where, written in rows:
        cells = written + [""] * (len(titles) - len(written))
        name = " ".join(str(cells[name_column]).split())
        filled = [cell for cell in cells if cell != ""]
        if _is_footnote(filled) or (name.lower() in {"total", "totals", "sum"} and sites):
            notices.append(f"{where}: skipped {str(filled[0])!r}, which is not a site")
        elif len(cells) > len(titles) and any(cell != "" for cell in cells[width:]):
            problems.append(
                f"{where}: got {len(cells)} cells, expected {width}; "
                "put quotes round any value that contains the separator"
            )
        elif not name:
            problems.append(f"{where}: site: got nothing, expected a name")
        elif (twin := sites.get(name.casefold())) is not None:
            first = twin.place.rpartition(", ")[2]
            problems.append(f"{where}: site {name!r}: given twice (also on {first})")
        else:
            keys = {}
            for key, index in columns.items():
                try:
                    if cells[index] != "":
                        keys[key] = _value(key, cells[index], titles[index], mark)
                except ValueError as error:
                    problems.append(f"{where}: site {name!r}: {titles[index]}: {error}")
            if columns and len(filled) == 1:
                notices.append(f"{where}: site {name!r} has only a name, so it takes the base")
            sites[name.casefold()] = Site(name, where, keys)
    return list(sites.values())


def _word(title: object) -> str:
    return key_spelling(_PERCENT.sub("", str(title).lstrip("# ")))


def _header(sheet: Sheet) -> tuple[int, int]:
    """The number of known columns on the row that has most, and that row."""
    known = [sum(_word(cell) in _COLUMNS for cell in cells) for _, cells in sheet.rows[:100]]
    return (max(known), known.index(max(known))) if known else (0, 0)


def _columns(
    place: str, titles: list[str], problems: list[str], notices: list[str]
) -> dict[str, int]:
    words = [_word(title) for title in titles]
    columns: dict[str, int] = {}
    for word, key in _COLUMNS.items():
        if word in words and key not in columns:
            columns[key] = words.index(word)
        elif word in words and key != "site":
            problems.append(
                f"{place}: column {word!r}: given twice (also as {words[columns[key]]!r})"
            )
        if words.count(word) > 1:
            problems.append(f"{place}: column {word!r}: given twice")
    extra = []
    for index, word in enumerate(words):
        if word and index not in columns.values():
            match = closest(word, [w for w, key in _COLUMNS.items() if key not in columns], 0.8)
            if match:
                problems.append(
                    f"{place}: column {titles[index]!r}: unknown; did you mean '{match}'?"
                )
                columns[_COLUMNS[match]] = index  # so that its cells are checked too
            else:
                extra.append(repr(titles[index]))
    if extra:
        notices.append(f"{place}: ignored the columns {', '.join(extra)}")
    return columns


def _decimal_mark(sheet: Sheet, cells: list[Any]) -> str | None:
    """The mark that the table's unambiguous numbers use."""
    decimal = re.compile(r"0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,})")
    matches = (decimal.fullmatch(cell.rstrip("% ")) for cell in cells if isinstance(cell, str))
    marks = {match[1] or match[2] for match in matches if match}
    return marks.pop() if len(marks) == 1 else None if marks else sheet.decimal_mark


def _is_footnote(filled: list[Any]) -> bool:
    return len(filled) == 1 and bool(re.match(r"(?i)#|\*|\W+$|(source|notes?)\s*:", str(filled[0])))


def _value(key: str, cell: Any, title: str, decimal_mark: str | None) -> Any:
    if isinstance(cell, Formula):
        raise ValueError(f"got the formula {cell!r} with no value; open and save the file once")
    if _PERCENT.search(title) and not str(cell).endswith("%"):
        cell = f"{cell}%"
    if isinstance(cell, str):
        cell = Cell(cell)
        cell.decimal_mark = decimal_mark
    return read_scenario_key(key, cell)
