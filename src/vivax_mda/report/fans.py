"""A site's local cases by year: those that it reported, and the futures under each campaign."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypedDict

import numpy as np

from vivax_mda.aggregation.estimates import range_names
from vivax_mda.aggregation.reading import Row
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR

_MOST_FANS = 8  # There are no more colours.
Series = Mapping[str, Floats]  # one row's variables that have a further dimension


class PastYear(NamedTuple):
    middle: float  # as a year and its fraction
    cases: float
    is_whole: bool  # If not, the cases are those of some months, scaled up to twelve.


class Fan(TypedDict):
    campaign: int
    low: list[float]
    median: list[float]
    high: list[float]


class FanChart(TypedDict):
    start: float  # of the campaign; 0 if it has no date
    past: list[PastYear]
    knows_imports: bool
    fans: list[Fan]


def fan_chart(
    rows: list[Row], series: list[Series], shown: int, first_year: float | None
) -> FanChart | None:
    """Among too many campaigns to tell apart, only the one that is `shown` gets a fan."""
    campaigns = range(len(rows)) if len(rows) <= _MOST_FANS else [shown]
    fans = [fan for campaign in campaigns if (fan := _fan(campaign, series[campaign]))]
    if not fans:
        return None
    row, own = rows[shown], series[shown]
    if math.isnan(today := row.get("forecast_start", math.nan)):
        return FanChart(start=first_year or 0, past=[], knows_imports=False, fans=fans)
    known = np.isfinite(own["period_months"])
    imported = own["observed_imported_cases"][known]
    past = past_years(
        own["period_start"][known],
        own["period_months"][known],
        own["observed_cases"][known] - np.nan_to_num(imported),
    )
    return FanChart(
        start=first_year or today + row["start_day"] / YEAR,
        past=past,
        knows_imports=bool(np.isfinite(imported).all()),
        fans=fans,
    )


def _fan(campaign: int, series: Series) -> Fan | None:
    if "yearly_local_cases_median" not in series:
        return None
    low, median, high = (
        series[name][np.isfinite(series[name])].tolist()
        for name in range_names("yearly_local_cases")
    )
    return Fan(campaign=campaign, low=low, median=median, high=high) if median else None


def past_years(starts: Floats, months: Floats, cases: Floats) -> list[PastYear]:
    """Periods are gathered into runs of twelve months, counted back from the latest."""
    first_months = np.rint(12 * starts)
    years: list[list[int]] = []
    end = math.inf
    for period in reversed(range(len(starts))):
        if first_months[period] < end - 12:
            years.append([])
            end = first_months[period] + months[period]
        years[-1].append(period)
    past = []
    for periods in reversed(years):
        length = float(months[periods].sum())
        middle = np.average(starts[periods] + months[periods] / 24, weights=months[periods])
        yearly = float(cases[periods].sum()) * 12 / length
        past.append(PastYear(round(float(middle), 3), round(yearly, 1), length == 12))
    return past
