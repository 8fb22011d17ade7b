"""What a study says about its sites table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from vivax_mda.basics.dates import month_named
from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import Choice, Text, refusal
from vivax_mda.study.decoding import read_encoding
from vivax_mda.study.file_keys import Where, read_file_keys, read_pairs, read_texts, read_where
from vivax_mda.study.sites.periods import Stamp, stamp_in
from vivax_mda.study.sites.units import Unit, read_unit
from vivax_mda.study.sites.vocabulary import COUNTS, MEASURE_WORDS, PERIODS

ANY_PERIOD, ANY_SITE = "{period}", "{site}"  # in a mapped header, they stand for many columns
_MAPPED = MEASURE_WORDS | {name: name for name in ("site", "code", *PERIODS)} | {"period": "date"}
_TOPICS = Choice(
    (
        "vivax",
        "all_cases",
        "groups",
        "part_year",
        "calendar",
        "rates",
        "running_totals",
        "names",
        "numbers",
    )
)


class Mapped(NamedTuple):
    headers: tuple[str, ...]  # several are joined into a name, or summed
    unit: Unit | None = None
    where: Where = MappingProxyType({})


@dataclass(frozen=True)
class Source:
    file: str
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, Mapped] = field(default_factory=dict)
    where: Where = field(default_factory=dict)
    sum: tuple[str, ...] = ()
    name: str | None = None  # of the place, in a table of one
    period: Stamp | None = None  # of the counts that do not give theirs, or not its year
    year_starts: int = 0  # the first month of a fiscal year, if the study names it
    people: "Source | None" = None
    blanks: str | None = None
    totals: tuple[str, ...] | None = None
    confirmed: tuple[str, ...] = ()


class SourceReader:
    def __str__(self) -> str:
        return "a file's name, or the key file with others such as sheet, columns and where"

    def __call__(self, value: Any) -> Source:
        if isinstance(value, Source):
            return value
        readers: dict[str, Callable[[Any], Any]] = {
            "sheet": Text(),
            "name": Text(),
            "encoding": read_encoding,
            "columns": _columns,
            "where": read_where,
            "sum": read_texts,
            "period": _period,
            "year_starts": _month,
            "people": self,
            "blanks": Choice(("zero", "missing")),
            "totals": lambda names: read_texts(names) if names != [] else (),
            "confirmed": lambda topics: tuple(map(_TOPICS, read_texts(topics))),
        }
        return Source(**read_file_keys(value, readers))


def _period(value: Any) -> Stamp:
    if (stamp := stamp_in(Text()(value))) is None or not stamp.year or stamp.day:
        raise refusal(value, "a year or a part of one, such as 2026, 2026-11 or Jan-Jun 2026")
    is_fiscal = stamp.month > 12 and stamp.month == (stamp.year + 1) % 100
    return Stamp(stamp.year, fiscal=1) if is_fiscal else stamp


def _month(value: Any) -> int:
    if not (month := month_named(str(value))):
        raise refusal(value, "a month's name, such as April")
    return month


def _columns(pairs: Any) -> dict[str, Mapped]:
    return {_MAPPED[word]: mapped for word, mapped in read_pairs(pairs, _column).items()}


def _column(name: str, value: Any) -> Mapped:
    if name not in _MAPPED:
        raise ValueError(unknown_key(name, _MAPPED))
    parts = value if isinstance(value, Mapping) else {"column": value}
    headers = [parts[word] for word in parts if word in {"column", "header", "name"}]
    if len(headers) != 1 or len(parts.keys() - {"unit", "where"}) != 1:
        raise refusal(value, "a header, or the key column with unit or where")
    if len(texts := read_texts(headers[0])) > 1 and _MAPPED[name] not in {"site", *COUNTS}:
        raise refusal(headers[0], "one header; only names can be joined, and only counts summed")
    unit = read_unit(parts["unit"]) if "unit" in parts else None
    return Mapped(texts, unit, read_where(parts.get("where", {})))
