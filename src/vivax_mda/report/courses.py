"""How cases run on under an option, and how they ran before."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from vivax_mda.aggregation.fits import band_names
from vivax_mda.aggregation.reading import Row
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.report.fans import Series

BACK = 0.8  # of today's level, from which cases count as having returned
FEWEST_CASES = 5  # a year; below this, a few draws and the start's redrawing rule the mean


@dataclass(frozen=True)
class Course:
    monthly: Floats  # mean reported cases, or prevalence, in each month of the campaign
    today: float  # the same for an average month

    @cached_property
    def _relative(self) -> Floats:
        """Each twelve months in a row, so that seasons cancel."""
        months = min(12, len(self.monthly))
        means = np.convolve(self.monthly, np.ones(months) / months, "valid")
        return means / max(self.today, 1e-300)

    @property
    def lowest(self) -> float:
        return float(self._relative.min())

    @property
    def last(self) -> float:
        return float(self._relative[-1])

    @property
    def returns_after(self) -> int | None:
        """Months from the start to the middle of the first year that is back, after a fall."""
        lowest = int(self._relative.argmin())
        back = np.flatnonzero(self._relative[lowest:] >= BACK)
        return lowest + int(back[0]) + 6 if self.lowest < BACK and len(back) else None

    @property
    def chart(self) -> list[float]:
        return [float(f"{value:.3g}") for value in self.monthly]


def courses_of(table: xr.Dataset, rows: list[Row], counts_cases: bool) -> list[Course]:
    days = table["day"].values
    variable = "cases_over_time" if counts_cases else "prevalence_over_time"
    curves = table[variable].values.reshape(len(rows), -1)
    courses = []
    for row, curve in zip(rows, curves, strict=True):
        if not row["replicates"] or not (known := np.isfinite(curve)).any():
            courses.append(Course(np.zeros(1), 0))
            continue
        edges = np.arange(
            row["start_day"], max(days[known][-1], row["start_day"] + 31) + 1, YEAR / 12
        )
        values = np.interp(edges, days[known], curve[known])
        if counts_cases:
            courses.append(
                Course(np.diff(values), row["equilibrium_incidence"] * row["population"] / 12_000)
            )
        else:
            courses.append(Course((values[1:] + values[:-1]) / 2, row["equilibrium_prevalence"]))
    return courses


def fit_chart(row: Row, periods: Series) -> dict[str, Any] | None:
    """A site's data with their fit and the forecast, in cases a month or else a year."""
    if math.isnan(row.get("forecast_cases", math.nan)):
        return None
    known = np.isfinite(periods["period_months"])
    months = periods["period_months"][known]
    unit = months.min()

    def rates(name: str) -> list[float]:
        return (periods[name][known] * unit / months).round(1).tolist()

    return {
        "monthly": bool(unit == 1),
        "years": (periods["period_start"][known] + months / 24).round(3).tolist(),
        "observed": rates("observed_cases"),
        "fitted": [rates(name) for name in band_names("fitted_cases")],
        "from": row["forecast_start"],
        "forecast": [round(row[name] * unit / 12, 1) for name in band_names("forecast_cases")],
    }
