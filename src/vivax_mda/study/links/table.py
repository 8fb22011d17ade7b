"""Read a table of links, and say what was assumed in doing so."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.fingerprint import digest
from vivax_mda.basics.ranges import middle
from vivax_mda.study.links.columns import columns_of, table_of
from vivax_mda.study.links.matching import sites_of
from vivax_mda.study.links.source import LinksSource
from vivax_mda.study.sites.cells import CellReader, decimal_mark
from vivax_mda.study.sites.layout import Column, Table
from vivax_mda.study.sites.periods import stamp_in
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.rows import rows_where
from vivax_mda.study.sites.site import Site
from vivax_mda.study.sites.vocabulary import OTHER_SPECIES, is_total, says
from vivax_mda.study.wording.phrases import counted, first_few


class Flow(NamedTuple):
    """Cases among the people of a site."""

    origin: str | None  # the site in which they were infected; None for any other place
    site: str
    months: range | None  # counted as in a `Period`; None if the table has no years
    cases: float


@dataclass(frozen=True)
class LinksTable:
    flows: list[Flow]
    path: Path
    headers: dict[str, str]  # by role

    @property
    def has_years(self) -> bool:
        return self.flows[0].months is not None

    def digest(self) -> str:
        return digest([(f.origin, f.site, str(f.months), f.cases) for f in self.flows])


class _Row(NamedTuple):
    origin: str
    home: str
    months: range | None
    cases: float
    place: str  # in the file


def read_links(
    source: LinksSource, folder: Path, sites: Sequence[Site], remarks: Remarks
) -> LinksTable:
    path = folder / source.file
    table = table_of(source, path, remarks)
    columns = columns_of(table, source.columns)
    filters = {table.column(title, "where"): kept for title, kept in source.where.items()}
    table = replace(table, rows=list(compress(table.rows, rows_where(table, filters))))
    matches = sites_of({*table.texts(columns["from"]), *table.texts(columns["to"])}, sites)
    table = _without_totals(table, columns, matches, remarks)
    rows = list(_rows(table, columns, remarks))
    flows = [
        Flow(matches.get(row.origin), matches[row.home], row.months, row.cases)
        for row in rows
        if row.home in matches
    ]
    if not flows:
        homes = [repr(place) for place in table.values(columns["to"])]
        known = [repr(site.name) + (f" or {site.code!r}" if site.code else "") for site in sites]
        raise InputError(
            f"{table.header.place}: {columns['to'].title}: got {first_few(homes, 3) or 'no rows'}, "
            f"expected cases at the names or codes of the sites, such as {first_few(known, 3)}"
        )
    _note_unmatched(path, rows, matches, remarks)
    _note_sums(table, columns, rows, remarks)
    return LinksTable(flows, path, {role: column.title for role, column in columns.items()})


def _without_totals(
    table: Table, columns: dict[str, Column], matches: dict[str, str], remarks: Remarks
) -> Table:
    """A total would pass for a place outside the table, and be counted twice."""
    others = [each for each in table.columns if each not in columns.values()]
    kept = [len(row.filled) > 1 for row in table.rows]
    for column in (each for each in table.columns if each != columns["cases"]):
        values = table.values(column)
        totals = {text for text in values if text not in matches and is_total(text)}
        if totals and not (column in others and len(totals) == len(values)):
            texts = zip(kept, table.texts(column), strict=True)
            kept = [so_far and text not in totals for so_far, text in texts]
    if skipped := [row for row, is_kept in zip(table.rows, kept, strict=True) if not is_kept]:
        remarks.notices.append(
            f"{skipped[0].place}: skipped {counted(len(skipped), 'row')} of totals or notes, "
            "starting with this one"
        )
    return replace(table, rows=list(compress(table.rows, kept))) if skipped else table


def _rows(table: Table, columns: dict[str, Column], remarks: Remarks) -> Iterator[_Row]:
    counts, dated = columns["cases"], columns.get("year")
    typed = {*table.texts(counts)}
    mark = decimal_mark(typed, typed, table.sheet.decimal_mark)
    read_count = CellReader("cases", None, typed, mark, in_series=True)
    years = table.texts(dated) if dated else [""] * len(table.rows)
    places = table.texts(columns["from"]), table.texts(columns["to"])
    uncounted = []
    for row, origin, home, year in zip(table.rows, *places, years, strict=True):
        cell = row.field(counts.position)
        try:
            cases = middle(read_count(cell))
        except ValueError as error:
            remarks.problems.append(f"{row.place}: {counts.title}: {error}")
            continue
        if cases is None:
            uncounted.append(row)
        if not cases:
            continue
        if dated and _months(year) is None:
            remarks.problems.append(
                f"{row.place}: {dated.title}: got {year!r}, expected a year, or a part of one such "
                "as 2026-03"
            )
        elif not home:
            remarks.problems.append(
                f"{row.place}: {columns['to'].title}: got nothing, expected where the people live"
            )
        elif not origin:
            remarks.problems.append(
                f"{row.place}: {columns['from'].title}: got nothing, expected where the people "
                "were infected, or the word unknown"
            )
        else:
            yield _Row(origin, home, _months(year) if dated else None, cases, row.place)
    if uncounted:
        remarks.notices.append(
            f"{uncounted[0].place}: got no count of cases in {counted(len(uncounted), 'row')}, "
            "starting with this one; they were taken to have none"
        )


def _months(text: str) -> range | None:
    if (stamp := stamp_in(text)) is None or not stamp.year:
        return None
    if not stamp.month or stamp.either_way:
        return range(12 * stamp.year, 12 * stamp.year + 12)
    first = 12 * stamp.year + stamp.month - 1
    return range(first, first + (stamp.months or 1))


def _note_unmatched(
    path: Path, rows: list[_Row], matches: dict[str, str], remarks: Remarks
) -> None:
    """Those that send the sites most cases are named first, since a misspelt site may be one."""
    sent: dict[str, float] = defaultdict(float)
    for row in rows:
        if row.origin not in matches:
            sent[row.origin] += row.cases if row.home in matches else 0
        if row.home not in matches:
            sent[row.home] += 0
    if not sent:
        return
    names = [repr(place) for place in sorted(sent, key=lambda place: (-sent[place], place))]
    imported = sum(
        row.cases
        for row in rows
        if row.home in matches and matches.get(row.origin) != matches[row.home]
    )
    remarks.notices.append(
        f"{path}: found no site for {counted(len(names), 'place')}: {first_few(names, 10)}. "
        "They are taken to be outside the table, and sent "
        f"{sum(sent.values()) / (imported or 1):.0%} of the sites' imported cases"
    )


def _note_sums(
    table: Table, columns: dict[str, Column], rows: list[_Row], remarks: Remarks
) -> None:
    first_rows: dict[tuple[str, str, range | None], _Row] = {}
    repeats = [row for row in rows if first_rows.setdefault(row[:3], row) is not row]
    others = [each for each in table.columns if each not in columns.values()]
    others = [each for each in others if len(table.values(each)) > 1]
    if repeats:
        headers = first_few([repr(each.title) for each in others], 3)
        remedy = f"; to keep only some, use where with {headers}" if others else ""
        remarks.notices.append(
            f"{repeats[0].place}: summed {counted(len(repeats), 'row')}, starting with this one, "
            f"into earlier rows with the same places and period{remedy}"
        )
    for column in others:
        if species := [text for text in table.values(column) if says(text, OTHER_SPECIES)]:
            remarks.notices.append(
                f"{table.header.place}: the links count {species[0]!r} too; to keep P. vivax "
                f"alone, add where: {{{column.title}: VALUE}} under links"
            )
