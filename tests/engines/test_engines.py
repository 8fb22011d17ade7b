import numpy as np
import pytest
import xarray as xr
from conftest import Z, assert_mean, numbers, reference
from hypothesis import given, settings
from hypothesis import strategies as st
from inside import DAYS, ENGINES, both_engines, living_mosquitoes, people_on
from plain import individual as plain_individual
from plain import mean_field as plain_mean_field
from scipy import stats

import vivax_mda as vm
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.engines.individual.state import RELAPSE
from vivax_mda.engines.runner import Block, Runner
from vivax_mda.model.campaign import campaign_of
from vivax_mda.optimisation.deterministic import BLOOD_STAGE, LIVER_STAGE, DeterministicRun


@pytest.mark.parametrize(
    "row", reference("elimination"), ids=lambda row: "-".join(list(row.values())[:4])
)
def test_reference_elimination(row):
    scenario = vm.Scenario(
        **{key: row[key] for key in ("mosquitoes", "humans", "prevalence", "p_rad")}
    )
    replicates = {"mean_field": 8000, "individual": 2000}[row["engine"]]
    runs = vm.simulate(
        scenario, numbers(row["round_days"]), replicates, seed=1, engine=row["engine"]
    )
    ours, theirs = (
        float(runs["elimination_day"].notnull().mean()),
        int(row["eliminated"]) / int(row["replicates"]),
    )
    error = np.sqrt(ours * (1 - ours) / replicates + theirs * (1 - theirs) / int(row["replicates"]))
    assert runs.attrs["end_day"] == int(row["end_day"])
    assert abs(ours - theirs) <= 3 * error + 0.015


@pytest.mark.parametrize(("humans", "mosquitoes"), [(150, "unregulated"), (3000, "regulated")])
def test_the_kernel_follows_its_plain_version_draw_for_draw(humans, mosquitoes):
    scenario, days = vm.Scenario(humans=humans, mosquitoes=mosquitoes), [10, 25]
    runs = vm.simulate(scenario, days, 12, seed=5, end_day=40, record_every=1)
    fast = np.stack([runs["blood_stage"], runs["liver_stage"]], axis=2)[:, :40]
    plain = np.array(list(plain_mean_field.replicates(scenario, days, 40, 5, range(12))))
    # The closures differ by about 1e-4, which tips a draw in a few replicates out of ten.
    assert (fast == plain).all(axis=(1, 2)).sum() >= 8


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {
            "importation": 30,
            "vector_control": 0.6,
            "vector_control_start": 100,
            "vector_control_days": 300,
        },
        {"monthly_abundance": [1, 1, 2, 9, 20, 0, 0, 0, 1, 4, 2, 1]},
    ],
    ids=["paper", "importation and vector control", "local seasons"],
)
@pytest.mark.parametrize(
    ("engine", "humans", "days"), [("mean_field", 10**7, [200, 230]), ("individual", 200_000, [])]
)
def test_a_large_population_follows_the_deterministic_model(keys, engine, humans, days):
    """The individual engine is compared without rounds, which it models differently."""
    scenario = vm.Scenario(
        prevalence=0.5, humans=humans, step_days=1 / 8, mosquitoes="regulated", **keys
    )
    runs = vm.simulate(scenario, days, 16, engine=engine, end_day=900, record_every=150)
    for day in runs["day"].values.tolist():
        model = DeterministicRun(scenario, 900)
        model.advance(day, [each for each in days if each < day])
        for name, index in [("blood_stage", BLOOD_STAGE), ("liver_stage", LIVER_STAGE)]:
            # A first-order step of 1/8 day is off by about rate × step, under 0.5%.
            assert_mean(
                runs[name].sel(day=day) / humans, model.state[index], bias=5e-3 * model.state[index]
            )


@pytest.mark.parametrize("mosquitoes", ["unregulated", "regulated"])
def test_expected_abundance_is_exact_and_only_the_unregulated_drifts(mosquitoes):
    living = living_mosquitoes(vm.Scenario(mosquitoes=mosquitoes, importation=1), 4015, 4096)
    assert_mean(living, 3800)
    assert living.std() / 3800 == pytest.approx(
        {"unregulated": 0.48, "regulated": 0.017}[mosquitoes], rel=0.15
    )


def test_individuals_have_the_closures_distributions_under_a_given_force():
    """With no mosquitoes to speak of, importation is the whole force of infection."""
    scenario = vm.Scenario(
        m0=1e-9, humans=100_000, importation=0.004 * 365_000, p_blood=0.7, p_rad=0.6
    )
    random = np.random.default_rng(1)
    for rounds, day in [([], 1), ([], 400), ([100, 160], 200)]:
        (people,) = people_on(scenario, rounds, day, 1)
        ours = people.dormant[:100_000], people.clear_at[:100_000] > people.now
        pool = people.pool[: people.pool_size]
        assert (np.bincount(pool % RELAPSE, minlength=100_000) == ours[0]).all()
        late = [2000 + each for each in rounds]
        plain = plain_individual.hosts(
            scenario, 0.004, 2000 + day, late, 60_000, random, together=True
        )
        cells = [
            np.bincount(2 * np.minimum(h, 16) + (b > 0), minlength=34) for h, b in (ours, plain)
        ]
        assert stats.chi2_contingency(np.array(cells)[:, np.sum(cells, axis=0) > 20]).pvalue > 1e-4
        if not rounds:
            assert_mean(ours[1] > 0, vm.calibrate(scenario).prevalence)


@both_engines
def test_a_replicate_depends_on_its_seed_and_number_alone(engine):
    scenario = vm.Scenario(prevalence=0.2, humans=600)

    def run(first, count, threads=1, seed=7):
        return vm.simulate(
            scenario,
            DAYS[:2],
            count,
            seed,
            engine,
            first_replicate=first,
            threads=threads,
            record_every=100,
        )

    whole = run(0, 200)
    assert 0.2 < whole["elimination_day"].notnull().mean() < 0.95  # so lanes retire unevenly
    xr.testing.assert_identical(whole, run(0, 200, threads=3))
    xr.testing.assert_identical(
        whole, xr.concat([run(0, 1), run(1, 70), run(71, 129)], "replicate")
    )
    assert not whole["blood_stage"].equals(run(0, 200, seed=8)["blood_stage"])


@both_engines
def test_sharing_a_burn_in_changes_nothing(engine):
    base = vm.Scenario(prevalence=0.2, humans=600)
    campaigns = [
        campaign_of(base, DAYS),
        campaign_of(base.replace(vector_control=0.5), []),
        campaign_of(base.replace(p_rad=0.5), [900]),
    ]

    def run(some):
        return Runner(engine, 1).run(
            [Block(start_of(base), some, range(40))],
            lambda _, __, outcome: (outcome.elimination_day, outcome.counted("relapses")),
        )

    np.testing.assert_equal(run(campaigns), [run([campaign])[0] for campaign in campaigns])


@both_engines
@pytest.mark.parametrize(
    ("keys", "days"),
    [
        ({"activation_rate": 0, "prevalence": 0.3}, DAYS),
        ({"hypnozoite_death_rate": 0}, DAYS),
        ({"activation_rate": 1 / 120, "hypnozoite_death_rate": 1 / 120}, DAYS),
        ({"p_rad": 0, "p_blood": 1}, DAYS),
        ({"p_rad": 1, "p_blood": 0}, DAYS),
        ({"hypnozoites_per_bite": 0, "prevalence": 0.3}, DAYS),
        ({"seasonal_amplitude": 0}, []),
        ({"mosquito_death_rate": 0.9, "sporogony_rate": 0.9, "prevalence": 0.3}, DAYS),
        ({"humans": 100}, [0, 30, 30]),
        ({"m0": 0.05}, DAYS),
    ],
    ids=str,
)
def test_edges_keep_counts_possible(engine, keys, days):
    scenario = vm.Scenario(**{"humans": 400, **keys})
    runs = vm.simulate(scenario, days, 20, engine=engine, record_every=1)
    present = runs["blood_stage"] + runs["liver_stage"] + runs["infected_mosquitoes"]
    assert (
        min(runs[name].min() for name in ("blood_stage", "liver_stage", "infected_mosquitoes")) >= 0
    )
    assert (runs["blood_stage"] + runs["liver_stage"]).max() <= scenario.humans
    assert (
        ((present == 0) == (runs["day"] >= runs["elimination_day"]))
        .sel(day=runs["day"][~np.isin(runs["day"], days)])
        .all()
    )
    assert ("no endemic equilibrium" in runs.attrs["note"]) == ("m0" in keys)


@settings(max_examples=15)
@given(
    st.integers(10, 5000),
    st.floats(0.01, 0.95),
    st.lists(st.integers(0, 300), max_size=5),
    st.sampled_from(list(ENGINES)),
)
def test_useless_drugs_change_no_trajectory(humans, prevalence, days, engine):
    scenario = vm.Scenario(humans=humans, prevalence=prevalence, p_rad=0, p_blood=0)
    with_rounds, without = (
        vm.simulate(scenario, each, 1, engine=engine, end_day=301, record_every=1)
        for each in (days, [])
    )
    # The mean field regroups its cohorts at a round, so only the past is sure to be equal.
    last = 301 if engine == "individual" else min(days, default=300) + 1
    assert (
        with_rounds["blood_stage"]
        .sel(day=slice(last))
        .equals(without["blood_stage"].sel(day=slice(last)))
    )


@both_engines
def test_perfect_drugs_clear_everybody_at_the_start_of_the_nearest_day(engine):
    runs = vm.simulate(
        vm.Scenario(p_rad=1, p_blood=1, m0=1e-9, importation=500),
        [9.6],
        20,
        engine=engine,
        record_every=1,
        end_day=12,
    )
    infected = runs["blood_stage"] + runs["liver_stage"]
    assert infected.sel(day=10).min() > 4000
    assert_mean(infected.sel(day=11), 10_000 * 500 / 365_000, bias=0.1)


def test_two_rounds_on_one_day_are_two_doses():
    runs = vm.simulate(
        vm.Scenario(p_blood=0.5, p_rad=0, humans=10**7),
        [0, 0],
        20,
        end_day=1,
        record_every=1,
        threads=1,
    )
    left = runs["blood_stage"].sel(day=1) / runs["blood_stage"].sel(day=0)
    assert left.mean() == pytest.approx(0.25, abs=0.03)  # plus a day's relapses


def test_a_shorter_step_gives_the_same_answer():
    scenario = vm.Scenario(prevalence=0.4, mosquitoes="regulated")
    coarse, fine = (
        vm.simulate(scenario.replace(step_days=step), DAYS, 8000)["elimination_day"].notnull()
        for step in (1, 0.25)
    )
    assert abs(coarse.mean() - fine.mean()) < Z * np.sqrt((coarse.var() + fine.var()) / 8000)


def test_the_history_makes_room_for_many_weak_rounds():
    scenario = vm.Scenario(step_days=1 / 16, p_rad=0, importation=10, burn_in_years=0)
    assert vm.simulate(scenario, range(100, 1540, 30), 1)["doses"] == 48 * 10_000
    assert 0 < vm.burden(scenario.replace(activation_rate=0.1), [30] * 48) < vm.burden(scenario, [])


@pytest.mark.parametrize("engine", ["mean_field", "individual"])
def test_sparse_importation_gives_the_exact_mean_infections(engine):
    runs = vm.simulate(vm.Scenario(humans=1000, m0=1e-9, importation=0.2), [], 4000, engine=engine)
    assert_mean(runs["infections"] - runs["relapses"], 1.2)
    assert_mean(runs["relapses"], 1.2 * 8.5 * 425 / (425 + 332))


def test_large_early_totals_do_not_swallow_later_infections():
    drugs = {"p_blood": 1, "p_rad": 1, "vector_control": 1, "importation": 1}
    scenario = vm.Scenario(prevalence=0.5, mosquitoes="regulated", step_days=1 / 16, **drugs)
    runs = vm.simulate(scenario, [2100], 64)
    assert_mean(runs["infections"] - runs["relapses"], 60, bias=0.5)


@both_engines
def test_useless_drugs_avert_nothing_whatever_the_end_day(engine):
    scenario = vm.Scenario(humans=2000, prevalence=0.5, p_blood=0, p_rad=0, mosquitoes="regulated")
    runs = vm.simulate(scenario, [2000], 16, engine=engine, end_day=2500, averted=True)
    assert abs(runs["infections_averted"].mean()) < 2e-3 * runs["infections"].mean()


def test_sites_have_random_numbers_of_their_own():
    scenario = vm.Scenario(humans=1000, prevalence=0.3)
    one, other = (
        vm.simulate(scenario, DAYS[:2], 4000, site=site)["elimination_day"].notnull()
        for site in ("Alder Ford", "Birch Hollow")
    )
    assert abs(np.corrcoef(one, other)[0, 1]) < Z / 4000**0.5
