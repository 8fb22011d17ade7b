"""Find the sheet and the row of headers, and what each column holds."""

import re
from dataclasses import dataclass
from pathlib import Path

from vivax_mda.basics.errors import InputError, closest
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.study.sites.sheets import Row, Sheet
from vivax_mda.study.sites.source import Source
from vivax_mda.wording.phrases import first_few

_SITE_WORDS = ("site", "name", "site_name")  # these name the site, whatever else is there
_PLACE_WORDS = (  # from the largest to the smallest
    *("country", "adm0", "region", "state", "province", "adm1", "admin1", "zone", "department"),
    *(
        "location",
        "place",
        "county",
        "district",
        "adm2",
        "admin2",
        "woreda",
        "lga",
        "canton",
        "municipality",
    ),
    *("township", "subdistrict", "sub_district", "adm3", "admin3", "commune", "ward", "kebele"),
    *("locality", "village"),
)
_KEY_WORDS = {name: name for name in DEFAULTS} | dict.fromkeys(
    ("people", "population", "pop"), "humans"
)
_UNIT = re.compile(
    r"[\s_,]*[(\[]?\s*(?:in\s+)?(?:(?P<percent>%|per\s?cent(?:age)?|(?:per|/)[\s_]*100)"
    r"|(?P<per_1000>‰|(?:per|/)[\s_]*(?:1[, ]?000|thousand|mille))"
    r"|(?P<thousands>thousands|'000s?|000s))(?:\s+(?:people|persons|pop(?:ulation)?))?\s*[)\]]?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: str | None = None  # percent, per_1000 or thousands


@dataclass(frozen=True)
class Header:
    row: Row
    names: Column | None  # None where the finest of `places` is to be found from the rows
    places: list[Column]  # the largest first
    keys: dict[str, Column]
    ignored: list[Column]

    @property
    def titles(self) -> list[str]:
        return [field.text for field in self.row.fields]


def unit_in(text: str) -> str | None:
    return match.lastgroup if (match := _UNIT.search(text)) else None


def how_to_map(titles: list[str]) -> str:
    return (
        f"The headers are {first_few([repr(title) for title in titles if title])}. Rename them, "
        "or map them in the study, as in "
        "sites: {file: sites.csv, columns: {site: Area, people: Residents, prevalence: PvPR}}"
    )


def _word(title: str) -> str:
    word = key_spelling(_UNIT.sub("", title.lstrip("# ")))
    bare = re.sub(r"^name_of_|_?name$|_en$", "", word)
    return bare if bare in _PLACE_WORDS else word


def _score(row: Row, source: Source) -> tuple[int, int]:
    """How many of a row's cells are headers that we know, and how many are filled."""
    mapped = {*map(key_spelling, source.columns.values())}
    words = {_word(text) for text in row.filled if key_spelling(text) not in mapped}
    known = len(words & {*_SITE_WORDS, *_PLACE_WORDS, *_KEY_WORDS})
    return known + len(mapped & {*map(key_spelling, row.filled)}), len(row.filled)


def find_table(
    sheets: list[Sheet], source: Source, path: Path, notices: list[str]
) -> tuple[Sheet, int]:
    """The sheet to read, and the index of its row of headers."""
    titles = [repr(sheet.title) for sheet in sheets if sheet.title]
    if source.sheet is not None:
        wanted = source.sheet.casefold()
        sheets = [sheet for sheet in sheets if (sheet.title or "").strip().casefold() == wanted]
        if not sheets:
            expected = f"one of {first_few(titles)}" if titles else "none, since it is no workbook"
            raise InputError(f"{path}: sheet: got {source.sheet!r}, expected {expected}")
    scores = [[_score(row, source) for row in sheet.rows[:100]] or [(0, 0)] for sheet in sheets]
    found = [
        (max(each), each.index(max(each)), sheet)
        for each, sheet in zip(scores, sheets, strict=True)
    ]
    (known, _), start, sheet = max(found, key=lambda entry: entry[0], default=((0, 0), 0, None))
    if sheet is None or known == 0:
        raise InputError(
            f"{path}: got no header row, expected one such as site, people, prevalence. "
            + how_to_map(sheet.rows[start].filled if sheet and sheet.rows else [])
        )
    rivals = [entry for entry in found if entry[2].title and entry[0][0] >= min(known, 2)]
    if len(rivals) > 1:
        names = first_few([repr(rival.title) for *_, rival in rivals])
        remedy = "name one, as in sites: {file: sites.xlsx, sheet: NAME}"
        if not (opened := [entry for entry in rivals if entry[2].is_open]):
            raise InputError(f"{path}: got tables on the sheets {names}, expected one; {remedy}")
        _, start, sheet = opened[0]
        notices.append(
            f"{path}: read the open sheet, {sheet.title!r}, of {names}; to be sure, {remedy}"
        )
    return sheet, start


def read_header(sheet: Sheet, start: int, source: Source, problems: list[str]) -> Header:
    row = sheet.rows[start]
    free = {i: field.text for i, field in enumerate(row.fields) if field.text}
    taken: dict[str, Column] = {}

    def take(index: int, title: str | None = None) -> Column:
        own = free.pop(index)
        return Column(index, title or own, unit_in(own) or unit_in(title or ""))

    def headed(word: str) -> list[int]:
        return [index for index, title in free.items() if _word(title) == word]

    for key, title in source.columns.items():
        matches = [i for i, own in free.items() if key_spelling(own) == key_spelling(title)]
        if len(matches) != 1:
            raise InputError(
                f"{row.place}: columns.{key}: got {title!r}, which heads {len(matches)} columns; "
                f"expected one of {first_few([*map(repr, free.values())])}"
            )
        taken[key] = take(matches[0])
    for word, key in (dict.fromkeys(_SITE_WORDS, "site") | _KEY_WORDS).items():
        for index in headed(word):
            if key not in taken:
                taken[key] = take(index)
            elif key not in source.columns and (key != "site" or _word(taken[key].title) == word):
                problems.append(
                    f"{row.place}: column {free[index]!r}: given twice "
                    f"(also as {taken[key].title!r})"
                )
    places = [take(index) for word in _PLACE_WORDS for index in headed(word)]
    for index, title in list(free.items()):
        # A header stacked over several rows, such as Population above 2024.
        above = [each.field(index).text for each in sheet.rows[max(start - 2, 0) : start]]
        for text in above if title[0].isdigit() or _word(title) == "" else ():
            if (stacked := _KEY_WORDS.get(_word(text))) and stacked not in taken and index in free:
                taken[stacked] = take(index, f"{text} {title}")
    for index, title in list(free.items()):
        wanting = {word: key for word, key in _KEY_WORDS.items() if key not in taken}
        wanting |= {} if places or "site" in taken else dict.fromkeys(("site", "district"), "site")
        if match := closest(_word(title), wanting, 0.8):
            problems.append(f"{row.place}: column {title!r}: unknown; did you mean '{match}'?")
            taken[wanting[match]] = take(index)  # so that its cells are checked too
    if "site" not in taken and not places:
        raise InputError(
            f"{row.place}: got no column of site names, expected one headed site or name. "
            + how_to_map(row.filled)
        )
    return Header(row, taken.pop("site", None), places, taken, [*map(take, list(free))])
