"""Forecast each year of a real series from the four before it, beside "the same as last year".

Usage: python validation/backtest.py TABLE [YEARLY_VARIATION ...]
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from recovery import fitted

import vivax_mda as vm
from vivax_mda.study.sites.site import Site
from vivax_mda.study.sites.source import Source
from vivax_mda.study.sites.table import read_sites


def forecasts(site: Site, scenario: vm.Scenario) -> Iterator[dict[str, Any]]:
    """For the years that are whole, and follow four whole ones with some case in them."""
    for year in sorted({period.first_month // 12 for period in site.periods}):
        own = [each for each in site.periods if year - 4 <= each.first_month // 12 <= year]
        past = [each for each in own if each.end <= 12 * year]
        if sum(each.months for each in own) < 60 or not any(each.cases for each in past):
            continue
        fit = fitted(scenario.replace(humans=site.keys["humans"]), past, year).fit
        assert fit.series
        low, median, high = fit.series.forecast
        seen = sum(each.cases for each in own[len(past) :])
        last = sum(each.cases for each in past if each.end > 12 * (year - 1))
        ends, count = np.log1p([low, high]), np.log1p(seen)
        yield {
            # Gneiting and Raftery (2007), on logs: lower is better.
            "interval_score": np.ptp(ends) + 20 * abs(count - np.clip(count, *ends)),
            "width": (high + 1) / (low + 1),
            "poor_fit": fit.poor,
            "held": low <= seen <= high,
            "above": seen > high,
            "log_error": abs(np.log((median + 1) / (seen + 1))),
            "last_years_log_error": abs(np.log((last + 1) / (seen + 1))),
            "error": abs(median - seen),
            "last_years_error": abs(last - seen),
        }


if __name__ == "__main__":
    problems: list[str] = []
    sites = read_sites(Source(sys.argv[1]), Path(), problems, []).sites
    if problems:
        sys.exit("\n".join(problems))
    preset = vm.Scenario(preset="field")
    for variation in sys.argv[2:] or [preset.yearly_variation]:
        scenario = preset.replace(yearly_variation=variation)
        rows = pd.DataFrame(row for site in sites for row in forecasts(site, scenario))
        print(f"yearly_variation {scenario.yearly_variation:.2f}: means of {len(rows)} forecasts")
        rows["width"] = rows["width"].median()
        print(rows.mean().round(3).to_string(), flush=True)
