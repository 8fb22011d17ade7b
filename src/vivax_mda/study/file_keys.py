"""Read the keys with which a study names a file, under `sites`, `links` or `boundaries`."""

from collections.abc import Callable, Mapping
from typing import Any

from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import Text, is_list, refusal

Where = Mapping[str, tuple[str, ...]]  # the values to keep, by header


def read_file_keys(value: Any, others: Mapping[str, Callable[[Any], Any]]) -> dict[str, Any]:
    """From a file's name alone, or the key `file` and any of the `others`, by their readers."""
    if not isinstance(value, Mapping):
        return {"file": Text()(value)}
    readers: dict[str, Callable[[Any], Any]] = {"file": Text(), **others}

    def read(name: str, part: Any) -> Any:
        if name not in readers:
            raise ValueError(unknown_key(name, readers))
        return None if part is None else readers[name](part)

    parts = {name: part for name, part in read_pairs(value, read).items() if part is not None}
    if "file" not in parts:
        raise refusal(value, "the key file among them")
    return parts


def read_pairs(pairs: Any, read: Callable[[str, Any], Any]) -> dict[str, Any]:
    if not isinstance(pairs or {}, Mapping):
        raise refusal(pairs, "pairs in braces, such as {a: b}")
    values = {}
    for name, value in dict(pairs).items():
        try:
            values[name] = read(name, value)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return values


def read_texts(value: Any) -> tuple[str, ...]:
    return tuple(map(Text(), value if is_list(value) and value else [value]))


def read_where(pairs: Any) -> Where:
    return read_pairs(pairs, lambda _, kept: read_texts(kept))
