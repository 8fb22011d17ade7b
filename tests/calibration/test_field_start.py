"""Runs keep the state that they were calibrated to."""

import numpy as np
import pytest
from conftest import assert_mean

import vivax_mda as vm

EVERYBODY = {"at_risk_share": 1, "importation": 0, "yearly_variation": 0}
PLACE = vm.Scenario(preset="field", humans=300_000, incidence=20, **EVERYBODY)
SEASONS = [2, 2, 3, 5, 8, 10, 10, 9, 7, 5, 3, 2]


def by_year(scenario, years, replicates=12):
    runs = vm.simulate(scenario, [], replicates, end_day=365 * years, record_every=5)
    cases = np.diff(runs["cases_over_time"].values[:, ::73])
    carriers = runs["blood_stage"].values[:, 1:].reshape(replicates, years, 73).mean(axis=2)
    return cases, carriers / scenario.humans


@pytest.mark.parametrize(
    "keys",
    [
        {"incidence": 1, "humans": 100_000_000},
        {"prevalence": 0.55, "humans": 10_000},
        {"prevalence": 0.1, "humans": 50_000, "monthly_abundance": SEASONS},
        {"incidence": 5, "humans": 1_000_000, "at_risk_share": 0.1, "imported_share": 0.2},
        {"incidence": 40, "latent_share": 0.7, "primary_share": 0.5, "monthly_abundance": SEASONS},
        {"preset": "field-0.2", "incidence": 60, "monthly_abundance": SEASONS},
    ],
    ids=lambda keys: " ".join(keys),
)
def test_a_large_population_keeps_its_prevalence_and_cases_for_ten_years(keys):
    """Within 3%, and two standard errors of the runs' own chance, which are about 1% each."""
    scenario = PLACE.replace(**keys)
    calibration, (cases, prevalence) = vm.calibrate(scenario), by_year(scenario, 10, 6)
    given = calibration.prevalence if scenario.prevalence else calibration.incidence
    assert given == pytest.approx(scenario.prevalence or scenario.incidence, rel=1e-4)
    assert not calibration.note
    incidence = 1000 * cases / scenario.humans
    for ratios in (incidence / calibration.incidence, prevalence / calibration.prevalence):
        errors = ratios.std(axis=0, ddof=1) / np.sqrt(len(ratios))
        assert errors.mean() < 0.02
        assert (abs(ratios.mean(axis=0) - 1) < 0.03 + 2 * errors.mean()).all(), ratios.mean(axis=0)


@pytest.mark.parametrize("trend", [-0.3, 0.25])
@pytest.mark.parametrize(("humans", "cases"), [(300_000, 600), (20_000, 2000)])
def test_cases_follow_their_trend_at_first(trend, humans, cases):
    coming, _ = by_year(PLACE.replace(humans=humans, cases=cases, trend=trend), 1, 30)
    assert_mean(coming / cases, trend / np.log1p(trend), bias=0.03)  # a year's mean of the growth


def test_cases_that_fall_faster_than_the_reservoir_drains_give_no_mosquitoes():
    calibration = vm.calibrate(PLACE.replace(trend=-0.95))
    assert calibration.m0 == 0
    assert "m0 is 0" in calibration.note


def test_the_imported_share_is_that_of_new_infections():
    scenario = PLACE.replace(imported_share=0.3, routine_prophylaxis_days=0)
    runs = vm.simulate(scenario, [], 8, end_day=730)
    imported = 2 * 300 * vm.calibrate(scenario).importation
    assert_mean(imported / (runs["infections"] - runs["relapses"]), 0.3, bias=0.009)


def test_imported_cases_are_those_whose_latest_bite_was_imported():
    runs = vm.simulate(PLACE.replace(cases=6000, imported_cases=2000), [], 8, end_day=730)
    assert_mean(runs["local_cases"] / 2, 4000, bias=120)
    assert_mean((runs["cases"] - runs["local_cases"]) / 2, 2000, bias=60)


def test_a_small_place_with_a_trend_gets_its_mosquitoes_to_within_a_percent():
    """Each nudge gives other random numbers. They should differ by about 0.3%, and rarely 1%."""
    place = vm.Scenario(preset="field", humans=20_000, cases=200, importation=0, trend=-0.2)
    found = [vm.calibrate(place.replace(cases=200 + nudge / 100)).m0 for nudge in range(3)]
    assert np.ptp(found) < 0.02 * np.mean(found)


def test_a_trend_creates_no_local_transmission_where_all_is_imported():
    calibration = vm.calibrate(PLACE.replace(cases=500, imported_share=1, trend=0.2))
    assert calibration.m0 == 0
    assert "Imports stay at today's rate" in calibration.note


def test_a_survey_is_held_against_its_own_test_and_ages():
    survey = PLACE.replace(prevalence=0.1, humans=20_000)
    slides, young = (
        vm.calibrate(survey.replace(**keys))
        for keys in ({"survey_test": "microscopy"}, {"survey_ages": "0 to 5"})
    )
    # A slide finds 71% of infections at full density, and a fifth of that at the least.
    assert 0.1 / 0.71 < slides.prevalence < 0.1 / (0.71 * 0.2)
    assert young.prevalence_by_age[0] == pytest.approx(0.1, rel=0.01)  # as of the last correction
    assert young.prevalence > 0.12


@pytest.mark.parametrize(
    "keys",
    [
        {"incidence": 2500},
        {"incidence": 300},
        {"prevalence": 0.45},
        {"m0": 2},
        {"cases": 1, "humans": 10},
    ],
    ids=str,
)
def test_the_preset_accepts_what_the_released_one_did(keys):
    calibration = vm.calibrate(vm.Scenario(preset="field", **{"humans": 500} | keys))
    assert calibration.endemic
    assert "does not hold" not in calibration.note


def test_a_steep_fall_does_not_make_today_a_place_of_silent_infection():
    """A past with far more cases than people would leave everybody immune, and nobody ill."""
    steady, falling = (
        vm.calibrate(vm.Scenario(preset="field", humans=18_000, cases=640, trend=trend))
        for trend in (0, -0.6)
    )
    assert falling.prevalence < 2 * steady.prevalence


def test_a_single_case_a_year_starts_with_infection_in_every_replicate():
    runs = vm.simulate(PLACE.replace(cases=1), [0], 500, record_every=365)
    assert not runs["faded_out"].any()
    assert 0.7 < vm.calibrate(PLACE.replace(cases=1)).incidence * 300 < 1.3


def test_a_target_out_of_reach_is_refused_with_the_range_that_is_not():
    with pytest.raises(vm.InputError, match=r"prevalence: got 0\.9, .* 0 to 0\.8"):
        vm.calibrate(PLACE.replace(prevalence=0.9))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"treatment_delay_days": 0}, "none reaches a mosquito"),
        ({"treatment_delay_days": 0.4, "trend": -0.5}, "what the model can reach"),
    ],
)
def test_care_that_ends_every_infection_at_once_is_refused(keys, message):
    care = {"symptomatic_share": 1, "care_seeking": 1, "routine_radical_cure": 1}
    with pytest.raises(vm.InputError, match=message):
        vm.calibrate(vm.Scenario(prevalence=0.9, **care, **keys))
