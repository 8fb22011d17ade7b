"""A study with links, from its files to its table and its report."""

import re
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from in_process import checked, report_of

from vivax_mda.aggregation.links import _if_closed
from vivax_mda.tasks.linked_sums import NOT_RUN

# Mine feeds Town and, with the outside, Port. Hill and Dale are a group apart. Lone has no link.
SITES = """site,code,people,cases,imported,coverage,vector_control
Mine,01,3000,120,0,,
Town,02,3000,60,30,0,0
Port,03,3000,20,10,,
Hill,04,2000,10,2,,
Dale,05,2000,10,2,,
Lone,06,2000,5,0,,
Free,07,2000,0,0,,
"""
FLOWS = """from,to,cases
1,2,30
Mine,Port,4
Abroad,Port,5
Free,Port,1
Hill,Dale,2
Dale,Hill,2
"""
STUDY = """
sites: sites.csv
links: flows.csv
replicates: 48
draws: 3
scenario:
  symptomatic_share: 0.5
  care_seeking: 55% to 65%
  routine_radical_cure: 0.5
  burn_in_years: 0
  mosquitoes: regulated
  seasonal_amplitude: 0
experiments:
  plan:
    goal: no_local_infection
    timing: [0, 30, 60]
    options:
      nothing:
      MDA: {rounds: 3, coverage: 0.95, p_rad: 1, vector_control: 0.9}
"""


def write_study(flows=FLOWS, study=STUDY):
    for name, text in {"sites.csv": SITES, "flows.csv": flows, "study.yaml": study}.items():
        Path(name).write_text(text)


def table_of(plan):
    return xr.load_dataset(f"{plan.folder}/tables/plan.nc")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The folder, the report and the table."""
    folder = tmp_path_factory.mktemp("linked")
    with chdir(folder):
        write_study()
        plan = checked()
        return folder, report_of(plan), table_of(plan)


def test_cases_are_credited_to_their_origins(finished):
    table = finished[2].sel(option="nothing")
    port, town = table.sel(site="Port"), table.sel(site="Town")
    np.testing.assert_allclose(table["cases_imported"], table["cases"] - table["local_cases"], 1e-5)
    within = table["cases_imported"] - table["cases_from_outside"]
    assert float(table["cases_exported"].sum()) == pytest.approx(float(within.sum()))
    assert (town["main_origin"][0], town["cases_from_outside"]) == ("Mine", 0)
    # Free is not simulated, so it is outside too. Mine's force varies by about a quarter.
    assert float(port["cases_from_outside"] / port["cases_imported"]) == pytest.approx(
        0.6, abs=0.08
    )
    assert table["cases_exported"].idxmax("site") == "Mine"


def test_a_site_that_its_cells_leave_out_gains_from_its_neighbour(finished):
    town = finished[2].sel(site="Town")
    assert town["doses"].sel(option="MDA") == 0
    nothing, mda = town["cases_imported"].values
    assert mda < 0.2 * nothing
    assert town["infections_averted_lower"].sel(option="MDA") > 0


def test_the_whole_is_no_likelier_than_any_site_and_the_outside_holds_it_back(finished):
    table = finished[2].sel(option="MDA")
    chances = table["p_no_local_infection"]
    assert 0 < table["p_goal_everywhere"] <= chances.min()
    assert table["p_goal_everywhere_lower"] < table["p_goal_everywhere"]
    assert table["p_goal_everywhere"] < table["p_goal_everywhere_upper"]
    assert float(table["sites_at_goal"]) == pytest.approx(float(chances.sum()))
    averted = finished[2]["local_cases_averted_if_closed"].sel(option="nothing")
    assert averted.sel(site="Port") > 0
    assert (averted.sel(site=["Mine", "Town", "Hill", "Dale", "Lone"]) == 0).all()


def test_the_table_is_the_same_whatever_the_shards(finished, tmp_path, monkeypatch):
    """Fewer replicates come first, so that the rest are added to them."""
    monkeypatch.chdir(tmp_path)
    write_study()
    report_of(checked("replicates=12", "shard_minutes=0.001"))
    plan = checked("shard_minutes=0.001")
    report_of(plan)
    assert len(plan.stage("shard")) > 6
    xr.testing.assert_equal(table_of(plan), finished[2])


def test_a_change_reruns_only_the_group_that_it_touches(finished, monkeypatch):
    monkeypatch.chdir(finished[0])
    write_study(FLOWS + "Abroad,Hill,1\n")
    plan = checked()
    new = [job for job in plan.stage("shard").values() if not Path(job.outputs[0]).exists()]
    jobs = "".join(plan.instructions[job.digest] for job in new)
    sites = [line.split(",")[0] for line in SITES.splitlines()[1:]]
    assert [site for site in sites if f"at site {site}" in jobs] == ["Hill", "Dale"]


def test_sites_without_draws_are_linked_and_a_search_says_that_it_cannot_see_it(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text("site,people,prevalence\nA,500,5%\nB,500,3%\n")
    Path("flows.csv").write_text("from,to,cases\nA,B,4\nB,B,6\n")
    Path("study.yaml").write_text(
        "sites: sites.csv\nlinks: flows.csv\nreplicates: 9\nscenario: {burn_in_years: 1}\n"
        "experiments: {plan: {rounds: 1, starts: 2}}"
    )
    plan = checked()
    report_of(plan)
    table = table_of(plan)
    assert table["p_goal_everywhere"].dims == ()
    assert table["p_goal_everywhere"] <= table["p_elimination"].min()
    assert "cases_exported" not in table  # No case is reported in the paper's model.
    assert all("cannot see the links" in note for note in table["note"].values)


def test_the_report_speaks_of_the_whole_and_ranks_the_sources(finished):
    _, report, table = finished
    section = report.partition('<section class="links">')[2].partition("</section>")[0]
    assert "suppose that all the other sites take the same option" in section
    assert f"{float(table['p_goal_everywhere'].sel(option='MDA')):.0%} <span" in section
    first_source = section.partition('class="sources"')[2].split("<tr>")[2]
    assert re.findall("<bdi>(.*?)</bdi>", first_source) == ["Mine", "Town", "Port"]
    assert "movement between sites" not in report


def test_closing_the_border_cannot_carry_a_chance_past_certainty():
    """By chance, the two replicates that were rerun both failed with the border open."""
    site = SimpleNamespace(
        goal_met=np.array([0, 1, 1, 1, 0, 1, 0, 0]),
        goal_met_if_closed=np.array([1, NOT_RUN, NOT_RUN, NOT_RUN] * 2),
        draws=np.zeros(8, int),
        local_cases_from_outside=np.zeros(8),
    )
    assert _if_closed(site)["gain_if_closed"] == 0.5
