"""Signs that a table was not meant as it was read."""

import re
from itertools import pairwise

from vivax_mda.study.sites import vocabulary as words
from vivax_mda.study.sites.columns import Roles
from vivax_mda.study.sites.contents import holds_periods, holds_strata
from vivax_mda.study.sites.groups import hold_everyone_once
from vivax_mda.study.sites.layout import Column, Table
from vivax_mda.study.sites.names import plain_name
from vivax_mda.study.sites.periods import split_period
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.site import Site
from vivax_mda.study.sites.source import ANY_PERIOD, ANY_SITE
from vivax_mda.study.sites.units import unit_in
from vivax_mda.study.sites.vocabulary import OTHER_SPECIES, VIVAX, likely_key, says, word_of
from vivax_mda.study.wording.phrases import counted, first_few

_NEARLY_A_YEAR = 11.1  # months; a year of weeks may lack one at each end
_LAST_YEAR = 2060  # Later ones are more likely of Nepal's calendar than forecasts.
_UNITS = {"prevalence": ("share", "percent"), "incidence": ("per 1000", "per 100000")}
_UNIT = r"\bper\s?(cent|10|thousand)|\(%\)|in %|^%$|^units?\b"


def doubt_headers(table: Table, roles: Roles, sites: list[Site], remarks: Remarks) -> None:
    """What the headers, and the columns and rows that were not read, suggest of the counts."""
    measures = roles.measures
    filters = [pair for measure in measures.values() for pair in measure.where.items()]
    kept = {text for _, texts in filters for text in texts}
    unread = [column.title for column in roles.unused if table.is_numeric(column)]
    unread += [
        text for column in dict(filters) for text in table.values(column) if text not in kept
    ]
    others = [text for text in (*unread, *table.notes) if says(text, OTHER_SPECIES)]
    for key in ("cases", "incidence", "prevalence", "imported", "positive"):
        if key not in measures or says(title := measures[key].title, VIVAX):
            continue
        if others or says(title, words.MALARIA) or (key == "cases" and not likely_key(title)):
            why = f"it is beside {others[0]!r}" if others else "it does not say so"
            remarks.doubt(f"read {title!r} as P. vivax alone, although {why}", "vivax")
    for column in sorted({*roles.unused, *roles.strata} - dict(filters).keys()):
        texts = [text for text in table.values(column) if len(text) < 60]
        if named := [text for text in texts if says(text, OTHER_SPECIES, unless=VIVAX)]:
            remarks.doubt(
                f"rows whose {column.title!r} is {named[0]!r} were read as P. vivax; "
                "keep the right rows with `where`",
                "vivax",
            )
    if cases := measures.get("cases"):
        _doubt_unread_cases(cases.title, unread, remarks)
        _doubt_periods(table, roles, sites, remarks)


def _doubt_unread_cases(title: str, unread: list[str], remarks: Remarks) -> None:
    stem, stamp = split_period(title)
    stems = [*dict.fromkeys(split_period(each)[0] for each in unread)]
    if stamp.year and stem in stems:
        remarks.doubt(
            f"got a column for each period, and read only {title!r}; to use them all, "
            f'map `cases: "{stem} {ANY_PERIOD}"`',
            "all_cases",
        )
    if says(title, words.SOME_CASES):
        remarks.doubt(f"read {title!r} as all the cases, though it names some", "all_cases")
    parts = [each for each in stems if says(each, words.PART_OF_CASES)]
    if not says(title, words.TOTAL):
        others = [each for each in stems if each != stem and likely_key(each) == "cases"]
        parts += [
            each
            for each in others
            if says(each, VIVAX, unless=f"{words.STRATUM}|{words.SOME_CASES}")
        ]
    if names := [*map(repr, dict.fromkeys(parts))]:
        remarks.doubt(
            f"{title!r} must count all cases, {first_few(names, 5)} too; "
            "to add them, list them in its mapping, as in `cases: [A, B]`",
            "all_cases",
        )


def _doubt_periods(table: Table, roles: Roles, sites: list[Site], remarks: Remarks) -> None:
    """Whatever was not read as a period may still say that the counts are for another one."""
    title = roles.measures["cases"].title
    periods = [period for site in sites for period in site.periods]
    if any(period.months < 12 for period in periods):
        if clues := [text for text in (title, *table.notes) if says(text, words.RUNNING)]:
            remarks.doubt(
                f"read the cases as each period's own, but see {clues[0]!r}; "
                "if they are running totals, malaria is overstated",
                "running_totals",
            )
    else:
        clues = [text for text in (title, *table.notes) if _names_part_of_year(text)]
        clues += [
            column.title
            for column in roles.unused
            if _ends_within_year(table, column)
            or (not periods and holds_periods(table, column, digits=False))
        ]
        if clues:
            remarks.doubt(
                f"read {title!r} as a whole year's, but see {clues[0]!r}. If it is less, "
                "say so under sites, as in `period: Jan-Jun 2026`, or map `period` under columns",
                "part_year",
            )
    years = roles.periods.get("year")
    is_fiscal = years and says(years.title, r"fiscal|financ|\bfy\b")
    is_plain = years and all(text.isdigit() for text in table.values(years))
    if (is_fiscal and is_plain) or any(p.first_month > 12 * _LAST_YEAR for p in periods):
        remarks.doubt(
            "read its years as January to December of the Gregorian calendar; "
            "write a fiscal year as 2024/25",
            "calendar",
        )


def _ends_within_year(table: Table, column: Column) -> bool:
    months = {split_period(text)[1].month for text in table.values(column)}
    return says(word_of(column.title), words.PART_OF_YEAR_HEADER) and months != {12}


def _names_part_of_year(text: str) -> bool:
    stamp = split_period(text)[1]
    # A note may give the day on which the table was made.
    is_dated = len(re.findall(r"\d+", text)) > 1 and not stamp.week and stamp.months < 2
    is_part = stamp.week or (0 < stamp.months < 12 and not is_dated)
    return bool(is_part) or says(text, words.PART_OF_YEAR)


def doubt_groups(table: Table, roles: Roles, remarks: Remarks) -> None:
    """The ages and sexes of a count may be in its headers or in a column."""
    counts = [measure for key, measure in roles.measures.items() if key in {"cases", "humans"}]
    divisions = [[column.title for column in m.columns] for m in counts if m.across != ANY_SITE]
    divisions += [[*kept] for measure in counts for kept in measure.where.values()]
    indicators = {column for measure in roles.measures.values() for column in measure.where}
    # A column with one value is no stratum, but it may say that only children were counted.
    constant = [column for column in roles.unused if len(table.values(column)) == 1]
    for column in {*roles.strata, *constant} - indicators if counts else ():
        if holds_strata(table, column):
            divisions.append([*dict.fromkeys(table.texts(column))])
    for labels in sorted(labels for labels in divisions if not hold_everyone_once(labels)):
        remarks.doubt(
            f"took {first_few([*map(repr, labels)], 6)} for everyone, but "
            "these groups seem to overlap or to leave some out; choose others under columns "
            "or with `where`",
            "groups",
        )


def doubt_units(table: Table, roles: Roles, sites: list[Site], remarks: Remarks) -> None:
    """A bare 0.42 is 42%, which is seldom meant where the table speaks of another unit."""
    for key, (usual, other) in _UNITS.items():
        measure = roles.measures.get(key)
        if measure is None or measure.unit:
            continue
        clues = [f"the column {c.title!r}" for c in roles.unused if says(c.title, r"^units?\b")]
        notes = table.notes + [text for column in roles.unused for text in table.values(column)]
        clues += [repr(text) for text in notes if says(text, _UNIT)]
        values = [each for site in sites if isinstance(each := site.keys.get(key), float)]
        if clues and any("%" not in t and t != "0" for t in table.values(measure.columns[0])):
            reading = f"numbers were read in the unit '{usual}'"
            if key == "prevalence" and values:
                low, high = 100 * min(values), 100 * max(values)
                reading += f", so the sites range from {low:g}% to {high:g}%"
            remarks.doubt(
                f"{measure.title}: {reading}. But see {clues[0]}; settle it "
                f"under columns, as in `{key}: {{column: {measure.title}, unit: {other}}}`"
            )


def doubt_people(table: Table, roles: Roles, remarks: Remarks) -> None:
    if not (people := roles.measures.get("humans")):
        return
    for larger in roles.names[:-1]:
        if word_of(larger.title) in word_of(people.title):
            smallest = roles.names[-1].title
            remarks.doubt(
                f"read {people.title!r} as the people of each "
                f"{smallest!r}; if not, map `site: {larger.title}` and add `sum: [{smallest}]`",
                "groups",
            )
    clues = [text for text in table.notes if (unit := unit_in(text)) and unit.size > 1]
    if clues and not people.unit:
        remarks.doubt(
            f"read {people.title!r} as single people, but see {clues[0]!r}; "
            f'if so, map `people: {{column: "{people.title}", unit: thousands}}`',
            "numbers",
        )


def doubt_series(sites: list[Site], blanks: str | None, remarks: Remarks) -> None:
    short, partial, gappy = [], [], []
    for site in sites:
        months = sum(period.months * period.covered for period in site.periods)
        if 0 < months < _NEARLY_A_YEAR:
            length = counted(round(months), "month") if months > 0.9 else "under a month"
            short.append(f"{site.name} ({length})")
        if any(period.covered < 1 for period in site.periods):
            partial.append(site.name)
        lacks_weeks = any(period.covered < 0.5 for period in site.periods[1:-1])
        if lacks_weeks or any(a.end < b.first_month for a, b in pairwise(site.periods)):
            gappy.append(site.name)
    if short:
        remarks.doubt(
            f"less than a year of data for {first_few(short, 5)}. A year's cases were "
            "scaled up from that, and are very uncertain; if the other periods had no cases, "
            "add `blanks: zero` under sites",
            "part_year",
        )
    if partial:
        remarks.note(
            f"{first_few(partial, 5)}: some months lack weeks or days. Their cases were "
            "kept, and count only for the part of the month that was reported"
        )
    # A table that was counted from a list of patients has no row where there were none.
    if gappy and not blanks and all(period.cases for site in sites for period in site.periods):
        remarks.doubt(
            f"{first_few(gappy, 5)}: periods are left out, and no row says 0. They were "
            "read as missing, which overstates malaria if they had no cases. Settle it with "
            "`blanks: zero` or `blanks: missing` under sites"
        )


def doubt_names(sites: list[Site], remarks: Remarks) -> None:
    first: dict[str, Site] = {}
    for site in sites:
        if (other := first.setdefault(plain_name(site.name), site)) is not site:
            remarks.about(site.place).doubt(
                f"{site.name!r} and {other.name!r} were read as two sites", "names"
            )
