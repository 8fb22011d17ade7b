"""Tables whose fits are easy to get wrong."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from in_process import checked, report_of

from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.site import fit_site
from vivax_mda.model.scenario import as_simulated
from vivax_mda.study.reading import read_study

CASES = Path(__file__).parents[1] / "data" / "cases"
STUDY = "sites: sites.csv\nscenario: {preset: field%s}\nexperiments: {a: {rounds: 0}}"
YEARS = "site,year,people,cases\nA,2025,50000,80\nA,2026,50000,60"


def points_of(study):
    return {point.site: point for point in study.experiments[0].points}


def draws_of(point):
    if not point.observations:
        return Draws(point.scenario, point.uncertainty)
    return Draws(point.scenario, point.uncertainty, fit_site(point.scenario, point.uncertainty))


def local_and_imported(draws):
    """Their medians over the draws."""
    scenarios = [as_simulated(draws.scenario(draw)) for draw in range(32)]
    imported = [s.imported_cases or (s.imported_share or 0) * s.cases for s in scenarios]
    return np.median(np.subtract([s.cases for s in scenarios], imported)), np.median(imported)


@pytest.fixture(scope="module")
def series():
    return points_of(read_study([CASES / "series.yaml"]))


def test_falling_imports_do_not_pass_for_falling_local_cases(series):
    falling, control = (draws_of(series[f"LocalFlat_{n}"]) for n in ("ImportsFall", "Control"))
    assert falling.fit.series.trend == pytest.approx(control.fit.series.trend, abs=0.03)
    assert local_and_imported(falling) == pytest.approx((40, 10), rel=0.25)


def test_the_last_digits_of_a_fit_do_not_reach_a_draws_keys(series):
    """They differ between processors, and the keys seed the draw's calibration."""
    draws = draws_of(series["LocalFlat_Control"])
    scores = draws.scores(3)
    nudged = {name: score + 1e-11 * name.startswith("fitted") for name, score in scores.items()}
    assert nudged != scores
    assert draws.at(nudged) == draws.at(scores)


def test_local_cases_can_rise_while_all_cases_fall(series):
    draws = draws_of(series["LocalRises"])
    local, imported = local_and_imported(draws)
    assert draws.fit.series.trend[1] > 0.1
    assert imported / (local + imported) == pytest.approx(0.14, abs=0.05)


def test_three_years_with_no_local_case_leave_hardly_any(series):
    draws = draws_of(series["LocalGone"])
    assert not draws.fit.poor
    assert local_and_imported(draws)[0] < 0.1


def test_a_survey_from_before_the_fitted_years_is_left_out_with_a_note(series):
    assert series["SurveyLast0"].observations == series["NoSurveyLast0"].observations
    assert series["OldSurvey"].observations.survey is None
    assert "The survey of 2020 was left out" in " ".join(series["OldSurvey"].notes)


def test_a_steeper_change_gives_a_steeper_trend_and_each_interval_holds_it():
    points = points_of(read_study([CASES / "steep_trends.yaml"]))
    bands = {int(name[1:]) / 100: draws_of(p).fit.series.trend for name, p in points.items()}
    assert all(low < truth < high for truth, (low, _, high) in bands.items())
    assert sorted(bands, key=lambda truth: bands[truth][1]) == sorted(bands)
    assert [np.log1p(band[1]) for band in bands.values()] == pytest.approx(
        np.log1p([*bands]), abs=0.1
    )


def test_no_imported_case_gives_fewer_imports_than_one_does():
    points = points_of(read_study([CASES / "zero_imported.yaml"]))
    zero, one = (local_and_imported(draws_of(points[name]))[1] for name in ("Zero", "One"))
    assert 0 < zero < one < 2
    assert draws_of(points["Zero"]).scenario(0).importation == 0


@pytest.mark.parametrize(
    "rows", ["site,year,people,{}\nA,2026,50000,{}", "site,people,{}\nA,50000,{}"]
)
def test_unknown_imports_are_among_cases_but_on_top_of_local_ones(study_of, rows):
    def found(header, cases, keys=""):
        study = (
            STUDY.replace("sites.csv", f"{{file: sites.csv, columns: {{cases: {header}}}}}") % keys
        )
        return local_and_imported(
            draws_of(points_of(study_of(study, rows.format(header, cases)))["A"])
        )

    (local, imported), (all_local, none) = (
        found("cases", 100),
        found("cases", 100, ", importation: 0"),
    )
    assert none == 0
    assert local + imported == pytest.approx(all_local, rel=0.2)
    assert imported / all_local == pytest.approx(0.22, abs=0.07)
    assert found("local cases", 100)[0] == pytest.approx(all_local, rel=0.01)
    local, imported = found("local cases", 2)
    assert imported / (local + imported) > 0.55


def test_what_the_study_states_is_not_fitted(study_of):
    def drawn(keys):
        return draws_of(points_of(study_of(STUDY % keys, YEARS))["A"]).scenario()

    free, stated = drawn(""), drawn(", trend: -10%")
    assert (free.trend_goes_on, free.yearly_variation) == (True, 0)
    assert (stated.trend, stated.trend_goes_on, stated.drift) == (-0.1, False, None)
    assert stated.wandering == free.wandering
    assert (drawn(", drift: 0").drift, drawn(", wandering: 0.1").wandering) == (0, 0.1)
    assert drawn(", yearly_variation: 0.2").wandering < free.wandering


def test_one_month_of_data_gets_a_wide_range_and_no_recommendation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"Alder,2026-{month:02},21000,12" for month in range(1, 13)]
    Path("sites.csv").write_text(
        "\n".join(["site,date,people,cases", *rows, "Cedar,2026-07,9000,3"])
    )
    Path("study.yaml").write_text(
        "name: s\nsites: sites.csv\ndraws: 2\nreplicates: 4\nscenario: {preset: field}\n"
        "experiments: {a: {options: {care: {}, MDA: {rounds: 1}}, timing: [30]}}"
    )
    report = report_of(checked())
    results = xr.load_dataset("results/s/tables/a.nc").isel(option=0)
    assert results["poor_fit"].values.tolist() == [0, 1]
    alder, cedar = (results["cases_today_q95"] / results["cases_today_q05"]).values
    assert cedar > 20 > alder
    assert "too few data: 1 month" in report
    assert "No recommendation" in report
    assert "priors taken from Brazil" in report


def test_a_stated_importation_does_not_grow_with_the_fitted_trend(study_of):
    rising = "site,year,people,cases\nA,2025,50000,200\nA,2026,50000,600"
    drawn = draws_of(points_of(study_of(STUDY % ", importation: 0.5", rising))["A"]).scenario()
    assert drawn.trend > 1
    assert (drawn.importation, drawn.imported_trend, drawn.imported_drift) == (0.5, 0, None)
