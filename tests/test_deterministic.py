import numpy as np
import pytest
from conftest import numbers, reference
from hypothesis import given
from hypothesis import strategies as st

import vivax_mda as vm
from vivax_mda.schedule.deterministic import BLOOD_STAGE, DeterministicRun

SCHEDULES = reference("schedules")


@pytest.mark.parametrize("row", reference("equilibrium"), ids=lambda row: row["prevalence"])
def test_reference_equilibrium(row):
    seasonal = vm.calibrate(vm.Scenario(prevalence=row["prevalence"]))
    steady = vm.calibrate(vm.Scenario(prevalence=row["prevalence"], seasonal_amplitude=0))
    assert seasonal.m0 == pytest.approx(float(row["m0"]), rel=1e-4)
    assert seasonal.peak_day == pytest.approx(float(row["peak_day"]), abs=0.5)
    assert steady.m0 == pytest.approx(float(row["m0_without_seasons"]), rel=1e-4)


@given(st.floats(0.001, 0.99), st.floats(0, 0.4), st.floats(0, 0.01), st.floats(0.05, 0.3))
def test_calibration_reverses(prevalence, amplitude, activation, death):
    scenario = vm.Scenario(
        prevalence=prevalence,
        seasonal_amplitude=amplitude,
        activation_rate=activation,
        mosquito_death_rate=death,
    )
    back = vm.calibrate(scenario.replace(m0=vm.calibrate(scenario).m0))
    assert back.prevalence == pytest.approx(prevalence, rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"prevalence": 0.1},
        {"prevalence": 0.6, "activation_rate": 0.01, "hypnozoite_death_rate": 1 / 60 - 0.01},
        {"prevalence": 0.2, "importation": 20},
        {"prevalence": 0.3, "monthly_abundance": [1, 1, 2, 9, 30, 0, 0, 0, 1, 4, 2, 1]},
    ],
    ids=str,
)
def test_running_forward_stays_on_the_equilibrium(keys):
    run, shares = DeterministicRun(vm.Scenario(**keys), 3650), []
    for day in range(3285, 3650):
        run.advance(day)
        shares.append(run.state[BLOOD_STAGE])
    assert np.mean(shares) == pytest.approx(keys["prevalence"], rel=2e-3)
    assert np.argmax(shares) == pytest.approx(vm.calibrate(vm.Scenario(**keys)).peak_day, abs=1)


@pytest.mark.parametrize("keys", [{"m0": 0.1}, {"activation_rate": 0}])
def test_below_the_threshold_nothing_is_endemic(keys):
    calibration = vm.calibrate(vm.Scenario(**keys))
    assert (calibration.endemic, calibration.prevalence) == (False, 0)


@pytest.mark.parametrize("row", SCHEDULES, ids=lambda row: f"{row['prevalence']}-{row['rounds']}")
def test_reference_burden_and_optimum(row):
    scenario = vm.Scenario(prevalence=row["prevalence"])
    for kind in ("table_s1", "best") if row["best_intervals"] else ("table_s1",):
        listed = vm.burden(scenario, numbers(row[f"{kind}_intervals"]))
        assert listed == pytest.approx(float(row[f"{kind}_burden"]), rel=5e-3)
    best = vm.optimise(scenario, rounds=int(row["rounds"]))
    assert vm.burden(scenario, best.intervals) <= 1.001 * listed
    assert best.burden == pytest.approx(vm.burden(scenario, best.intervals), rel=1e-4)


def test_every_start_is_kept_and_the_least_interval_holds():
    scenario = vm.Scenario(prevalence=0.1)
    best = vm.optimise(scenario, 4, least_interval=14)
    assert len(best.starts) == 50
    assert 1 < best.starts_at_best < 50
    assert all(1 <= x <= 365 for start in best.starts for x in start.initial)
    assert min(x for start in best.starts for x in start.intervals[1:]) == pytest.approx(14)
    assert best.round_days[0] == pytest.approx(
        1825 + vm.calibrate(scenario).peak_day + best.intervals[0]
    )
    assert np.diff(best.round_days) == pytest.approx(best.intervals[1:])


def test_burden_is_smooth_between_whole_days():
    curvature = np.diff(
        np.log([vm.burden(vm.Scenario(), [70 + x, 15 + x]) for x in np.arange(0, 2, 0.1)]), 2
    )
    assert np.abs(curvature).max() < 2e-5


def test_useless_drugs_leave_the_burden_of_no_rounds():
    scenario = vm.Scenario(p_blood=0, p_rad=0)
    assert vm.burden(scenario, [40, 0, 100]) == pytest.approx(vm.burden(scenario, []), rel=1e-4)
    assert vm.optimise(scenario, 0).round_days == ()


def test_the_optimiser_names_the_keys_that_it_cannot_see():
    scenario = vm.Scenario(coverage=0.8, prophylaxis_days=20, importation=1)
    assert vm.optimise(scenario, 1, starts=2).unseen_keys == ("coverage", "prophylaxis_days")
