"""A national table, from `init --sites` to a plan in a browser."""

import shutil
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from browser import asked
from in_process import run_waves
from running import assert_same_tables, tables, vivax_mda

pytestmark = pytest.mark.xdist_group("plan")
SCRIPTED = "</script><b>'\"x"
NAMES = [SCRIPTED, *(f"Área {n}" for n in (1, 2, 10, 19)), "Too many", "None"]
RUN = ["run", "study.yaml", "--config", "replicates=16", "draws=4"]


def write_table(folder, names):
    rows = [
        ("North", name, year, 3000 + 3000 * n, {"Too many": 10**6, "None": 0}.get(name, 3 + 9 * n))
        for n, name in enumerate(names)
        for year in (2024, 2025)
    ]
    columns = ["Province", "District", "Yr", "Pop", "Pv confirmed"]
    pd.DataFrame(rows, columns=columns).to_excel(folder / "districts.xlsx", index=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("country")
    write_table(folder, NAMES)
    vivax_mda(folder, "init", "--sites", "districts.xlsx")
    vivax_mda(folder, *RUN)
    return folder


def test_check_fits_on_a_screen_or_two_unless_asked_for_all(tmp_path):
    write_table(tmp_path, [*NAMES, *(f"Zone {n}" for n in range(14))])
    vivax_mda(tmp_path, "init", "--sites", "districts.xlsx")
    brief, full = (vivax_mda(tmp_path, "check", "study.yaml", *flag) for flag in ([], ["--full"]))
    assert len(brief.splitlines()) < 60 < len(full.splitlines())
    assert "cases, from 'Pv confirmed'" in brief
    assert "'Too many' will not be simulated" in brief


def test_options_and_draws_make_their_variables(folder):
    table = tables(folder, "my-districts")["campaign"]
    assert table["influence"].dims == ("site", "option", "assumption")
    assert "can reach here" in table["note"].sel(site="Too many", option="MDA").item()
    assert (table["replicates"].sel(site=NAMES[:-2]) == 16).all()
    site = table.sel(site="Área 19")
    assert site["cases_averted"].sel(option="current care") == 0
    nets = site.sel(option="MDA with nets")
    assert nets["cases_averted_lower"] < nets["cases_averted"] < nets["cases_averted_upper"]
    assert nets["cases_averted"] == site["cases"].sel(option="current care") - nets["cases"] > 0
    assert site["timetable"].sel(option="MDA").item().startswith("1 Feb 20")
    end = site["cases_over_time"].isel(day=-1)
    np.testing.assert_allclose(end, site["cases"], rtol=0.02, atol=0.2)


def test_more_sites_and_draws_keep_finished_work_and_shards_change_nothing(folder, tmp_path):
    grown, fresh = tmp_path / "grown", tmp_path / "fresh"
    for each in (grown, fresh):
        each.mkdir()
        shutil.copy(folder / "study.yaml", each)
        write_table(each, NAMES[:1] if each == grown else NAMES[:2])
    with chdir(grown):
        run_waves("replicates=16", "draws=4")
        first = tables(folder, "my-districts")["campaign"]["cases"].sel(site=NAMES[:1])
        xr.testing.assert_equal(tables(grown, "my-districts")["campaign"]["cases"], first)
        write_table(grown, NAMES[:2])
        (plan,) = run_waves("replicates=16", "draws=8")
        assert "not counted" not in " ".join(plan.notices)
    with chdir(fresh):
        run_waves("replicates=16", "draws=8", "shard_minutes=0.002")
    assert_same_tables(grown, fresh, "my-districts")


def test_the_table_of_sites_sorts_filters_and_opens(folder, tmp_path):
    script = """
        const all = (query) => [...document.querySelectorAll(query)];
        const shown = () => all(".sites tbody tr:not([hidden]) td:first-child button bdi").map(
            (name) => name.textContent);
        const seen = {width: document.documentElement.scrollWidth};
        all(".sites th button")[1].click();
        seen.up = shown();
        all(".sites th button")[1].click();
        seen.down = shown();
        const search = all(".sites input")[0];
        search.value = "area 1";
        search.dispatchEvent(new Event("input"));
        seen.found = shown();
        all(".sites td button").forEach((button) => button.click());
        return {...seen, lines: all(".details [data-options] polyline").length,
            opened: document.documentElement.scrollWidth, injected: all("b").length};
    """
    page = (folder / "results/my-districts/report.html").read_text(encoding="utf-8")
    seen = asked(page, script, tmp_path, width=375)
    assert seen["up"] == NAMES == seen["down"][::-1]
    assert seen["found"] == [name for name in NAMES[::-1] if name.startswith("Área 1")]
    assert (seen["lines"], seen["injected"]) == (4 * 5, 0)
    assert max(seen["width"], seen["opened"]) <= 375
