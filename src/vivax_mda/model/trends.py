"""How the force of infection changed before day 0."""

import math
from collections.abc import Callable

import numpy as np

from vivax_mda.basics.compute.arrays import Floats, repeating
from vivax_mda.basics.quantities import YEAR

Forces = Callable[[Floats], tuple[Floats, Floats]]  # the local and the imported, by day
# The force was steady before so many years, or before it was so many times today's.
TREND_YEARS, MOST_IN_THE_PAST = 5, 10


def daily_growth(trend: float) -> float:
    return math.log1p(trend) / YEAR


def peak_since(growth: float, days: float) -> float:
    """The highest force in so many days before day 0, relative to that on day 0."""
    return max(float(growth_since(growth, np.array(-days))), 1.0) if growth < 0 else 1.0


def past_peak(trend: float) -> float:
    """The highest force of the past that a yearly trend implies, relative to today's."""
    return peak_since(daily_growth(trend), TREND_YEARS * YEAR)


def growth_since(growth: float, days: Floats) -> Floats:
    """The force on these days, relative to that on day 0."""
    return np.minimum(np.exp(growth * np.maximum(days, -TREND_YEARS * YEAR)), MOST_IN_THE_PAST)


def forces_on(
    yearly: Floats, imported: float, growth: float, imported_growth: float, days: Floats
) -> tuple[Floats, Floats]:
    """`yearly` has today's local force at even steps through the year."""
    local = repeating(yearly, days * (len(yearly) / YEAR))
    grown = growth_since(growth, days)
    imports_grown = grown if imported_growth == growth else growth_since(imported_growth, days)
    return local * grown, imported * imports_grown
