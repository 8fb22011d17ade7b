"""`precision` gives each place the replicates that it needs, and its intervals still cover."""

import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import Z
from in_process import report_of, run_waves
from running import SNAKEMAKE, assert_same_tables, call, vivax_mda
from scipy.special import betaincinv, ndtr, ndtri

from vivax_mda.aggregation.estimates import at_verdict
from vivax_mda.aggregation.plans.choosing import Decision, Strategy
from vivax_mda.aggregation.plans.quoting import MEASURES, FreshRuns, read_quote
from vivax_mda.aggregation.precision import widths_of
from vivax_mda.basics.errors import InputError
from vivax_mda.fitting.draws import levels_of_inputs
from vivax_mda.model.uncertainty import Uncertainty
from vivax_mda.study.options import Options
from vivax_mda.study.reading import read_study
from vivax_mda.tasks.tally import Tally
from vivax_mda.workflow.waves import next_size

pytestmark = pytest.mark.xdist_group("precision")
# Three rounds nearly always end malaria at Clear, about half the time at Close, and never at Rife.
SITES = "site,people,prevalence\nClear,300,1%\nClose,1000,20%\nRife,1000,70%\n"
STUDY = """
sites: sites.csv
precision: 4%
scenario: {mosquitoes: regulated, burn_in_years: 0}
experiments:
  e: {timing: [0, 30, 60]}
"""
# Imports rule out elimination at Mine and Town. At Hill and Dale it is in doubt.
LINKED_SITES = """site,people,cases,imported
Mine,500,80,30
Town,500,80,30
Hill,500,3,1
Dale,500,3,1
"""
LINKED = """
sites: sites.csv
links: flows.csv
precision: 4%
max_replicates: 320
budget: 3000
costs: {dose: 1, case: 0, vector_control: 0}
scenario:
  symptomatic_share: 0.5
  care_seeking: 0.6
  yearly_variation: 0.01 to 0.02
  burn_in_years: 0
  mosquitoes: regulated
  follow_up_days: 1460
experiments:
  e:
    timing: [0, 30]
    options: {nothing: , MDA: {rounds: 2, vector_control: 0.9}}
"""


def write(study=STUDY, sites=SITES):
    Path("study.yaml").write_text(study)
    Path("sites.csv").write_text(sites)
    Path("flows.csv").write_text(
        "from,to,cases\nMine,Town,10\nAbroad,Town,20\nHill,Dale,1\nDale,Hill,1\n"
    )


def table(folder="."):
    return xr.load_dataset(Path(folder, "results/study/tables/e.nc"))


def half_width(table, name):
    return (table[f"{name}_upper"] - table[f"{name}_lower"]) / 2


def shards(folder="."):
    return {*Path(folder, "results/study/work/shard").glob("*.zip")}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("precision")
    with chdir(folder):
        write()
        run_waves()
    return folder


@pytest.fixture
def rerun(first_run, tmp_path, monkeypatch):
    shutil.copytree(first_run, tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")


def test_replicates_go_where_the_answer_is_in_doubt(first_run):
    found = table(first_run)
    assert (half_width(found, "p_elimination") <= 0.04).all()
    assert (half_width(found, "infections_averted") <= 0.125 * found["infections_averted"]).all()
    assert (found["precision_met"] == 1).all()
    assert found["replicates"].sel(site="Rife") == 256
    assert 0.2 < found["p_elimination"].sel(site="Close") < 0.8
    assert 384 <= found["replicates"].sel(site="Close") <= 1024  # A half needs 600.


def test_one_command_gives_the_same_tables_whatever_the_shards(first_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write()
    dry = vivax_mda(tmp_path, "run", "study.yaml", "-n")
    assert "a first wave of 256 replicates" in dry
    assert all(f"rule {rule}:" in dry for rule in ("shard", "aggregate", "write_report"))
    assert not Path("results").exists()
    command = [*SNAKEMAKE, "results/study/tables/e.nc", "--cores", "2", "--configfile"]
    command += ["study.yaml", "--config", "shard_minutes=0.0015"]
    assert "the precision needs more replicates" in call(command, tmp_path)
    assert len(shards()) != len(shards(first_run))
    assert_same_tables(tmp_path, first_run, "study")
    assert "Nothing to be done" in call(command, tmp_path)


def test_a_finished_table_is_made_again_when_the_study_needs_new_waves(rerun):
    target = "results/study/tables/e.csv"
    vivax_mda(".", "run", "study.yaml", target, "--config", "precision=3%", "seed=2")
    assert table().attrs["precision"] == 0.03
    assert (half_width(table(), "p_elimination") <= 0.03).all()


def test_touching_cannot_stand_in_for_a_wave(rerun):
    flags = "--touch", "--config", "seed=2"
    assert "left no results" in vivax_mda(".", "run", "study.yaml", "tables", *flags, status=1)


def test_the_plans_chance_everywhere_is_never_above_that_of_a_site():
    """The second site succeeds in all the replicates that both have, and in half of its own."""
    plan = Strategy("plan", [0, 0], 0, is_run_afresh=True)
    fresh = FreshRuns(Decision([plan], [], [], None), [4, 4])
    for site, successes in enumerate([[1] * 8, [1] * 8 + [0] * 8]):
        fresh.add_site(site, np.tile(successes, (1, len(MEASURES), 1)), people=10)
    achieved = fresh.achievement(plan, "sites")
    assert (achieved.goal_everywhere[0], achieved.totals["sites"].mean) == (0.5, 1.5)


def test_a_finer_precision_keeps_finished_work_and_gives_what_a_fresh_run_does(rerun, tmp_path):
    before = shards()
    plan = run_waves("precision=2%")[-1]
    assert before < {Path(file) for file in plan.stage("aggregate")["e"].inputs}
    tightened = table()
    assert (half_width(tightened, "p_elimination") <= 0.02).all()
    shutil.rmtree("results")
    run_waves("precision=2%")
    xr.testing.assert_identical(table(), tightened)


def test_going_back_to_a_coarser_precision_runs_nothing_and_gives_the_same(rerun, first_run):
    run_waves("precision=2%")
    assert len(run_waves()) == 1
    xr.testing.assert_identical(table(), table(first_run))


def test_it_says_where_the_limit_stopped_it(rerun):
    plan = run_waves("max_replicates=256")[-1]
    assert "the limit of 256 replicates was too few for the precision at " in plan.shortfalls[0]
    assert "Close" in plan.shortfalls[0]
    assert "Rife" not in plan.shortfalls[0]
    close, rife = (table().sel(site=site) for site in ("Close", "Rife"))
    assert (close["precision_met"], rife["precision_met"]) == (0, 1)
    points = np.ceil(1000 * float(half_width(close, "p_elimination"))) / 10
    assert f"the goal's probability to ±{points:.1f} points" in close["note"].item()
    assert "stopped short" not in rife["note"].item()


def test_a_shard_that_is_corrupt_within_is_run_again(rerun, first_run):
    for file in shards():
        file.write_bytes(file.read_bytes().replace(b'"names"', b'"nimes"'))
    plans = run_waves()
    assert any("is corrupt" in notice for notice in plans[0].notices)
    xr.testing.assert_identical(table(), table(first_run))


def test_linked_groups_have_sizes_of_their_own_and_one_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(LINKED, LINKED_SITES)
    report = report_of(run_waves()[-1])
    found = table()
    assert found["replicates"].values.tolist() == [[256] * 2] * 2 + [[320] * 2] * 2
    assert (found["draws"] == found["replicates"] / 4).all()
    chances = found["p_elimination"]
    np.testing.assert_allclose(found["sites_at_goal"], chances.sum("site"))
    assert (found["p_goal_everywhere"] <= chances.min("site")).all()
    assert "At 2 sites, the runs reached their limit before the precision" in report
    assert Path("results/study/tables/e_plan.csv").read_text().count(",MDA,") >= 1


def test_sites_get_replicates_by_their_cases_and_still_join_in_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(LINKED.replace("links: flows.csv", ""), "site,people,cases\nCity,9000,600\nHill,500,3\n")
    first, *_, last = run_waves("max_replicates=8192", "precision=10%")
    report_of(last)
    assert "a first wave of 128 or 512 replicates" in first.wave[0]
    found = table()
    assert (found["replicates"] / found["draws"]).values.tolist() == [[2, 2], [8, 8]]
    assert found["infections_averted_q95"].notnull().all()
    quote = read_quote("results/study/tables/e_plan.json")
    assert quote.replicates == 256
    assert quote.plan.totals["sites"].mean == pytest.approx(
        sum(site.means["sites"] for site in quote.sites)
    )


@pytest.mark.parametrize(
    ("limit", "first", "last"),
    [
        ("", (512, 64), (8192, 1024)),
        ("max_replicates: 512", (256, 64), (512, 128)),
        ("max_replicates: 4096", (256, 64), (4096, 1024)),
        ("max_replicates: 8192", (512, 64), (8192, 1024)),
        ("max_replicates: 8192\ndraws: 2048", (8192, 2048), (8192, 2048)),
    ],
)
def test_a_site_with_few_cases_gets_more_replicates_only_beside_enough_draws(
    study_of, limit, first, last
):
    text = (
        f"precision: 3%\n{limit}\nscenario: {{preset: field, cases: 20}}\nexperiments: {{e: {{}}}}"
    )
    (experiment,) = study_of(text).experiments
    sizes = experiment.sizes_of(experiment.points[0])
    assert (sizes[0][:2], sizes[-1][:2]) == (first, last)


@pytest.mark.parametrize(
    ("top", "own", "settings", "expected"),
    [
        ("precision: 3%", "", ["replicates=200"], (200, None)),
        ("replicates: 200", "", ["precision=5%"], (1000, 0.05)),
        ("precision: 3%", "replicates: 200", [], (200, None)),
        ("replicates: 200", "precision: 3%", [], (1000, 0.03)),
    ],
)
def test_the_later_of_replicates_and_precision_holds(study_of, top, own, settings, expected):
    study_of(f"{top}\nexperiments: {{e: {{{own}}}}}")
    study = read_study([Path("study.yaml")], settings)
    options = study.experiments[0].options
    assert (options.replicates, options.precision) == expected
    assert not study.notices


@pytest.mark.parametrize(
    ("keys", "notice"),
    [
        ("precision: 3%\nreplicates: 20", "precision has no effect, since replicates is given"),
        ("max_replicates: 20", "max_replicates has no effect without precision"),
    ],
)
def test_a_key_that_is_overruled_gets_a_notice(study_of, keys, notice):
    study = study_of(f"{keys}\nexperiments: {{e: {{}}}}")
    assert study.experiments[0].options.precision is None
    assert notice in study.notices[0]


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ("precision: 3", "precision: got 3"),
        ("precision: 0", "precision: got 0"),
        ("precision: 3%\nmax_replicates: 64\ndraws: 32", "draws: got 32, expected at most 16"),
    ],
)
def test_bad_keys_are_refused(study_of, keys, fault):
    with pytest.raises(InputError, match=fault):
        study_of(f"{keys}\nexperiments: {{e: {{}}}}")


def inputs_of(site):
    """Twenty uncertain inputs, as a study would draw them for a site. Only the first two matter."""
    names = ("imported_share", "another key", *(f"idle {number}" for number in range(18)))
    return Uncertainty(dict.fromkeys(names), seed=1, site_seed=site, sites_own=names)


@pytest.mark.parametrize("draws", [64, 50])
def test_an_amount_that_follows_an_input_is_known_better_than_independent_draws_give(draws):
    """The input explains 94% of the variance, though not in a straight line. Its strata are
    unequal in 50 draws. The truth is 1, and one standard error of the coverage is 1.5%."""
    random, reaches, covered = np.random.default_rng(1), [], []
    for site in range(200):
        tally, own = Tally(), levels_of_inputs(inputs_of(site), range(draws))[0]
        amounts = 12 * (own - 0.5) ** 2 + random.normal(0, 0.22, draws)
        for draw, amount in enumerate(amounts):
            tally.add(draw, {"eliminated": 0, "infections_averted": amount, "replicates": 1})
        values = at_verdict(tally, inputs_of(site))
        lower, upper = values["infections_averted_lower"], values["infections_averted_upper"]
        covered.append(lower <= 1 <= upper)
        reaches.append((upper - lower) / 2 / (1.96 * amounts.std() / draws**0.5))
    assert np.mean(reaches) < 0.6
    assert np.mean(covered) >= 0.95 - Z * 0.015


def stopped_values(random, site, chance, shape, explained, each):
    """The stopping rule, on a model whose truth is known.

    Each draw has a probability from a beta distribution, and a log-normal effect of mean 1,000.
    The inputs explain a share of what decides them. `each` is the replicates in a draw.
    """
    sizes, tally, inputs = Options(precision=0.03).steps(each), Tally(), inputs_of(site)
    size = sizes[0]
    while True:
        draws = range(len(tally.totals), size.draws)
        scores = explained**0.5 * ndtri(levels_of_inputs(inputs, draws)[:2])
        scores += (1 - explained) ** 0.5 * random.normal(size=scores.shape)
        successes = random.binomial(
            each, betaincinv(shape * chance, shape * (1 - chance), ndtr(scores[0]))
        )
        effects = 1000 * np.exp(0.4 * scores.sum(axis=0) - 0.16)
        averted = effects * random.lognormal(-0.32, 0.8, (each, len(draws))).sum(axis=0)
        for draw, eliminated, fewer in zip(draws, successes, averted, strict=True):
            totals = {"eliminated": eliminated, "infections": 0, "infections_averted": fewer}
            tally.add(draw, totals | {"replicates": each})
        values = at_verdict(tally, inputs)
        widths = widths_of(values, "elimination", 0.03, None)
        if widths.are_met or size == sizes[-1]:
            return values
        size = next_size(size, [widths], sizes)


@pytest.mark.parametrize(
    ("chance", "shape", "explained", "each"),
    [(0.02, 5, 0.9, 4), (0.1, 3, 0, 4), (0.1, 2, 1, 8), (0.5, 10, 0.5, 8)],
)
def test_the_intervals_still_cover_although_they_decide_when_to_stop(
    chance, shape, explained, each
):
    """A probability's interval must hold its truth 95% of the time, within Z standard errors.

    For a mean so skewed, 93% will do.
    """
    random, trials = np.random.default_rng(1), 600
    runs = [stopped_values(random, site, chance, shape, explained, each) for site in range(trials)]
    assert len({run["replicates"] for run in runs}) > 2
    for name, truth, promise in [
        ("p_elimination", chance, 0.95),
        ("infections_averted", 1000, 0.93),
    ]:
        covered = np.mean([run[f"{name}_lower"] <= truth <= run[f"{name}_upper"] for run in runs])
        assert covered >= promise - Z * (promise * (1 - promise) / trials) ** 0.5
