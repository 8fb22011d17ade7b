"""Grid keys and their values as a reader should see them."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from vivax_mda.basics.compute.confidence import interval_names
from vivax_mda.basics.dates import MONTHS
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.accounts import G6PD_KEYS
from vivax_mda.study.wording.phrases import counted, percent

SHARES = {name for name, key in KEYS.items() if key.number and key.number.kind == "share"}
SHARES |= {*G6PD_KEYS}
_NAMES = {"humans": "people", "p_blood": "p_blood", "p_rad": "p_rad"}
_SPEAK_FOR_THEMSELVES = ("site", "timing", "option")
_BARE_NUMBER = re.compile(r"[\d.e-]+(?![\d.]*%)(?<=\d)")  # with no percent sign after it
_ASSUMPTIONS = {
    "biting_variance": "how unevenly people are bitten (biting_variance)",
    "care_seeking": "how many illnesses are treated (care_seeking)",
    "reporting_rate": "how many treated cases are reported (reporting_rate)",
    "symptomatic_share": "how often infection causes illness (symptomatic_share)",
    "vector_control": "how far mosquitoes are cut (vector_control)",
    "at_risk_share": "how many people are at risk (at_risk_share)",
    "coverage": "how many people a round reaches (coverage)",
    "radical_cure_success": "how often a round's radical cure works (radical_cure_success)",
    "routine_radical_cure": "how often a patient's radical cure works (routine_radical_cure)",
    "radical_cure_ineligible": "how many cannot take radical cure (radical_cure_ineligible)",
    "importation": "how many infections are imported (importation)",
    "yearly_variation": "how much years differ (yearly_variation)",
    "parasite_immunity_years": "how soon immunity controls infection (parasite_immunity_years)",
    "clinical_immunity_years": "how soon immunity prevents illness (clinical_immunity_years)",
    "cases": "today's level of cases",
    "trend": "the trend in cases",
    "monthly_abundance": "the season",
    "wandering": "how much the years vary",
    "drift": "where cases are heading",
    "excess": "how much of today's level will pass",
    "imported_cases": "today's imported cases",
    "imported_share": "how many cases are imported (imported_share)",
    "imported_trend": "the trend in imports",
    "imported_wandering": "how much imports vary",
    "imported_drift": "where imports are heading",
    "imported_excess": "how much of today's imports will pass",
}


def key_label(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def share(value: float) -> str:
    return f"{100 * value:.4g}%"


def whole_percent(value: float, at_most_all: bool = True) -> str:
    """What is not certain must not look so."""
    if 0 < value < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= value < 1 and at_most_all else f"{value:,.0%}"


def assumption(key: str) -> str:
    return _ASSUMPTIONS.get(key, key)


def goal_meaning(variable: str) -> str:
    """What the goal with this probability is, such as `p_elimination`."""
    return next(each.meaning for each in OUTPUTS.values() if each.variable == variable)


def month_of(year: float) -> str:
    months = int(12 * year + 0.5)
    return f"{MONTHS[months % 12]} {months // 12}"


def shown(row: Mapping[str, Any], name: str, form: str = "percent", interval: bool = False) -> str:
    """A result, or a dash if there is none."""
    if math.isnan(row.get(name, math.nan)):
        return "–"
    forms: dict[str, Callable[[float], str]] = {
        "percent": percent,
        "count": "{:z,.0f}".format,
        "points": lambda x: f"{100 * x:+.1f}",
    }
    words = forms[form]
    if not interval:
        return words(row[name])
    value, lower, upper = (words(row[each]) for each in interval_names(name))
    return f"{value} ({lower} to {upper})"


def median_and_range(row: Mapping[str, Any], name: str) -> str:
    """Of a count, over replicates."""
    low, median, high = (shown(row, f"{name}_{end}", "count") for end in ("low", "median", "high"))
    return f"{median} ({low} to {high})"


def value_label(key: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        values = ", ".join(value_label(key, each) for each in value)
        return f"{values} by round" if key == "coverage" else values
    if isinstance(value, str):  # One list, or one "none", makes a whole axis text.
        if key not in SHARES:
            return value
        return _BARE_NUMBER.sub(lambda number: share(float(number[0])), value)
    if key in SHARES:
        return share(value)
    if isinstance(value, int):
        return f"{value:,}"
    rounded = round(value) if value > 1000 else float(f"{value:.4g}")
    return f"{rounded:,.10g}"


def point_label(place: Mapping[str, Any]) -> str:
    def part(key: str, value: Any) -> str:
        if key == "rounds":
            return counted(value, "round")
        named = "" if key in _SPEAK_FOR_THEMSELVES else f"{key_label(key)} "
        return named + value_label(key, value)

    return ", ".join(part(key, value) for key, value in place.items())
