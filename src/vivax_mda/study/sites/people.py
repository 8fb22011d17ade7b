"""Take the people of each site from a second table."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from vivax_mda.basics.errors import InputError
from vivax_mda.study.sites.columns import how_to_map
from vivax_mda.study.sites.data import TableData, read_data
from vivax_mda.study.sites.guessing import guess_source
from vivax_mda.study.sites.names import plain_name, smallest_place, unique_names
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.site import SiteData
from vivax_mda.study.sites.source import Source, SourceReader
from vivax_mda.study.sites.vocabulary import PEOPLE
from vivax_mda.study.wording.phrases import first_few


def add_people(
    read: TableData, source: Source, folder: Path, remarks: Remarks, hidden_from: int | None
) -> None:
    if not source.columns:
        guess = guess_source(folder / source.file, source.encoding, "people")
        guessed = SourceReader()({"file": source.file} | guess)
        source = replace(source, columns=guessed.columns, sheet=source.sheet or guessed.sheet)
    other = read_data(source, folder, remarks, of_people=True, hidden_from=hidden_from)
    place, matches = other.table.header.place, _matches(read, other)
    if "humans" not in other.roles.measures:
        raise InputError(f"{place}: got no column of people. {how_to_map(other.table)}")
    for key in other.roles.measures.keys() & PEOPLE:
        read.roles.measures[key] = other.roles.measures[key]
        for name, match in matches.items():
            if entries := other.data.get(match, {}).get(key):
                read.data[name][key] = entries
    if unmatched := [name for name in read.places if name not in matches]:
        remarks.doubt(
            f"{place}: no row matches {first_few(unmatched)}; "
            "spell them alike, or map a `code` in both tables",
            "names",
        )


def drop_projections(data: SiteData) -> None:
    """A table's years of people may run far past its cases."""
    counts = [*data.get("cases", []), *data.get("incidence", [])]
    year = max((each.when.first_month // 12 for each in counts), default=0) or date.today().year
    for key in data.keys() & PEOPLE:
        data[key] = [e for e in data[key] if e.when.first_month // 12 <= year] or data[key][:1]


def _matches(read: TableData, other: TableData) -> dict[str, str]:
    """By name, or by the smallest place in one of the two names, or else by code."""
    whole, their_whole = (unique_names({n: plain_name(n) for n in t.places}) for t in (read, other))
    part, their_part = (
        unique_names({n: smallest_place(n) for n in t.places}) for t in (read, other)
    )
    matches: dict[str, str] = {}
    for ours, theirs in [(part, their_whole), (whole, their_part), (whole, their_whole)]:
        matches |= {ours[key]: theirs[key] for key in ours.keys() & theirs.keys()}
    codes, their_codes = unique_names(read.codes), unique_names(other.codes)
    by_code = {codes[code]: their_codes[code] for code in codes.keys() & their_codes.keys()}
    # Codes that contradict the names belong to two different schemes.
    agree = all(matches.get(name, match) == match for name, match in by_code.items())
    return by_code | matches if agree else matches
