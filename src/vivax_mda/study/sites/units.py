"""The unit of a column, as its header or the study states it."""

import re
from typing import Any, NamedTuple

from vivax_mda.basics.quantities import refusal


class Unit(NamedTuple):
    name: str
    size: float  # as a plain number


_PER = r"(?:per|por|pour|/)[\s_]*"
_UNITS = {
    _PER + r"(?:100[,. ]?000|100k|100 mil|lakh)": Unit("per 100,000", 1e-5),
    _PER + r"(?:10[,. ]?000|10k|10 mil)": Unit("per 10,000", 1e-4),
    rf"‰|{_PER}(?:1[,. ]?000|1k|thousand|mille|mil)": Unit("per 1000", 1e-3),
    _PER + r"(?:1[,. ]?000[,. ]?000|million)": Unit("per million", 1e-6),
    rf"%|per\s?cent(?:age)?|pct|{_PER}100": Unit("percent", 1e-2),
    r"thousands|['’]000s?|(?<![\d,])000s|(?<=\()000|(?<=in )000|(?<=\()miles": Unit(
        "thousands", 1e3
    ),
    r"lakhs?": Unit("lakhs", 1e5),
    r"millions": Unit("millions", 1e6),
    r"(?<=\()(?:share|proportion|fraction)|^(?:share|proportion|fraction)": Unit("share", 1),
}
_SIGNS = "|".join(f"({sign})" for sign in _UNITS)
_ANYWHERE = re.compile(rf"(?:{_SIGNS})(?![,. ]?\d|[a-z])", re.IGNORECASE)
SUFFIX = re.compile(
    rf"[\s_,]*[(\[]?\s*(?:in\s+)?(?:{_SIGNS})"
    r"(?:\s+(?:people|persons|pop(?:ulation)?))?(?:\s*(?:/|per|a)\s*year)?\s*[)\]]?$",
    re.IGNORECASE,
)


def unit_in(text: str) -> Unit | None:
    """A share counts only at the end, since 95% within a header may be an interval's."""
    match = SUFFIX.search(text) or _ANYWHERE.search(text)
    if not (match and match.lastindex):
        return None
    unit = [*_UNITS.values()][match.lastindex - 1]
    return unit if match.re is SUFFIX or unit.name not in {"percent", "share"} else None


def read_unit(value: Any) -> Unit:
    if not SUFFIX.fullmatch(str(value).strip()) or (unit := unit_in(str(value))) is None:
        raise refusal(value, f"one of the units {', '.join(unit.name for unit in _UNITS.values())}")
    return unit
