"""What a study says about its sites table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import Text, refusal
from vivax_mda.model.scenario import DEFAULTS

_MAPPED = {"site": "site", "people": "humans"} | {name: name for name in DEFAULTS}


@dataclass(frozen=True)
class Source:
    file: str
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # the header of each key


class SourceReader:
    def __str__(self) -> str:
        return "a file's name, or the keys file, sheet and columns"

    def __call__(self, value: Any) -> Source:
        if isinstance(value, Source):
            return value
        if not isinstance(value, Mapping):
            return Source(Text()(value))
        if unknown := value.keys() - {"file", "sheet", "columns"}:
            name = min(unknown)
            raise ValueError(f"{name}: {unknown_key(name, ('file', 'sheet', 'columns'))}")
        if "file" not in value:
            raise refusal(value, "the key file among them")
        sheet = None if value.get("sheet") is None else Text()(value["sheet"])
        return Source(Text()(value["file"]), sheet, _columns(value.get("columns") or {}))


def _columns(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError(f"columns: {refusal(value, 'pairs such as {site: District}')}")
    columns = {}
    for name, header in value.items():
        if name not in _MAPPED:
            raise ValueError(f"columns.{name}: {unknown_key(name, _MAPPED)}")
        try:
            columns[_MAPPED[name]] = Text()(header)
        except ValueError as error:
            raise ValueError(f"columns.{name}: {error}") from None
    return columns
