"""A planner's path: the commands, sites, decisions and the report."""

import csv
import html
import json
import os
import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from running import ROOT, tables, vivax_mda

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


def test_the_gain_of_a_search_is_measured_on_fresh_replicates(by_name):
    site = by_name["search"].sel(site="<b>x</b>")
    scenario = vm.Scenario(
        **json.loads(site.attrs["study"])["experiments"]["search"]["scenario"],
        humans=500,
        mosquitoes="regulated",
        prevalence=0.1,
    )
    usual = vm.optimise(scenario, 2, starts=5).round_days
    ours, theirs = (
        vm.simulate(scenario, days, 200)["elimination_day"].notnull().mean()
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
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed; .ci/run installs it")
    probe = """<script>onload = () => document.documentElement.textContent = JSON.stringify({
        headings: [...document.querySelectorAll("h2")].map(h => h.textContent),
        widths: [...document.images].map(image => image.naturalWidth),
        injected: document.querySelectorAll("b, u, h1 i").length,
        fetched: performance.getEntriesByType("resource").length,
        text: document.body.innerText})</script>"""
    page = (results / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    (tmp_path / "alone.html").write_text(page + probe, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={tmp_path}",
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    dom = subprocess.run(
        [browser, *flags, "--dump-dom", (tmp_path / "alone.html").as_uri()],
        capture_output=True,
        timeout=120,
        encoding="utf-8",
    )
    seen = json.loads(html.unescape(re.search(r"\{.*\}", dom.stdout, re.DOTALL)[0]))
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


def test_the_tutorials_commands(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    commands = [
        line for block in blocks for line in block.splitlines() if line.startswith("vivax-mda")
    ]
    printed = [vivax_mda(tmp_path, *shlex.split(command)[1:]) for command in commands]
    assert {command.split()[1] for command in commands} == {"init", "check", "run", "estimate"}
    assert any("estimated run time" in each for each in printed)
    assert any("Jobs: 1 of" in each and "\x1b" not in each for each in printed)
    assert "Riverside" in (tmp_path / "results/my-districts/report.html").read_text()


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
    printed = vivax_mda(tmp_path, *flags.split())
    assert "Round 2: day 1530" in printed
    assert "died out by chance before the campaign" in printed
    assert "Day 1500 falls in the burn-in" in printed
