"""Grid keys and their values as a reader should see them."""

from collections.abc import Mapping
from typing import Any

from vivax_mda.phrases import counted

SHARES = (
    "prevalence",
    "coverage",
    "radical_cure_ineligible",
    "vector_control",
    "p_blood",
    "p_rad",
)
_NAMES = {"humans": "people", "p_blood": "p_blood", "p_rad": "p_rad"}
_SPEAK_FOR_THEMSELVES = ("site", "timing")


def key_label(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def value_label(key: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return " then ".join(value_label(key, each) for each in value)
    if isinstance(value, str):  # lists of coverages make their whole axis text
        return value_label(key, [*map(float, value.split())]) if key == "coverage" else value
    if key in SHARES:
        return f"{100 * value:.6g}%"
    return f"{value:,}" if isinstance(value, int) else f"{value:.4g}"


def point_label(place: Mapping[str, Any]) -> str:
    def part(key: str, value: Any) -> str:
        if key == "rounds":
            return counted(value, "round")
        named = "" if key in _SPEAK_FOR_THEMSELVES else f"{key_label(key)} "
        return named + value_label(key, value)

    return ", ".join(part(key, value) for key, value in place.items())
