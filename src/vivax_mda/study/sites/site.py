"""The third step: a site, from its values for each measure and period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vivax_mda.basics.dates import MONTHS
from vivax_mda.basics.ranges import Range, middle
from vivax_mda.model.scenario import ALTERNATIVES
from vivax_mda.model.uncertainty import Period, Survey
from vivax_mda.study.accounts import TERMS
from vivax_mda.study.sites.periods import When
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.vocabulary import COUNT_COLUMNS

_MOST_SURVEYS = 6  # in more rows than this, tests are routine ones


@dataclass(frozen=True)
class Site:
    name: str
    place: str
    keys: dict[str, Any]  # with data to fit, its cases or prevalence are only rough
    periods: tuple[Period, ...] = ()
    survey: Survey | None = None
    code: str | None = None
    local_only: bool = False  # whether its cases are headed local, and so lack any unknown imports
    terms: dict[str, float | Range] = field(default_factory=dict)  # its own prices and G6PD


class Entry(NamedTuple):
    when: When
    value: Any
    place: str


SiteData = dict[str, list[Entry]]  # by measure, in the order of time


def in_words(first_month: int, months: int) -> str:
    year, month = divmod(first_month, 12)
    start = str(year) if months == 12 and not month else f"{MONTHS[month]} {year}"
    return start if months in {1, 12} else f"of {months} months from {start}"


def cases_a_year(periods: Sequence[Period]) -> float:
    """At the rate of these periods, allowing for the weeks and days that they lack."""
    months = sum(each.months * each.covered for each in periods)
    return 12 * sum(each.cases for each in periods) / months if months else 0.0


def _bounds(count: Any) -> tuple[float, float]:
    return (count.low, count.high) if isinstance(count, Range) else (count, count)


def _added(count: Any, other: Any) -> float | Range:
    low, high = map(sum, zip(_bounds(count), _bounds(other), strict=True))
    return Range(low, high) if low < high else low


def site_of(name: str, place: str, data: SiteData, adds_imported: bool, remarks: Remarks) -> Site:
    remarks = remarks.about(f"{place}: site {name!r}")
    data = _with_all_cases(name, data, adds_imported, remarks)
    keys = {key: own[-1].value for key, own in data.items() if key not in COUNT_COLUMNS}
    terms = {name: keys.pop(name) for name in TERMS if name in keys}
    people = [middle(entry.value) for entry in data.get("humans", [])]
    if people and max(people) > 2 * min(people):
        remarks.note(
            f"its people range from {min(people):,} to {max(people):,}; the latest count is used"
        )
    for key in sorted(keys.keys() - {"humans", *ALTERNATIVES["transmission"]}):
        if any(entry.value != keys[key] for entry in data[key]):
            remarks.note(
                f"its {key} differs between rows; the latest is "
                "used for them all, so the fit takes the change for a trend in malaria"
            )
    if periods := _periods(name, data, remarks):
        last_year = [each for each in periods if each.end > periods[-1].end - 12]
        keys.pop("incidence", None)
        keys["cases"] = cases_a_year(last_year)
    elif "imported" in data and "cases" in keys:
        imported, cases = middle(data["imported"][-1].value), middle(keys["cases"])
        if imported or "importation" not in keys:
            keys.setdefault("imported_share", min(imported / cases, 1) if cases else 0.0)
    at_risk = middle(data["people_at_risk"][-1].value) if "people_at_risk" in data else None
    if at_risk is not None and people and not 0 < at_risk <= people[-1]:
        remarks.note(
            f"got {at_risk:,.0f} people at risk, expected 1 to its {people[-1]:,} people; "
            "that cell is not used"
        )
    elif at_risk and people:
        keys.setdefault("at_risk_share", at_risk / people[-1])
    keys = _without_alternatives(keys, remarks)
    survey = _survey(name, data, remarks) if not keys.keys() & {"prevalence", "m0"} else None
    if survey and not (keys.get("cases") or keys.get("incidence") or any(p.cases for p in periods)):
        keys = {key: value for key, value in keys.items() if key not in {"cases", "incidence"}}
        keys["prevalence"], periods = (survey.positive + 0.5) / (survey.tested + 1), ()
    return Site(name, place, keys, periods, survey, local_only=adds_imported, terms=terms)


def _with_all_cases(name: str, data: SiteData, adds_imported: bool, remarks: Remarks) -> SiteData:
    """Imported cases are added to those that are headed local. No part may exceed its whole."""
    if adds_imported and "cases" in data:
        imported = {entry.when[:2]: entry.value for entry in data.get("imported", [])}
        cases = [
            entry._replace(value=_added(entry.value, imported.get(entry.when[:2], 0)))
            for entry in data["cases"]
        ]
        data = data | {"cases": cases}
    for part, whole in [("positive", "tested"), ("imported", "cases")]:
        wholes = {entry.when[:2]: _bounds(entry.value)[1] for entry in data.get(whole, [])}
        for when, value, place in data.get(part, []):
            most = wholes.get(when[:2], 0 if part == "positive" else math.inf)
            if (least := _bounds(value)[0]) > most:
                remarks.problems.append(
                    f"{place}: site {name!r}: {part}: got {least:g}, expected at most the "
                    f"{most:g} {whole}, which must include them"
                )
    return data


def _periods(name: str, data: SiteData, remarks: Remarks) -> tuple[Period, ...]:
    """A period with no count is missing, not zero."""
    counts = {entry.when[:2]: entry for entry in data.get("cases", [])}
    for entry in data.get("incidence", []) if "humans" in data else ():
        then = [each for each in data["humans"] if each.when.first_month <= entry.when.first_month]
        people = middle((then or data["humans"])[-1].value)
        cases = middle(entry.value) * people / 1000 * entry.when.months / 12
        counts.setdefault(entry.when[:2], entry._replace(value=cases))
    imported = {entry.when[:2]: middle(entry.value) for entry in data.get("imported", [])}
    periods: list[Period] = []
    # In the order in which they end, and a year after its months.
    for span in sorted(counts, key=lambda span: (sum(span), span[1])):
        when, count, place = counts[span]
        cases, bounds = middle(count), _bounds(count) if isinstance(count, Range) else None
        part = min(imported[span], cases) if span in imported else None
        inside = [each.cases for each in periods[-12:] if each.end > when.first_month]
        if inside and sum(inside) != cases:  # or else it is their total
            remarks.problems.append(
                f"{place}: site {name!r}: the period {in_words(*span)} is given twice: whole, with "
                f"{cases:g} cases, and in parts, with {sum(inside):g}; keep one with `where`"
            )
        elif when.months and not inside:
            periods.append(Period(when.first_month, when.months, cases, part, bounds, when.covered))
    return tuple(periods)


def _without_alternatives(keys: dict[str, Any], remarks: Remarks) -> dict[str, Any]:
    for group in ALTERNATIVES.values():
        given = [key for key in group if key in keys]
        if len(given) < 2:
            continue
        first, *others = sorted(given, key=lambda key: key == "incidence")  # Counts come first.
        if {*given} >= {"prevalence", "m0"} or group != ALTERNATIVES["transmission"]:
            remarks.refuse(f"got both {first} and {others[0]}, expected one")
        else:
            remarks.note(f"calibrated to its {first}, and not to its {others[0]}")
        keys = {key: value for key, value in keys.items() if key not in others}
    return keys


def _survey(name: str, data: SiteData, remarks: Remarks) -> Survey | None:
    tested, cases = (
        {e.when: middle(e.value) for e in data.get(key, [])} for key in ("tested", "cases")
    )
    surveys = [entry for entry in data.get("positive", []) if tested.get(entry.when)]
    if not surveys:
        return None
    if len(surveys) > _MOST_SURVEYS or all(e.value == cases.get(e.when) != 0 for e in surveys):
        remarks.notices.append(
            f"{surveys[0].place}: site {name!r}: tested and positive look like routine tests, "
            "not a survey, and were not used"
        )
        return None
    when, positive, _ = surveys[-1]
    month = when.first_month + when.months // 2 if when.months else None
    return Survey(round(tested[when]), round(middle(positive)), month)
