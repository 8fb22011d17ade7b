"""Tell the rows that are sites from those that are not, and name the sites."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate, compress, pairwise

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.study.sites.columns import Filters, Roles
from vivax_mda.study.sites.contents import holds_periods
from vivax_mda.study.sites.layout import Column, Table
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.sheets import Field, Row
from vivax_mda.study.sites.vocabulary import is_total
from vivax_mda.study.wording.phrases import first_few

_FOOTNOTE = re.compile(r"#|\*|※|\W+$|(sources?|not[ae]s?|fo?u?e?nte|출처)\s*:", re.IGNORECASE)
_TOTAL_WORDS = {"total", "all", "합계", "전국", "전체"}  # a larger place may be called National


def filled_down(table: Table, column: Column) -> list[str]:
    """A place or a year is often written on its first row only."""
    return list(accumulate(table.texts(column), lambda above, text: text or above, initial=""))[1:]


def matching(table: Table, filters: Filters, roles: Roles) -> list[bool]:
    return rows_where(table, filters, (*roles.places, *roles.names[:-1]))


def rows_where(table: Table, filters: Filters, places: Collection[Column] = ()) -> list[bool]:
    """Which rows a `where` keeps. The columns of larger `places` are filled down."""
    kept = [True] * len(table.rows)
    for column, wanted in filters.items():
        texts = filled_down(table, column) if column in places else table.texts(column)
        spelled = {text: key_spelling(text) for text in dict.fromkeys(texts)}
        if absent := [text for text in wanted if key_spelling(text) not in spelled.values()]:
            raise InputError(
                f"{table.header.place}: where.{column.title}: got {absent[0]!r}, which no row has; "
                f"expected some of {first_few([repr(text) for text in spelled if text])}"
            )
        accepted = {*map(key_spelling, wanted)}
        kept = [so_far and spelled[t] in accepted for so_far, t in zip(kept, texts, strict=True)]
    return kept


def site_rows(table: Table, roles: Roles, filters: Filters, remarks: Remarks) -> Table:
    """The table with only the rows that `where` keeps and that are neither notes nor totals."""
    if roles.places and not roles.names:  # the smallest kind of place that most rows fill in
        chosen = matching(table, filters, roles)
        filled = {c: sum(map(bool, compress(table.texts(c), chosen))) for c in roles.places}
        roles.names = [max(reversed(roles.places), key=lambda c: 3 * filled[c] > sum(chosen))]
    dated = [*roles.periods.values(), *(c for c in roles.unused if holds_periods(table, c))]
    indicators = {*filters, *(c for measure in roles.measures.values() for c in measure.where)}
    end = max((index for index, row in enumerate(table.rows) if row.filled[1:]), default=-1)
    named = _with_names_filled_down(table, roles.names[-1]) if roles.names else table.rows
    kept, in_notes = [], False
    for index, row in compress(enumerate(table.rows), matching(table, filters, roles)):
        is_note = len(row.filled) == 1 and bool(
            in_notes or dated or indicators or _FOOTNOTE.match(row.filled[0])
        )
        in_notes = is_note and index > end >= 0
        # Other columns count only on a row with no name: a column Sex may say Total of any site.
        labels = [text for column in roles.names[-1:] if (text := row.field(column.position).text)]
        if roles.names and not labels:
            labels = [row.field(c.position).text for c in table.columns if c not in indicators]
        labels += [row.field(column.position).text for column in dated]
        others = (row.field(c.position).text for c in (*roles.places, *roles.names[:-1]))
        labels += [text for text in others if text.lower() in _TOTAL_WORDS]
        if is_note:
            remarks.notices.append(f"{row.place}: skipped {row.filled[0]!r}, which is not a site")
        elif len(table.rows) > 1 and (
            label := next(filter(is_total, labels), None) or _larger_place(row, roles.names)
        ):
            remarks.notices.append(
                f"{row.place}: skipped {label!r}, which is a total and not a site"
            )
        else:
            kept.append(named[index])
    if hidden := [row for row in kept if row.hidden]:
        remarks.notices.append(
            f"{hidden[0].place}: {len(hidden)} of the rows that were read, starting with this one, "
            "are hidden or filtered rows; delete any that should not count"
        )
    if not kept:
        raise InputError(f"{table.header.place}: got no sites, expected a row for each below it")
    return replace(table, rows=kept)


def _larger_place(row: Row, names: list[Column]) -> str | None:
    """Among its districts, DHIS2 gives a province its own name and an empty district."""
    texts = [row.field(column.position).text for column in names]
    return texts[-1] if texts[2:] and not texts[-2] and texts[-1] in texts[:-2] else None


def _with_names_filled_down(table: Table, column: Column) -> list[Row]:
    """A report writes each name once, above its many rows. Elsewhere an empty name is a fault."""
    names = [
        name for name, row in zip(table.texts(column), table.rows, strict=True) if row.filled[1:]
    ]
    if any(name and following and not is_total(following) for name, following in pairwise(names)):
        return table.rows
    at = column.position
    return [
        row._replace(fields=[*map(row.field, range(at)), Field(name), *row.fields[at + 1 :]])
        for row, name in zip(table.rows, filled_down(table, column), strict=True)
    ]


def site_names(table: Table, roles: Roles, codes_differ: bool) -> list[str]:
    """Where a name recurs, the larger places that differ are added to it."""
    names = table.texts(roles.names[-1])
    if len(roles.names) > 1:
        larger = zip(*(filled_down(table, column) for column in roles.names[:-1]), strict=True)
        names = [
            name and " / ".join(filter(None, (*places, name)))
            for places, name in zip(larger, names, strict=True)
        ]
    places = roles.places[::-1] if len(roles.names) == 1 else []
    names = _told_apart(names, [filled_down(table, column) for column in places])
    if roles.code and codes_differ:
        names = _told_apart(names, [filled_down(table, roles.code)])
    spellings: dict[str, str] = {}
    return [spellings.setdefault(name.casefold(), name) for name in names]


def _told_apart(names: list[str], columns: list[list[str]]) -> list[str]:
    within: list[list[str]] = [[] for _ in names]
    for places in columns:
        kinds = Counter(name for name, _ in {*zip(map(str.casefold, names), places, strict=True)})
        for name, place, parts in zip(names, places, within, strict=True):
            if name and place and kinds[name.casefold()] > 1:
                parts.append(place)
    return [
        f"{name} ({', '.join(parts)})" if parts else name
        for name, parts in zip(names, within, strict=True)
    ]
