"""What a study says about its table of links."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import Text
from vivax_mda.study.decoding import read_encoding
from vivax_mda.study.file_keys import Where, read_file_keys, read_pairs, read_where

ROLES = ("from", "to", "cases", "year")


@dataclass(frozen=True)
class LinksSource:
    file: str
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # headers, by role
    where: Where = field(default_factory=dict)


class LinksSourceReader:
    def __str__(self) -> str:
        return "a file's name, or the key file with sheet, encoding, columns and where"

    def __call__(self, value: Any) -> LinksSource:
        if isinstance(value, LinksSource):
            return value
        readers: dict[str, Callable[[Any], Any]] = {
            "sheet": Text(),
            "encoding": read_encoding,
            "columns": lambda pairs: read_pairs(pairs, _header),
            "where": read_where,
        }
        return LinksSource(**read_file_keys(value, readers))


def _header(role: str, value: Any) -> str:
    if role not in ROLES:
        raise ValueError(unknown_key(role, ROLES))
    return Text()(value)
