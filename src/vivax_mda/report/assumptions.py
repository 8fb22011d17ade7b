"""Each process's account of itself, with the values that the study used."""

from dataclasses import dataclass
from typing import Any

import jinja2

from vivax_mda.processes import PROCESSES
from vivax_mda.wording.labels import value_label


@dataclass(frozen=True)
class Used:
    """All the values that a key takes. It is true if any of them is."""

    key: str
    values: list[Any]

    def __bool__(self) -> bool:
        return any(self.values)

    def __contains__(self, value: Any) -> bool:
        return value in self.values

    def __str__(self) -> str:
        given = [value for value in self.values if value is not None]
        if len(given) > 3 and all(isinstance(value, int | float) for value in given):
            return f"{value_label(self.key, min(given))} to {value_label(self.key, max(given))}"
        return " or ".join(value_label(self.key, value) for value in given[:4]) + " and others" * (
            len(given) > 4
        )

    def otherwise(self, unset: str, before: str = "", after: str = "") -> str:
        return " or ".join([f"{before}{self}{after}"] * bool(str(self)) + [unset] * (None in self))


def assumptions(values_used: dict[str, list[Any]]) -> list[tuple[str, str]]:
    """Plain text, which the page escapes."""
    used = {key: Used(key, values) for key, values in values_used.items()}
    sentences = jinja2.Environment(undefined=jinja2.StrictUndefined)
    return [
        (process.topic, " ".join(sentences.from_string(process.assumption).render(used).split()))
        for process in PROCESSES
        if process.assumption and used
    ]
