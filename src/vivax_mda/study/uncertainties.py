"""Give each point of a grid its share of the draws, and its site's data to fit."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from vivax_mda.basics.dates import month_number
from vivax_mda.basics.ranges import Range
from vivax_mda.basics.settings import declared
from vivax_mda.model.campaign import seed_of
from vivax_mda.model.mechanisms.futures import Futures
from vivax_mda.model.scenario import ALTERNATIVES, KEYS
from vivax_mda.model.uncertainty import Observations, Uncertainty
from vivax_mda.study.definition import Point
from vivax_mda.study.sites.site import Site, in_words
from vivax_mda.study.wording import phrases

_OLD_MONTHS = 18
# The keys that a fit sets unless the study states them.
_FITTED_KEYS = {
    "trend",
    "imported_trend",
    "trend_goes_on",
    "yearly_variation",
    *declared(Futures.Keys),
}


def ranges_in(keys: Mapping[str, Any]) -> dict[str, Range]:
    return {name: keys[name] for name in KEYS if isinstance(keys.get(name), Range)}


def with_draws(
    points: list[Point], sites: Mapping[str, Site], seed: int, together: bool
) -> list[Point]:
    """All points of a site have draws if any has, so that they can be compared draw by draw.

    A range in an option is the exception. It gives draws to that option alone, since adding an
    option must leave the others' results as they were. Sites that run `together` all have draws if
    any has.
    """
    uncertain_sites = {
        point.site
        for point in points
        if point.observations or point.ranges.keys() - point.option_keys
    }
    if together and uncertain_sites:
        uncertain_sites = {point.site for point in points}
    drawn = []
    for point in points:
        if point.scenario is None or not (point.ranges or point.site in uncertain_sites):
            drawn.append(point)
            continue
        in_row = ranges_in(sites[point.site].keys) if point.site else {}
        uncertainty = Uncertainty(
            point.ranges,
            seed,
            seed_of(seed, point.site),
            point.observations,
            sites_own=tuple(name for name in point.ranges if name in in_row),
        )
        drawn.append(replace(point, uncertainty=uncertainty))
    return drawn


def observations_of(
    site: Site, keys: Mapping[str, Any], start_date: date | None, years: int
) -> Observations:
    """The last so many years before the start. `keys` are those that the study states."""
    start = month_number(start_date) if start_date else None
    periods = [each for each in site.periods if start is None or each.end <= start]
    end = max((each.end for each in periods), default=0)
    next_january = end + -end % 12
    stated = {
        what
        for what in ("seasons", "importation")
        if any(keys.get(name) is not None for name in ALTERNATIVES[what])
    }
    first, survey = end - 12 * years, site.survey
    # A survey from another time says little of the cases that are fitted.
    if periods and survey and survey.month is not None:
        survey = survey if first <= survey.month < (start or math.inf) else None
    return Observations(
        periods=tuple(each for each in periods if each.first_month >= first),
        survey=survey,
        today=(start or next_january) if periods else 0,
        given=tuple(sorted(stated | (_FITTED_KEYS & keys.keys()))),
        local_only=site.local_only,
    )


def age_notes(site: Site, data: Observations, start_date: date | None) -> list[str]:
    now, end = start_date or date.today(), data.periods[-1].end if data.periods else None
    unused = [phrases.TOO_LATE] if end and site.periods[-1].end > end else []
    if site.survey and site.survey.month is not None and data.survey is None:
        year = site.survey.month // 12
        unused.append(
            f"The survey of {year} was left out, being outside the years that are fitted."
        )
    if end is None or month_number(now) - end < _OLD_MONTHS:
        return unused
    then = (
        "the trend was carried on for two years at most"
        if start_date
        else "the campaign was simulated from then"
    )
    return [*unused, f"{phrases.OLD_DATA}: they end in {in_words(end - 1, 1)}, and {then}."]
