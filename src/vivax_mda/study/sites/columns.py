"""What each column holds: as the study maps it, as its header says, or as its values show."""

from dataclasses import dataclass, field
from typing import NamedTuple

from vivax_mda.basics.errors import InputError, closest
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.model.scenario import ALTERNATIVES
from vivax_mda.study.sites import vocabulary as words
from vivax_mda.study.sites.contents import holds_periods, likely_names
from vivax_mda.study.sites.layout import Column, Table
from vivax_mda.study.sites.periods import split_period, stamp_in
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.source import ANY_PERIOD, ANY_SITE, Mapped, Source
from vivax_mda.study.sites.units import Unit, unit_in
from vivax_mda.study.sites.vocabulary import MEASURE_WORDS, PERIODS, says, word_of
from vivax_mda.study.wording.phrases import first_few

COMMON_WORDS = ("cases", "incidence", "api", "trend", "strategy")  # too common to be a sure slip
Filters = dict[Column, tuple[str, ...]]


class Measure(NamedTuple):
    """The cells that give one key."""

    columns: list[Column]
    title: str
    unit: Unit | None
    where: Filters
    across: str = ""  # ANY_PERIOD or ANY_SITE, if that is what the columns' headers give


@dataclass
class Roles:
    unused: list[Column]
    names: list[Column] = field(default_factory=list)  # none in a table of one place
    places: list[Column] = field(default_factory=list)  # they tell namesakes apart; largest first
    code: Column | None = None
    periods: dict[str, Column] = field(default_factory=dict)
    strata: list[Column] = field(default_factory=list)  # their rows are summed
    measures: dict[str, Measure] = field(default_factory=dict)

    def take(self, *columns: Column) -> list[Column]:
        self.unused = [each for each in self.unused if each not in columns]
        return [*columns]

    def headed(self, word: str) -> list[Column]:
        """The main row of a header may say it alone, or Population may stand above 2024."""
        return [
            column
            for column in self.unused
            if word in {word_of(column.title), word_of(column.own)}
            or (stamp_in(column.own) and word_of(split_period(column.title)[0]) == word)
        ]


def how_to_map(table: Table) -> str:
    return (
        f"The headers are {first_few([repr(column.title) for column in table.columns])}. Let "
        "`vivax-mda init --sites` guess them, or map them in the study, as in "
        "sites: {file: sites.csv, columns: {site: Area, people: Residents, prevalence: PvPR}}"
    )


def roles_of(table: Table, source: Source, remarks: Remarks) -> Roles:
    roles, place = Roles([*table.columns]), table.header.place
    roles.strata = roles.take(*(table.column(title, "sum") for title in source.sum))
    for key, mapped in sorted(source.columns.items(), key=lambda pair: ANY_SITE in pair[1].headers):
        if key in {"site", "code", *PERIODS}:
            columns = roles.take(*(table.column(t, f"columns.{key}") for t in mapped.headers))
            if key == "site":
                roles.names = columns
            elif key == "code":
                roles.code = columns[0]
            else:
                roles.periods[key] = columns[0]
        else:
            roles.measures[key] = measure = _mapped_measure(table, roles, key, mapped)
            roles.take(*measure.columns, *measure.where)
    for column in [each for each in roles.names if holds_periods(table, each, digits=False)]:
        remarks.note(f"{column.title!r} holds periods, so it names no site")
        roles.names.remove(column)
        roles.unused.append(column)
    _take_by_header(roles, source, remarks)
    roles.places = roles.take(*(c for word in words.PLACE_WORDS for c in roles.headed(word)))
    if not roles.code and (codes := roles.headed("code")):
        (roles.code,) = roles.take(codes[0])
    if not source.columns:
        _refuse_slips(table, roles, remarks)
    if not (roles.names or roles.places or roles.measures):
        expected = "one such as site, people, prevalence"
        raise InputError(f"{place}: got no header row, expected {expected}. {how_to_map(table)}")
    if not (roles.names or roles.places or source.name):
        roles.names = roles.take(*likely_names(table, roles.unused))
        for column in roles.names[-1:]:
            remarks.doubt(
                f"took {column.title!r} for the sites' names; to settle it, map `site` "
                "under columns, or give a table of one place its `name` under sites"
            )
    return roles


def _mapped_measure(table: Table, roles: Roles, key: str, mapped: Mapped) -> Measure:
    columns, across = [], ""
    for header in mapped.headers:
        stem = key_spelling(split_period(header.replace(ANY_PERIOD, ""))[0])
        if header == ANY_SITE:
            numeric = filter(table.is_numeric, roles.unused)
            found = [
                c for c in numeric if not says(c.title, words.TOTAL) and not holds_periods(table, c)
            ]
        elif ANY_PERIOD in header:
            dated = [(column, *split_period(column.title)) for column in table.columns]
            found = [c for c, own, stamp in dated if any(stamp) and key_spelling(own) == stem]
        else:
            found = []
        across = next((each for each in (ANY_PERIOD, ANY_SITE) if each in header), across)
        columns += found or [table.column(header, f"columns.{key}")]
    stamps = {split_period(column.title)[1] for column in columns}
    is_part = any(s.year and (s.month or s.week) and s.months < 12 for s in stamps)
    if len(stamps) > 1 or (is_part and key in {"cases", "imported"}):
        across = across or ANY_PERIOD
    where = {table.column(title, "where"): kept for title, kept in mapped.where.items()}
    title = first_few(mapped.headers, 3) if across or columns[1:] else columns[0].title
    title = " ".join([*(first_few(kept, 3) for kept in where.values()), title])
    stated = [*mapped.headers, *(kept[0] for kept in where.values())]
    units = [
        mapped.unit,
        columns[0].unit,
        *(unit_in(t.replace(ANY_PERIOD, "").strip()) for t in stated),
    ]
    return Measure([*dict.fromkeys(columns)], title, next(filter(None, units), None), where, across)


def _take_by_header(roles: Roles, source: Source, remarks: Remarks) -> None:
    # A column that was mapped is not to be overruled by one that was not.
    settled = {
        key for keys in ALTERNATIVES.values() if source.columns.keys() & keys for key in keys
    }
    settled |= roles.measures.keys()
    if roles.names or source.name:
        settled.add("site")
    taken: dict[str, Column] = {}
    for word, key in (dict.fromkeys(words.SITE_WORDS, "site") | MEASURE_WORDS).items():
        for column in roles.headed(word) if key not in settled else ():
            if key not in taken:
                (taken[key],) = roles.take(column)
            elif key not in {*COMMON_WORDS, *words.COUNT_COLUMNS} and (
                key != "site" or word_of(taken[key].title) == word
            ):
                remarks.refuse(
                    f"column {column.title!r}: given twice (also as {taken[key].title!r})"
                )
    if "site" in taken:
        roles.names = [taken.pop("site")]
    for key, column in taken.items():
        roles.measures[key] = Measure([column], column.title, column.unit, {})


def _refuse_slips(table: Table, roles: Roles, remarks: Remarks) -> None:
    wanting = [word for word, key in MEASURE_WORDS.items() if key not in roles.measures]
    wanting = [
        w for w in wanting if w not in COMMON_WORDS and MEASURE_WORDS[w] not in words.COUNT_COLUMNS
    ]
    if not (roles.names or roles.places):
        wanting += ["site", "district"]
    for column in roles.unused:
        match = closest(word_of(column.title), wanting, 0.8)
        if match and "risk" not in column.title and not holds_periods(table, column, digits=False):
            remarks.refuse(f"column {column.title!r}: unknown; did you mean '{match}'?")
