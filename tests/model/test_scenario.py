import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vivax_mda as vm
from vivax_mda.model.scenario import DEFAULTS


def test_the_public_names():
    assert set(vm.__all__) == {
        "Scenario",
        "InputError",
        "calibrate",
        "burden",
        "optimise",
        "simulate",
        "maximise_elimination",
    }
    assert all(callable(getattr(vm, name)) for name in vm.__all__)


def test_a_scenario_is_immutable_and_the_papers_by_default():
    scenario = vm.Scenario()
    with pytest.raises(ValueError, match="frozen"):
        scenario.humans = 5
    assert vm.calibrate(scenario).prevalence == pytest.approx(0.7027, abs=1e-4)
    assert scenario.replace(prevalence=0.2) == vm.Scenario(prevalence=0.2)
    assert vm.Scenario(**scenario.model_dump()) == scenario


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("activation_rate", "1e-3", 0.001),
        ("activation_rate", "1/332", 1 / 332),
        ("biting_rate", "80/year", 80 / 365),
        ("biting_rate", "80 per year", 80 / 365),
        ("prevalence", "30%", 0.3),
        ("prevalence", "12,5 %", 0.125),
        ("humans", "10,000", 10_000),
        ("humans", "1 250 000", 1_250_000),
        ("humans", "1e4", 10_000),
        ("humans", np.int64(500), 500),
        ("prophylaxis_days", "2 weeks", 14),
        ("importation", "2/month", 24),
        ("coverage", "90% 80%", (0.9, 0.8)),
        ("coverage", "90%,80%", (0.9, 0.8)),
        ("coverage", np.array([0.9, 0.8]), (0.9, 0.8)),
        ("mosquitoes", "Regulated", "regulated"),
    ],
)
def test_values_as_people_write_them(key, written, meant):
    assert getattr(vm.Scenario(**{key: written}), key) == meant


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"activation_rate": 0, "hypnozoite_death_rate": 0},
            "got 0 and 0, expected a sum of at least",
        ),
        ({"prevalence": 0.3, "m0": 0.38}, "prevalence and m0: got both"),
        ({"prevalence": 30}, "prevalence: got 30, expected a share .* did you mean 30%"),
        ({"prevalence": 0}, "prevalence: got 0, expected a share above 0"),
        ({"coverage": 1.2}, "coverage: got 1.2, expected a share from 0 to 1"),
        ({"p_rad": -0.1}, "p_rad: got -0.1"),
        ({"p_rad": float("nan")}, "p_rad: got nan"),
        ({"p_rad": True}, "p_rad: got True"),
        (
            {"humans": 10**8 + 1},
            "humans: got 100000001, expected a whole number from 10 to 100,000,000",
        ),
        ({"humans": 100.5}, "humans: got 100.5"),
        ({"humans": "10.000"}, "ambiguous"),
        ({"hypnozoites_per_bite": "8,500"}, "ambiguous"),
        ({"biting_rate": 80}, "did you mean 80/year"),
        ({"prevalance": 0.3}, "prevalance: unknown key; did you mean 'prevalence'"),
        ({"monthly_abundance": [1] * 11}, "expected twelve numbers"),
        ({"monthly_abundance": [1] * 12, "seasonal_amplitude": 0.3}, "got both"),
    ],
    ids=str,
)
def test_bad_scenarios_are_refused_with_the_cause(keys, message):
    with pytest.raises(vm.InputError, match=message):
        vm.Scenario(**keys)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: vm.simulate(s, [100, 2290]), "past the horizon"),
        (lambda s: vm.simulate(s, [-1]), "round_days: got -1"),
        (lambda s: vm.simulate(s, [36_000]), "expected at most 36,500"),
        (lambda s: vm.simulate(s, range(49)), "expected at most 48"),
        (lambda s: vm.simulate(s, replicates=0), "replicates: got 0"),
        (lambda s: vm.simulate(s, replicates=10**7, record_every=1), "GB"),
        (lambda s: vm.simulate(s, engine="meanfield"), "did you mean 'mean_field'"),
        (lambda s: vm.simulate(s.replace(humans=10**8), engine="individual"), "parasites in all"),
        (lambda s: vm.simulate(s.replace(humans=10**7, m0=200)), "mosquitoes at the seasonal peak"),
        (lambda s: vm.simulate(s.replace(coverage=[1, 0.5]), [1, 2, 3]), "each of the 3 rounds"),
        (lambda s: vm.optimise(s.replace(monthly_abundance=[0] * 6 + [1] * 6, m0=900), 1), "steps"),
        (lambda s: vm.burden(s, [10, 2200]), "past the horizon"),
        (lambda s: vm.optimise(s, 8, least_interval=365), "fit in the horizon"),
    ],
)
def test_bad_calls_are_refused_with_the_cause(call, message):
    with pytest.raises(vm.InputError, match=message):
        call(vm.Scenario())


@given(
    st.sampled_from(list(DEFAULTS)),
    st.text("0123456789.,/%e- year", max_size=8) | st.floats() | st.lists(st.none()),
)
def test_any_value_is_either_understood_or_refused_by_name(key, value):
    try:
        scenario = vm.Scenario(**{key: value})
    except vm.InputError as error:
        message = str(error)
    else:
        assert vm.Scenario(**scenario.model_dump()) == scenario
        return
    assert key in message
    assert "expected" in message


def test_a_range_is_refused_as_it_was_written():
    with pytest.raises(vm.InputError, match="coverage: got '40% to 70%'"):
        vm.Scenario(coverage="40% to 70%")
