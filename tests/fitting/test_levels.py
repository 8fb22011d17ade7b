"""The draws are evenly spread, unrelated between keys, and stay when other keys are added."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from in_process import checked, report_of
from running import call
from scipy.special import ndtri

from vivax_mda.aggregation.reading import open_table
from vivax_mda.basics.ranges import Range
from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.levels import SOBOL_DIMENSIONS, levels
from vivax_mda.model.scenario import preset_keys
from vivax_mda.model.uncertainty import FITTED
from vivax_mda.study.reading import read_study
from vivax_mda.workflow.study_tasks import StudyTasks


def first_levels(name, count, seed=1, site_seed=None):
    return levels(name, np.arange(count), seed, site_seed)


@pytest.mark.parametrize("name", ["coverage", "a key of a later release"])
@pytest.mark.parametrize("site_seed", [None, 7])
@pytest.mark.parametrize("count", [16, 64, 256])
def test_each_of_so_many_equal_parts_has_one_draw(name, site_seed, count):
    parts = (count * first_levels(name, count, site_seed=site_seed)).astype(int)
    assert sorted(parts) == [*range(count)]


def test_the_two_draws_of_a_pair_lie_in_opposite_halves_of_the_usual_keys():
    for name in SOBOL_DIMENSIONS:
        pairs = first_levels(name, 256, site_seed=7).reshape(-1, 2)
        assert ((pairs < 0.5).sum(axis=1) == 1).all(), name


@pytest.mark.parametrize("name", ["coverage", "a key of a later release"])
def test_more_draws_only_add_to_fewer(name):
    assert (first_levels(name, 4096)[:64] == first_levels(name, 64)).all()


def test_levels_are_the_same_whatever_the_cache_holds(tmp_path):
    """The sampler is imported only when its points are not stored whole."""
    script = (
        "import sys, numpy as np\n"
        "from vivax_mda.fitting.levels import levels\n"
        "print(levels('coverage', np.arange(64), 1).tolist(), 'scipy.stats' in sys.modules)"
    )

    def new_process():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return call([sys.executable, "-c", script], tmp_path, env=environment).strip()

    expected = first_levels("coverage", 64).tolist()
    assert new_process() == f"{expected} True"
    assert new_process() == f"{expected} False"
    (stored,) = tmp_path.glob("*/sobol/*")
    stored.write_bytes(stored.read_bytes()[:-4] + bytes(4))
    assert new_process() == f"{expected} True"
    stored.unlink()
    stored.mkdir()  # so that it can be neither read nor written
    assert new_process() == f"{expected} True"


def correlations(names, seed):
    scores = [ndtri(first_levels(name, 64, seed, 5 if name in FITTED else None)) for name in names]
    return np.corrcoef(scores)[np.triu_indices(len(names), 1)]


def test_the_usual_keys_are_less_related_than_chance_would_leave_them():
    preset = [name for name, value in preset_keys("field").items() if isinstance(value, Range)]
    usual = [name for name in (*preset, *FITTED, "vector_control") if name in SOBOL_DIMENSIONS]
    assert len(usual) >= 17
    found = np.array([correlations(usual, seed) for seed in range(8)])
    by_chance = 63**-0.5  # the standard deviation between independent samples
    assert found.std() < 0.7 * by_chance
    assert abs(found).max() < 4 * by_chance


def test_other_keys_are_as_unrelated_as_independent_samples():
    found = correlations([*(f"key {n}" for n in range(30)), "coverage", "care_seeking"], 1)
    assert abs(found.mean()) < 0.025  # four standard errors of 496 pairs
    assert found.std() < 1.15 * 63**-0.5


def test_sites_share_the_studys_draws_but_not_those_of_their_own_rows(study_of):
    study = study_of(
        "sites: sites.csv\nscenario: {p_rad: 60% to 90%}\nexperiments: {a: {rounds: 1}}",
        "site,prevalence\nA,10% to 20%\nB,10% to 20%\n",
    )
    one, other = (Draws(p.scenario, p.uncertainty).scenario(3) for p in study.experiments[0].points)
    assert one.p_rad == other.p_rad
    assert one.prevalence != other.prevalence


def ensembles(study):
    """The digests under which replicates are stored. Only a new one is computed."""
    tasks, (experiment,) = StudyTasks(study.seed), study.experiments
    return {tasks.add(experiment, point).ensemble.key for point in experiment.points}


STUDY = """\
replicates: 64
draws: 8
sites: sites.csv
timing: every 30 days
scenario: {mosquitoes: regulated, burn_in_years: 0, follow_up_days: 1200, p_rad: %s}
experiments:
  a:
    options:
%s
      current care:
      MDA: {rounds: 3}
"""


@pytest.mark.parametrize(
    ("p_rad", "prevalence"), [("90%", "2%"), ("80% to 95%", "1% to 3%")], ids=["known", "ranges"]
)
def test_a_new_option_with_a_range_is_all_that_is_run(tmp_path, monkeypatch, p_rad, prevalence):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(f"site,people,prevalence\nA,500,{prevalence}\n")
    tables, stored = [], []
    for new in ("", "      nets: {vector_control: 40% to 70%}"):
        Path("study.yaml").write_text(STUDY % (p_rad, new))
        report_of(checked())
        tables.append(open_table("results/study/tables/a.nc").load())
        tables[-1].close()
        stored.append(ensembles(read_study([Path("study.yaml")])))
    before, after = tables
    for name in ("p_elimination", "p_elimination_lower", "infections", "prevalence_over_time"):
        xr.testing.assert_equal(before[name], after[name].sel(option=before["option"]))
    assert len(stored[0]) == 2
    assert len(stored[1] - stored[0]) == 1
    chance, nets = after["p_elimination"].squeeze(), after.sel(option="nets", rival="MDA").squeeze()
    assert nets["lead"] == pytest.approx(
        float(chance.sel(option="nets") - chance.sel(option="MDA"))
    )
    assert nets["lead_lower"] < nets["lead"] < nets["lead_upper"]
