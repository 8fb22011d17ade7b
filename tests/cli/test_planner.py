"""A planner's path: the commands, sites, decisions and the report."""

import csv
import json
import re
import shlex
import shutil

import numpy as np
import pytest
from browser import asked
from conftest import DATA
from running import tables, vivax_mda

import vivax_mda as vm

pytestmark = pytest.mark.xdist_group("planner")
NAMES = ["=1+1", "<b>x</b>", "$x^$", "a/b", "x; ls", "_ក្រចេះ 東"]
STUDY = """\
name: "x; touch owned/<i>"
sites: sites.csv
replicates: 200
starts: 5
scenario: {humans: 500, mosquitoes: regulated}
experiments:
  $(touch owned) <u>:
    target: 60%
    max_rounds: 2
  search:
    timing: elimination
    rounds: 2
    search_replicates: 64
    scenario: {importation: 0.1, monthly_abundance: [1, 1, 2, 4, 6, 6, 5, 4, 3, 2, 1, 1]}
  partial:
    rounds: 1
    replicates: 8
    scenario: {coverage: 80%}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planner")
    (folder / "study.yaml").write_text(STUDY)
    with (folder / "sites.csv").open("w", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [("site", "prevalence"), *zip(NAMES, [0.02, 0.1, 0.8, 0, 0.2, 0.3], strict=True)]
        )
    vivax_mda(folder, "run", "study.yaml")
    assert not list(folder.rglob("owned"))
    (results,) = (folder / "results").iterdir()
    return results


@pytest.fixture(scope="module")
def by_name(results):
    return {
        table.attrs["experiment"]: table
        for table in tables(results.parents[1], results.name).values()
    }


def test_the_fewest_rounds_at_each_site(by_name):
    table = by_name["$(touch owned) <u>"]
    assert table["site"].values.tolist() == NAMES
    for site in NAMES[:3]:
        reaching = np.flatnonzero(table["p_elimination"].sel(site=site) >= 0.6)
        np.testing.assert_equal(
            table["fewest_rounds"].sel(site=site).item(), reaching[0] if len(reaching) else np.nan
        )
    assert table["fewest_rounds"].sel(site=["=1+1", "$x^$"]).isnull().values.tolist() == [
        False,
        True,
    ]


def test_a_site_with_no_malaria_is_reported_as_such(by_name):
    site = by_name["search"].sel(site="a/b")
    assert "No malaria" in site["note"].item()
    assert site["p_elimination"].isnull()


def test_the_gain_of_a_search_is_that_of_the_sites_own_replicates(by_name):
    site = by_name["search"].sel(site="<b>x</b>")
    scenario = vm.Scenario(
        **json.loads(site.attrs["study"])["experiments"]["search"]["scenario"],
        humans=500,
        mosquitoes="regulated",
        prevalence=0.1,
    )
    usual = vm.optimise(scenario, 2, starts=5).round_days
    ours, theirs = (
        vm.simulate(scenario, days, 200, site="<b>x</b>")["elimination_day"].notnull().mean()
        for days in (site["round_day"].values, usual)
    )
    assert site["gain"] == pytest.approx(float(ours - theirs))
    assert site["gain_lower"] <= site["gain"] <= site["gain_upper"]
    assert ("No gain" in site["note"].item()) == (site["gain_lower"] <= 0)
    assert re.match(r"\d+ \w{3} of year \d", site["schedule"].item())


def test_a_table_records_its_engine_and_what_the_optimiser_could_not_see(by_name):
    site = by_name["partial"].sel(site="=1+1")
    assert site["engine_used"] == "individual"
    assert "without coverage" in site["note"].item()


def test_names_stay_text_in_csv(results):
    with (results / "tables/search.csv").open(encoding="utf-8") as file:
        assert [row["site"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[1:]]


def test_the_report_opens_offline_in_chromium(results, tmp_path):
    script = """return {
        headings: [...document.querySelectorAll("h2")].map(h => h.textContent),
        widths: [...document.images].map(image => image.naturalWidth),
        injected: document.querySelectorAll("b, u, h1 i").length,
        fetched: document.defaultView.performance.getEntriesByType("resource").length,
        text: document.body.innerText}"""
    seen = asked((results / "report.html").read_text(encoding="utf-8"), script, tmp_path)
    assert seen["headings"] == ["The answer", "Figures", "Tables", "Assumptions"]
    assert len(seen["widths"]) == 6
    assert min(seen["widths"]) > 500
    assert (seen["injected"], seen["fetched"]) == (0, 0)
    for words in [
        *NAMES,
        "No campaign of up to 2 rounds reaches 60%",
        "No malaria",
        "Mosquitoes are regulated",
    ]:
        assert words in seen["text"]


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "sites.csv").write_text("mine")
    assert "sites.csv exists already" in vivax_mda(tmp_path, "init", status=2)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("sites.csv", "mine")]


def test_estimate_serves_scripts_and_writes_nothing(tmp_path):
    got = json.loads(
        vivax_mda(
            tmp_path,
            *shlex.split(
                "estimate --prevalence 30% --humans 5,000 --rounds 3 --json --set p_rad=95%"
            ),
        ).partition("\n}")[0]
        + "}"
    )
    scenario = vm.Scenario(prevalence=0.3, humans=5000, mosquitoes="regulated", p_rad=0.95)
    runs = vm.simulate(scenario, vm.optimise(scenario, 3, least_interval=14).round_days)
    assert got["eliminated"] == runs["elimination_day"].notnull().sum()
    assert got["p_elimination_lower"] < got["p_elimination"] < got["p_elimination_upper"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("estimate --prevalence 30", "did you mean 30%"),
        ("estimate --humans 100", "--prevalence: got nothing"),
        ("estimate --prevalence 0.3 --set prad=1", "did you mean 'p_rad'"),
        ("check gone.yaml", "gone.yaml: no such file"),
        ("run", "expected a study's YAML file or --paper"),
    ],
)
def test_bad_input_exits_with_2(tmp_path, command, message):
    assert message in vivax_mda(tmp_path, *command.split(), status=2)


def test_estimate_warns_of_chance_extinction_and_of_days_in_the_burn_in(tmp_path):
    flags = "estimate --prevalence 2% --humans 200 --replicates 64 --timing 1500,1530"
    printed = vivax_mda(tmp_path, *flags.split(), "--set", "humans=210")
    assert "--set humans=210 is used in place of 200." in printed
    assert "Round 2: day 1530" in printed
    assert "died out by chance before the campaign" in printed
    assert "Day 1500 falls in the burn-in" in printed


def test_the_report_states_each_site_as_it_was_read(results):
    page = " ".join(re.sub("<[^>]*>", " ", (results / "report.html").read_text()).split())
    assert "x; ls 500 the study&#39;s 20%" in page
    assert not re.search(r"\bday (18|19|20)\d\d", page)


def test_a_place_with_malaria_today_is_never_told_that_it_needs_nothing(tmp_path):
    shutil.copy(DATA / "cases/low-prevalence.csv", tmp_path / "sites.csv")
    (tmp_path / "study.yaml").write_text(
        "sites: sites.csv\nreplicates: 200\nscenario: {mosquitoes: regulated}\n"
        "experiments: {a: {target: 80%, max_rounds: 1, timing: every 30 days}}"
    )
    assert "died out by chance" in vivax_mda(tmp_path, "check", "study.yaml")
    vivax_mda(tmp_path, "run", "study.yaml")
    assert tables(tmp_path, "study")["a"]["fewest_rounds"].sel(site="Alder Ford").isnull()
    assert "No advice can be given" in (tmp_path / "results/study/report.html").read_text()


def test_estimate_takes_cases_and_ranges_and_says_when_the_place_is_idealised(tmp_path):
    flags = ["estimate", "--humans", "3000", "--rounds", "2", "--replicates", "32"]
    field = vivax_mda(tmp_path, *flags, "--preset", "field", "--cases", "20", "--timing", "0,30")
    assert "20 reported cases a year" in field
    assert "over 8 draws" in field
    assert "idealised" not in field
    assert "idealised" in vivax_mda(tmp_path, *flags, "--prevalence", "10%")
