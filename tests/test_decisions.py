import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import vivax_mda as vm
from vivax_mda.compute.confidence import paired_difference, wilson


def test_timing_for_elimination_beats_least_burden_where_the_aims_differ():
    scenario = vm.Scenario(prevalence=0.1, mosquitoes="regulated")
    best = vm.maximise_elimination(scenario, 4, replicates=4000, seed=3)
    assert best.gain_interval[0] > 0
    assert best.p_elimination > 0.8  # what the paper's Table S1 achieves
    fresh = vm.simulate(scenario, best.round_days, 4000, seed=3)
    assert best.p_elimination == fresh["elimination_day"].notnull().mean()


def test_where_nothing_can_be_gained_the_least_burden_stands():
    scenario = vm.Scenario(prevalence=0.8, mosquitoes="regulated")
    best = vm.maximise_elimination(
        scenario, 2, replicates=64, search_replicates=64, least_interval=40
    )
    assert (best.round_days, best.gain, best.gain_interval) == (best.least_burden_days, 0, (0, 0))
    assert np.diff(best.round_days) >= 40


@given(st.integers(1, 10**6), st.floats(0, 1))
def test_wilson_intervals_are_scipys(trials, share):
    successes = round(share * trials)
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson(successes, trials) == pytest.approx(expected, abs=1e-12)


def test_the_paired_interval_covers_the_true_gain_95_times_in_100():
    counts = np.random.default_rng(1).multinomial(500, [0.08, 0.05, 0.87], size=4000)
    intervals = np.array([paired_difference(first, second, 500)[1:] for first, second, _ in counts])
    assert ((intervals[:, 0] <= 0.03) & (intervals[:, 1] >= 0.03)).mean() == pytest.approx(
        0.95, abs=0.015
    )
