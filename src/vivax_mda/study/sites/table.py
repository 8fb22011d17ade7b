"""Read a sites table, and say what was assumed in doing so."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.model.scenario import ALTERNATIVES
from vivax_mda.study.sites.cells import ColumnReader, decimal_mark, is_missing
from vivax_mda.study.sites.header import Header, find_table, read_header, unit_in
from vivax_mda.study.sites.rows import site_names, site_rows
from vivax_mda.study.sites.sheets import Row, Sheet, readings
from vivax_mda.study.sites.source import Source

_MOST_ALIKE = 3  # messages of one cause


@dataclass(frozen=True)
class Site:
    name: str
    place: str
    keys: dict[str, Any]


@dataclass(frozen=True)
class SitesTable:
    sites: list[Site]
    header: Header
    unread_numbers: list[str]  # the headers of ignored columns that hold numbers


def read_sites(source: Source, folder: Path, problems: list[str], notices: list[str]) -> SitesTable:
    path = folder / source.file
    sheet, start = find_table(readings(path, notices), source, path, notices)
    header = read_header(sheet, start, source, problems)
    header, rows = site_rows(header, sheet.rows[start + 1 :], notices)
    if not rows:
        raise InputError(f"{path}: got no sites, expected a row for each below the header")
    ignored = sorted(header.ignored + header.places, key=lambda column: column.index)
    if titles := [repr(column.title) for column in ignored if column != header.names]:
        notices.append(f"{header.row.place}: ignored the columns {', '.join(titles)}")

    cells = {key: [row.field(c.index) for row in rows] for key, c in header.keys.items()}
    mark = decimal_mark([cell for column in cells.values() for cell in column], sheet.decimal_mark)
    readers = {key: ColumnReader(key, header.keys[key], cells[key], mark) for key in cells}
    sites = _sites(header, rows, readers, problems)
    if "humans" in readers and (rounded := readers["humans"].rounded):
        notices.append(
            f"{header.row.place}: {header.keys['humans'].title}: rounded {len(rounded)} "
            f"to whole people, starting with {rounded[0]}"
        )
    notices += _doubts_about_units(sheet, header, readers, sites) + _unlabelled_totals(sites)
    numeric = [
        column.title
        for column in header.ignored
        if any(re.fullmatch(r"[\d.,\s]+(e-?\d+)?%?", row.field(column.index).text) for row in rows)
    ]
    return SitesTable(sites, header, numeric)


def _sites(
    header: Header, rows: list[Row], readers: dict[str, ColumnReader], problems: list[str]
) -> list[Site]:
    sites: dict[str, Site] = {}
    faults: dict[str, list[str]] = defaultdict(list)  # by cause
    width = max(index for index, title in enumerate(header.titles) if title) + 1
    for row, name in zip(rows, site_names(header, rows), strict=True):
        if len(row.fields) > len(header.titles) and any(f.text for f in row.fields[width:]):
            faults["cells"].append(
                f"{row.place}: got {len(row.fields)} cells, expected {width}; "
                "put quotes round any value that contains the separator"
            )
        elif not name:
            faults["name"].append(f"{row.place}: site: got nothing, expected a name")
        elif (twin := sites.get(name.casefold())) is not None:
            first = twin.place.rpartition(", ")[2]
            faults["twice"].append(f"{row.place}: site {name!r}: given twice (also on {first})")
        else:
            keys = {}
            for key, read in readers.items():
                try:
                    if not is_missing(cell := row.field(read.column.index)):
                        keys[key] = read(cell)
                except ValueError as error:
                    keys[key] = read.stand_in
                    faults[key].append(f"{row.place}: site {name!r}: {read.column.title}: {error}")
            for group in ALTERNATIVES.values():
                if len(given := [key for key in group if key in keys]) > 1:
                    faults[group[0] + " twice"].append(
                        f"{row.place}: site {name!r}: got both {' and '.join(given)}, expected one"
                    )
                    keys = {key: keys[key] for key in keys if key not in given[1:]}
            sites[name.casefold()] = Site(name, row.place, keys)
    for alike in faults.values():
        more = len(alike) > _MOST_ALIKE
        problems += [f"{alike[0]} (and {len(alike) - 1:,} more rows like it)"] if more else alike
    return list(sites.values())


def _doubts_about_units(
    sheet: Sheet, header: Header, readers: dict[str, ColumnReader], sites: list[Site]
) -> list[str]:
    """A bare 0.42 is 42%, which is seldom meant where the table speaks of another unit."""
    read = readers.get("prevalence")
    if read is None or read.column.unit:
        return []
    values = [site.keys["prevalence"] for site in sites if site.keys.get("prevalence")]
    bare = [c for c in read.cells if not is_missing(c) and "%" not in c.text and c.text != "0"]
    if not values or not bare:
        return []
    used = {column.index for column in header.keys.values()}
    titles = {column.index: column.title for column in header.ignored}
    clues = [f"the column {t!r}" for t in titles.values() if re.fullmatch(r"(?i)units?\b.*", t)]
    for row in sheet.rows:
        for index, cell in enumerate(row.fields):
            spoken = re.search(r"(?i)\bper\s?(cent|10|thousand)|\(%\)|in %|^%$", cell.text)
            if spoken and row is not header.row and (index not in used or len(row.filled) == 1):
                clues.append(f"{cell.text!r} in {row.place.rpartition(', ')[2]}")
    clues += [repr(cell.text) for cell in read.cells if unit_in(cell.text)]
    if not clues:
        return []
    return [
        f"{header.row.place}: {read.column.title}: numbers without a % sign were read as shares, "
        "where 1 is 100%, so the sites range from "
        f"{100 * min(values):g}% to {100 * max(values):g}%. But see {clues[0]}: "
        f"if they are percentages, head the column '{read.column.title} (%)'"
    ]


def _unlabelled_totals(sites: list[Site]) -> list[str]:
    """A row whose people are exactly those of three or more rows next to it."""
    sums = list(accumulate((site.keys.get("humans") or 0 for site in sites), initial=0))
    rows_before = {total: count for count, total in enumerate(sums)}
    notices = []
    for index, site in enumerate(sites):
        people = sums[index + 1] - sums[index]
        above = index - rows_before.get(sums[index] - people, index)
        below = rows_before.get(sums[index + 1] + people, 0) - index - 1
        if people and max(above, below) >= min(3, max(len(sites) - 1, 2)):
            notices.append(
                f"{site.place}: {site.name!r} has exactly the people of the {max(above, below)} "
                "rows next to it; it was read as a site, so delete it if it is their total"
            )
    return notices[:_MOST_ALIKE]
