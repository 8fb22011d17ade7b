"""What a study says about its sites table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import Text, is_list, refusal
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.study.sites.units import Unit, read_unit

PERIOD_COLUMNS = ("year", "month", "date")
COUNT_COLUMNS = ("imported", "tested", "positive")
_MAPPED = {"site": "site", "people": "humans", "population": "humans", "api": "incidence"} | {
    name: name for name in (*DEFAULTS, *PERIOD_COLUMNS, *COUNT_COLUMNS)
}
_PARTS = ("file", "sheet", "columns", "where")


class Mapped(NamedTuple):
    headers: tuple[str, ...]  # several only for the site's name
    unit: Unit | None = None


@dataclass(frozen=True)
class Source:
    file: str
    sheet: str | None = None
    columns: dict[str, Mapped] = field(default_factory=dict)
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the values to keep, by header


class SourceReader:
    def __str__(self) -> str:
        return "a file's name, or the keys file, sheet, columns and where"

    def __call__(self, value: Any) -> Source:
        if isinstance(value, Source):
            return value
        if not isinstance(value, Mapping):
            return Source(Text()(value))
        if unknown := value.keys() - {*_PARTS}:
            raise ValueError(f"{min(unknown)}: {unknown_key(min(unknown), _PARTS)}")
        if "file" not in value:
            raise refusal(value, "the key file among them")
        return Source(
            Text()(value["file"]),
            None if value.get("sheet") is None else Text()(value["sheet"]),
            {_MAPPED[name]: each for name, each in _pairs(value, "columns", _column).items()},
            _pairs(value, "where", lambda _, kept: _texts(kept)),
        )


def _pairs(source: Any, part: str, read: Callable[[str, Any], Any]) -> dict[str, Any]:
    if not isinstance(pairs := source.get(part) or {}, Mapping):
        raise ValueError(f"{part}: {refusal(pairs, 'pairs in braces, such as {a: b}')}")
    values = {}
    for name, value in pairs.items():
        try:
            values[name] = read(name, value)
        except ValueError as error:
            raise ValueError(f"{part}.{name}: {error}") from None
    return values


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(Text(), value if is_list(value) and value else [value]))


def _column(name: str, value: Any) -> Mapped:
    if name not in _MAPPED:
        raise ValueError(unknown_key(name, _MAPPED))
    unit = None
    if isinstance(value, Mapping):
        headers = [value[word] for word in value if word in {"column", "header", "name"}]
        if len(headers) != 1 or len(value) > 1 + ("unit" in value):
            raise refusal(value, "a header, or the keys column and unit")
        unit, value = read_unit(value["unit"]) if "unit" in value else None, headers[0]
    if len(texts := _texts(value)) > 1 and name != "site":
        raise refusal(value, "one header; only the site's name can join several")
    return Mapped(texts, unit)
