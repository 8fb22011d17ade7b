"""Read a sites table, and say what was assumed in doing so."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from vivax_mda.basics.errors import InputError
from vivax_mda.study.sites.cells import ColumnReader, decimal_mark, is_missing
from vivax_mda.study.sites.doubts import (
    doubts_about_cases,
    doubts_about_units,
    near_namesakes,
    running_totals,
    unlabelled_totals,
    unwritten_zeros,
)
from vivax_mda.study.sites.header import Header, find_table, read_header, with_guess
from vivax_mda.study.sites.meanings import adds_imported, with_meanings
from vivax_mda.study.sites.periods import When, period_reader
from vivax_mda.study.sites.rows import chosen_rows, site_names, site_rows
from vivax_mda.study.sites.sheets import Row, readings
from vivax_mda.study.sites.site import Entry, Site, site_of
from vivax_mda.study.sites.source import COUNT_COLUMNS, PERIOD_COLUMNS, Source

_LOOSE_WORDS = ("trend", "strategy")  # headers that often mean something else


@dataclass(frozen=True)
class SitesTable:
    sites: list[Site]
    header: Header
    rows: int
    unread_numbers: list[str]  # the headers of ignored columns that hold numbers


def read_sites(source: Source, folder: Path, problems: list[str], notices: list[str]) -> SitesTable:
    path = folder / source.file
    sheet, start = find_table(readings(path, notices), source, path, notices)
    header = read_header(sheet, start, source, problems)
    header, rows = site_rows(header, chosen_rows(header, sheet.rows[start + 1 :]), notices)
    if not rows:
        raise InputError(f"{path}: got no sites, expected a row for each below the header")
    names = site_names(header, rows)
    header = _without_idle_columns(header, rows, source, names)
    unused = sorted(
        {*header.ignored, *header.places} - {*header.names}, key=lambda column: column.index
    )
    if titles := [with_guess(each.title) for each in unused if each.index not in header.filters]:
        notices.append(f"{header.row.place}: ignored the columns {', '.join(titles)}")
    header = with_meanings(header, problems, notices)

    in_series = any(name in header.data for name in PERIOD_COLUMNS)
    columns = header.keys | {
        name: header.data[name] for name in COUNT_COLUMNS if name in header.data
    }
    cells = {key: [row.field(column.index) for row in rows] for key, column in columns.items()}
    mark = decimal_mark([cell for column in cells.values() for cell in column], sheet.decimal_mark)
    readers = {key: ColumnReader(key, columns[key], cells[key], mark, in_series) for key in cells}
    try:
        when = period_reader(header, rows) if in_series else None
    except ValueError as error:
        raise InputError(f"{header.row.place}: date: {error}") from None
    entries = _entries(header, zip(rows, names, strict=True), readers, when, problems)
    sites = [site_of(name, own, problems, notices) for name, own in entries]
    if "humans" in readers and (rounded := readers["humans"].rounded):
        notices.append(
            f"{header.row.place}: {columns['humans'].title}: rounded to whole people, "
            f"starting with {rounded[0]}"
        )
    if in_series and (
        blank := sum(map(is_missing, cells.get("cases", cells.get("incidence", []))))
    ):
        notices.append(
            f"{header.row.place}: {blank:,} rows have no count of cases; they are missing, not zero"
        )
    notices += doubts_about_units(sheet, header, readers, sites) + unlabelled_totals(sites)
    notices += near_namesakes(sites) + running_totals(header, sites)
    notices += [*doubts_about_cases(header, rows), *unwritten_zeros(header, sites)]
    numeric = [
        column.title
        for column in header.ignored
        if column.index not in header.filters
        and any(is_number(row.field(column.index).text) for row in rows)
    ]
    return SitesTable(sites, header, len(rows), numeric)


def is_number(text: str) -> bool:
    return re.fullmatch(r"-?[\d.,\s]+(e-?\d+)?%?", text) is not None


def _without_idle_columns(
    header: Header, rows: list[Row], source: Source, names: list[str]
) -> Header:
    """A table is a series if it has periods and cases, and no prevalence to run on."""
    keys, data = header.keys.keys(), header.data.keys()
    by_prevalence = bool(keys & {"prevalence", "m0"})
    is_series = (
        data & {*PERIOD_COLUMNS}
        and keys & {"cases", "incidence"}
        and (len({*names}) < len(names) or not by_prevalence)
    )
    idle = {"prevalence", "m0"} if is_series else {*PERIOD_COLUMNS}
    if "date" in data:  # it says the same as a year and a month, and more than a year alone
        by_year = "year" in data and ("month" in data or _one_row_a_year(header, rows, names))
        idle |= {"date"} if by_year else {"year", "month"}
    idle |= {"imported"} if "cases" not in keys or (by_prevalence and not is_series) else set()
    idle |= (
        {"tested", "positive"}
        if not data >= {"tested", "positive"} or (by_prevalence and not is_series)
        else set()
    )
    if (
        not is_series
        and by_prevalence
        and all(
            any(
                not is_missing(row.field(header.keys[name].index))
                for name in keys & {"prevalence", "m0"}
            )
            for row in rows
        )
    ):
        idle |= {"cases", "incidence"}
    for name in keys & {*_LOOSE_WORDS} - source.columns.keys():
        texts = [row.field(header.keys[name].index).text for row in rows]
        if not any(re.search(r"(?i)\d|mda|serology|test.and.treat", text) for text in texts):
            idle.add(name)
    return replace(
        header,
        keys={name: column for name, column in header.keys.items() if name not in idle},
        data={name: column for name, column in header.data.items() if name not in idle},
        ignored=header.ignored
        + [column for name, column in (header.keys | header.data).items() if name in idle],
    )


def _one_row_a_year(header: Header, rows: list[Row], names: list[str]) -> bool:
    years = (row.field(header.data["year"].index).text for row in rows)
    return len({*zip(names, years, strict=True)}) == len(rows)


def _entries(
    header: Header,
    rows: Iterable[tuple[Row, str]],
    readers: dict[str, ColumnReader],
    when: Callable[[Row], When] | None,
    problems: list[str],
) -> list[tuple[str, list[Entry]]]:
    by_site: dict[str, list[Entry]] = defaultdict(list)
    spellings: dict[str, str] = {}
    width = max(index for index, title in enumerate(header.titles) if title) + 1
    local_only = adds_imported(header)
    for row, name in rows:
        if len(row.fields) > len(header.titles) and any(f.text for f in row.fields[width:]):
            problems.append(
                f"{row.place}: got {len(row.fields)} cells, expected {width}; "
                "put quotes round any value that contains the separator"
            )
            continue
        if not name:
            problems.append(f"{row.place}: site: got nothing, expected a name")
            continue
        values = {}
        for key, read in readers.items():
            try:
                if not is_missing(cell := row.field(read.column.index)):
                    values[key] = read(cell)
            except ValueError as error:
                problems.append(f"{row.place}: site {name!r}: {read.column.title}: {error}")
        if local_only and isinstance(values.get("cases"), float):
            values["cases"] += values.get("imported", 0)
        try:
            entry = Entry(row.place, values, when(row) if when else None)
            by_site[spellings.setdefault(name.casefold(), name)].append(entry)
        except ValueError as error:
            problems.append(f"{row.place}: site {name!r}: period: {error}")
    return [*by_site.items()]
