from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vivax_mda.basics.dates import Date, date_after
from vivax_mda.model.scenario import quantile
from vivax_mda.study.values import read_scenario_key


@pytest.mark.parametrize(
    ("key", "written", "points"),
    [
        ("care_seeking", "40% to 70%", [0.4, 0.555, 0.7]),
        ("care_seeking", "40-70%", [0.4, 0.555, 0.7]),
        ("coverage", "60% to 100%", [0.61, 0.8, 0.99]),
        ("importation", "0 to 4", [0.1, 2, 3.9]),
        ("prophylaxis_days", "1 to 4 weeks", [7, 14, 28]),
        ("activation_rate", "1e-3 to 4e-3", [1e-3, 2e-3, 4e-3]),
    ],
)
def test_a_range_is_a_central_95_percent_interval(key, written, points):
    bounds = read_scenario_key(key, written)
    got = [quantile(key, bounds, level) for level in (0.025, 0.5, 0.975)]
    assert got == pytest.approx(points, rel=1e-3)


@given(st.dates(date(2000, 1, 1), date(2100, 1, 1)), st.integers(0, 5000))
def test_dates_and_days_convert_both_ways(start, days):
    later = date_after(start, days)
    assert Date(later.year, later.month, later.day).days_after(start) == days
