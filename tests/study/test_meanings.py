"""Headers that say more than their key, as `init` maps them."""

import pytest

from vivax_mda.basics.errors import InputError
from vivax_mda.study.sites.guessing import guess_columns
from vivax_mda.study.sites.source import SourceReader
from vivax_mda.study.sites.table import read_sites


@pytest.fixture
def read(tmp_path):
    def read(*lines):
        (path := tmp_path / "sites.csv").write_text("\n".join(lines))
        columns = {guess.key: guess.headers for guess in guess_columns(path).columns}
        problems, notices = [], []
        source = SourceReader()({"file": "sites.csv", "columns": columns})
        (site,) = read_sites(source, tmp_path, problems, notices).sites
        if problems:
            raise InputError(*problems)
        return site, "\n".join(notices)

    return read


@pytest.mark.parametrize(
    ("title", "cell", "cases", "notice"),
    [
        ("Monthly incidence per 1000", 0.2, 120, "a rate a month"),
        ("Monthly incidence per 100000", 20, 120, "a rate a month"),
        ("Incidence per 1000", 0.2, 10, "a rate a year"),
        ("Monthly API", 0.2, 10, "per 1000 a year"),
    ],
)
def test_a_rate_by_month(read, title, cell, cases, notice):
    rows = (f"A,2026,{month},50000,{cell}" for month in range(1, 13))
    site, notices = read(f"District,Year,Month,Population,{title}", *rows)
    assert site.keys["cases"] == pytest.approx(cases)
    assert notice in notices


def test_monthly_cases_need_their_months(read):
    with pytest.raises(InputError, match="Monthly cases"):
        read("District,Population,Monthly cases", "A,50000,10")


@pytest.mark.parametrize(("title", "total"), [("Indigenous cases", 50), ("Cases", 30)])
def test_imported_cases_are_added_to_local_ones(read, title, total):
    site, _ = read(f"District,Year,Population,{title},Imported cases", "A,2026,50000,30,20")
    assert [(each.cases, each.imported) for each in site.periods] == [(total, 20)]


@pytest.mark.parametrize(("first", "said"), [("30%", True), ("90%", False)])
def test_a_key_that_changes_within_a_series_is_named(read, first, said):
    rows = f"A,2025,50000,90,{first}", "A,2026,50000,270,90%"
    _, notices = read("District,Year,Population,Cases,Reporting rate", *rows)
    assert ("reporting_rate differs" in notices) == said


def test_vector_control_is_said_to_be_a_new_cut(read):
    assert "new cut" in read("District,Population,Cases,Vector control", "A,50000,10,60%")[1]
