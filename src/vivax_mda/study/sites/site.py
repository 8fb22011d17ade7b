"""A site, from its one row or from a row for each period."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from vivax_mda.basics.dates import MONTHS
from vivax_mda.basics.ranges import Range
from vivax_mda.model.scenario import ALTERNATIVES
from vivax_mda.model.uncertainty import Period, Survey
from vivax_mda.study.sites.periods import When
from vivax_mda.study.sites.source import COUNT_COLUMNS

_REPEATS = "; a series needs periods and cases, and `where` can keep some rows, such as Pv's"
_MOST_SURVEYS = 6  # in more rows than this, tests are routine ones


@dataclass(frozen=True)
class Site:
    name: str
    place: str
    keys: dict[str, Any]  # with data to fit, its cases or prevalence are only rough
    periods: tuple[Period, ...] = ()
    survey: Survey | None = None


class Entry(NamedTuple):
    """A row, as it was read."""

    place: str
    values: dict[str, Any]
    when: When | None


def site_of(name: str, entries: list[Entry], problems: list[str], notices: list[str]) -> Site:
    def fault(entry: Entry, message: str) -> None:
        problems.append(f"{entry.place}: site {name!r}: {message}")

    kept: list[Entry] = []
    for entry in sorted(
        entries, key=lambda entry: (entry.when[0], -entry.when[1]) if entry.when else (0, 0)
    ):
        if kept and not (entry.when and kept[-1].when and sum(kept[-1].when) <= entry.when[0]):
            what = f"the period {_in_words(entry.when)} is " if entry.when else ""
            fault(
                entry, f"{what}given twice (also on {kept[-1].place.rpartition(', ')[2]}){_REPEATS}"
            )
        elif message := _contradiction(entry.values):
            fault(entry, message)
        else:
            kept.append(entry)
    keys = {
        key: value
        for entry in kept
        for key, value in entry.values.items()
        if key not in COUNT_COLUMNS
    }
    people = [each for entry in kept if isinstance(each := entry.values.get("humans"), int)]
    if people and max(people) > 2 * min(people):
        notices.append(
            f"{entries[0].place}: site {name!r}: its people range from {min(people):,} to "
            f"{max(people):,}; the latest count is used"
        )
    for key in sorted(keys.keys() - {"humans", *ALTERNATIVES["transmission"]}):
        if any(entry.values.get(key, keys[key]) != keys[key] for entry in kept):
            notices.append(
                f"{entries[0].place}: site {name!r}: its {key} differs between rows; the latest is "
                "used for them all, so the fit takes the change for a trend in malaria"
            )
    periods = tuple(period for entry in kept if (period := _period(entry, keys)))
    if periods:
        last_year = [each for each in periods if each.end > periods[-1].end - 12]
        keys.pop("incidence", None)
        keys["cases"] = (
            12 * sum(each.cases for each in last_year) / sum(each.months for each in last_year)
        )
    elif (
        kept
        and (imported := kept[-1].values.get("imported"))
        and isinstance(keys.get("cases"), float)
    ):
        keys.setdefault("imported_share", imported / keys["cases"])
    for group in ALTERNATIVES.values():
        given = [key for key in group if key in keys]
        first, *others = sorted(given, key=lambda key: key == "incidence") or [""]  # counts first
        if {first, *others} >= {"prevalence", "m0"} or (
            others and group != ALTERNATIVES["transmission"]
        ):
            fault(entries[0], f"got both {first} and {others[0]}, expected one")
        elif others:
            notices.append(
                f"{entries[0].place}: site {name!r}: calibrated to its {first}, "
                f"and not to its {others[0]}"
            )
        keys = {key: value for key, value in keys.items() if key not in others}
    survey = _survey(name, kept, notices) if not keys.keys() & {"prevalence", "m0"} else None
    if survey and not (keys.get("cases") or keys.get("incidence")):
        keys = {key: value for key, value in keys.items() if key not in {"cases", "incidence"}}
        keys["prevalence"], periods = (survey.positive + 0.5) / (survey.tested + 1), ()
    return Site(name, entries[0].place, keys, periods, survey)


def _in_words(when: When) -> str:
    return f"{MONTHS[when[0] % 12]} " * (when[1] == 1) + str(when[0] // 12)


def _contradiction(values: dict[str, Any]) -> str:
    if "positive" in values and not values.get("tested") and values["positive"]:
        return f"positive: got {values['positive']:g} with nobody tested, expected a number tested"
    for part, whole in [("positive", "tested"), ("imported", "cases")]:
        if not isinstance(values.get(whole), Range | None) and values.get(part, 0) > values[whole]:
            most = f"at most the {values[whole]:g} {whole}, which must include them"
            return f"{part}: got {values[part]:g}, expected {most}"
    return ""


def _period(entry: Entry, keys: dict[str, Any]) -> Period | None:
    """A row with no count is missing, not zero."""
    cases, people = entry.values.get("cases"), entry.values.get("humans", keys.get("humans"))
    if entry.when is None:
        return None
    if (
        cases is None
        and isinstance(people, int)
        and (incidence := entry.values.get("incidence")) is not None
    ):
        cases = incidence * people / 1000 * entry.when[1] / 12
    return None if cases is None else Period(*entry.when, cases, entry.values.get("imported"))


def _survey(name: str, entries: list[Entry], notices: list[str]) -> Survey | None:
    surveys = [each for each in entries if each.values.get("tested") and "positive" in each.values]
    if len(surveys) > _MOST_SURVEYS or (
        surveys
        and all(each.values["positive"] == each.values.get("cases") != 0 for each in surveys)
    ):
        notices.append(
            f"{surveys[0].place}: site {name!r}: tested and positive look like routine tests, "
            "not a survey, and were not used"
        )
        return None
    if not surveys:
        return None
    values, when = surveys[-1].values, surveys[-1].when
    return Survey(
        round(values["tested"]), round(values["positive"]), when and when[0] + when[1] // 2
    )
