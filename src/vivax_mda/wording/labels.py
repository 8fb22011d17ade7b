"""Grid keys and their values as a reader should see them."""

import math
import re
from collections.abc import Mapping
from typing import Any

from vivax_mda.compute.confidence import interval_names
from vivax_mda.model.scenario import KEYS
from vivax_mda.wording.phrases import counted, percent

SHARES = {name for name, key in KEYS.items() if key.number and key.number.kind == "share"}
_NAMES = {"humans": "people", "p_blood": "p_blood", "p_rad": "p_rad"}
_SPEAK_FOR_THEMSELVES = ("site", "timing")


def key_label(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def share(value: float) -> str:
    return f"{100 * value:.4g}%"


def shown(row: Mapping[str, Any], name: str, form: str = "percent", interval: bool = False) -> str:
    """A result, or a dash if there is none."""
    if math.isnan(row.get(name, math.nan)):
        return "–"
    words: Any = {
        "percent": percent,
        "count": "{:,.0f}".format,
        "points": lambda x: f"{100 * x:+.1f}",
    }[form]
    return (
        "{} ({} to {})".format(*(words(row[each]) for each in interval_names(name)))
        if interval
        else words(row[name])
    )


def value_label(key: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(value_label(key, each) for each in value) + " by round" * (
            key == "coverage"
        )
    if isinstance(value, str):  # one list, or one "none", makes a whole axis text
        return (
            re.sub(r"[\d.e-]+(?![\d.]*%)(?<=\d)", lambda match: share(float(match[0])), value)
            if key in SHARES
            else value
        )
    if key in SHARES:
        return share(value)
    return f"{value:,}" if isinstance(value, int) else f"{float(f'{value:.4g}'):,.10g}"


def point_label(place: Mapping[str, Any]) -> str:
    def part(key: str, value: Any) -> str:
        if key == "rounds":
            return counted(value, "round")
        named = "" if key in _SPEAK_FOR_THEMSELVES else f"{key_label(key)} "
        return named + value_label(key, value)

    return ", ".join(part(key, value) for key, value in place.items())
