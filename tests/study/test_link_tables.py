"""Tables of links: what is read from them, and what the user is told."""

from pathlib import Path

import pytest

from vivax_mda.basics.errors import InputError
from vivax_mda.cli.starter import start_study
from vivax_mda.study.origins import groups_of
from vivax_mda.study.reading import read_study

SITES = "site,code,people,cases\nSão José,007,9000,100\nElm,12,9000,50\nOak,13,9000,40\n"
SERIES = "site,year,people,cases,imported\n" + "".join(
    f"{site},{year},9000,50,{imported}\n"
    for site, imported in [("Elm", 10), ("Oak", ""), ("Ash", "")]
    for year in range(2014, 2020)
)
BY_YEAR = "from,to,year,cases\nAsh,Elm,2015,90\nOak,Elm,2016,3\nAsh,Elm,2019,1\nAsh,Elm,2020,90\n"


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(flows, *settings, sites=SITES, links="flows.csv"):
    Path("sites.csv").write_text(sites, encoding="utf-8")
    Path("flows.csv").write_text(flows, encoding="utf-8")
    Path("study.yaml").write_text(
        f"sites: sites.csv\nlinks: {links}\npreset: field\nexperiments: {{a: {{rounds: 0}}}}"
    )
    return read_study([Path("study.yaml")], settings)


def origins(study):
    return study.experiments[0].origins


def imported_shares(study):
    """Those that are not a range."""
    points = [
        point for point in study.experiments[0].points if "imported_share" not in point.ranges
    ]
    return {p.site: p.scenario.imported_share for p in points if p.scenario.imported_share}


def test_places_match_by_name_or_code_and_the_rest_are_named_once():
    study = read(
        "Flows of 2019\nPlace of infection;Place of residence;Cases\n"
        "sao jose;Elm;1.000\n7;12.0;500\nOAK;12;300\nPeru;Elm;150\nOka;Elm;50\nElm;Elm;8.000\n"
        "Oak;Peru;9\nTotal;Elm;10.000\n"
    )
    assert origins(study) == {"Elm": {"Oak": 0.15, "São José": 0.75}}
    (unmatched,) = [notice for notice in study.notices if "found no site for" in notice]
    assert "2 places: 'Peru', 'Oka'" in unmatched
    assert "10% of the sites' imported cases" in unmatched
    assert any("skipped 1 row of totals" in notice for notice in study.notices)
    assert any("summed 1 row" in n for n in read("from,to,cases\n7,12,1\n7,12,1\n").notices)


def test_only_the_fitted_years_before_the_start_count():
    def of_elm(*settings):
        return origins(read(BY_YEAR, *settings, sites=SERIES))["Elm"]

    assert of_elm() == of_elm("start_date=2021-01-01") == {"Ash": 0.25, "Oak": 0.75}
    assert of_elm("start_date=2019-07-01") == {"Ash": 90 / 93, "Oak": 3 / 93}
    assert of_elm("fit_years=1") == {"Ash": 1}
    early = read(BY_YEAR, "start_date=2015-01-01", sites=SERIES)
    assert origins(early) == {}
    assert any("no link is used" in notice for notice in early.notices)


def test_a_backtest_sees_no_link_of_a_hidden_year():
    hiding = "backtest={first_year: 2016, years: 3}"
    assert origins(read(BY_YEAR, hiding, sites=SERIES)) == {"Elm": {"Ash": 1}}
    with pytest.raises(InputError, match="links with no years, which may count"):
        read("from,to,cases\nAsh,Elm,4\n", hiding, sites=SERIES)


def test_links_give_the_imported_share_only_where_nothing_else_does():
    flows = "from,to,cases\nAsh,Elm,40\nElm,Oak,20\nElm,Ash,9.5\nAsh,Ash,89.5\n"
    assert imported_shares(read(flows, sites=SERIES)) == {"Oak": 0.4, "Ash": 0.1}
    assert imported_shares(read(flows, "scenario={importation: 0.5}", sites=SERIES)) == {}


def test_imports_come_on_top_of_a_count_of_local_cases():
    sites = "site,people,local cases\nElm,9000,30\nOak,9000,40\n"
    mapped = "sites={file: sites.csv, columns: {cases: local cases}}"
    elm = read("from,to,cases\nOak,Elm,10\n", mapped, sites=sites).experiments[0].points[0]
    assert (elm.scenario.cases, elm.scenario.imported_share) == (40, 0.25)


def test_where_keeps_a_species_and_the_user_is_told_without_it():
    flows = "from,to,species,n\nOak,Elm,vivax,1\n7,Elm,falciparum,3\n"
    assert any("count 'falciparum' too" in notice for notice in read(flows).notices)
    kept = read(flows, links="{file: flows.csv, where: {species: vivax}}")
    assert origins(kept) == {"Elm": {"Oak": 1}}


@pytest.mark.parametrize(
    ("flows", "settings", "message"),
    [
        ("a,b,cases\nOak,Elm,1\n", [], "could not tell which is from .* or to"),
        ("from,to,cases\nOak,Elm,-1\nOak,7,1\n", [], "line 2: cases: got '?-1"),
        ("from,to,cases\nOak,Elm,2\nOak,7,1\nElm,7,few\n", [], "line 4: cases: got 'few'"),
        ("from,to,cases\n,Elm,2\nOak,7,1\n", [], "line 2: from: got nothing"),
        ("from,to,year,cases\nOak,Elm,soon,2\nOak,7,2019,1\n", [], "line 2: year: got 'soon'"),
        ("from,to,cases\nX,Y,1\n", [], "to: got 'Y', expected cases at the names or codes"),
        ("from,to,cases\n", [], "got no rows"),
        ("from,to,cases\nOak,Elm,1\n", ["engine=mean_field"], "cannot represent links"),
        ("from,to,cases\nOak,Elm,1\n", ["sites="], "links: got it without sites"),
        ("", ["links=absent.csv"], "links: .*absent.csv"),
    ],
)
def test_bad_links_are_refused(flows, settings, message):
    with pytest.raises(InputError, match=message):
        read(flows, *settings)


def test_init_writes_the_block(capsys):
    Path("sites.csv").write_text(SITES, encoding="utf-8")
    Path("flows.csv").write_text("lives_in,infected_in,cases\n12,13,4\n")
    start_study(Path("new"), Path("sites.csv"), None, None, Path("flows.csv"))
    assert "join 2 of the 3 simulated sites into 1 group" in capsys.readouterr().out
    assert origins(read_study([Path("new/study.yaml")])) == {"Elm": {"Oak": 1}}


def test_groups_are_joined_in_either_direction():
    shares = {"a": {"b": 1}, "b": {}, "c": {}, "d": {"e": 1}, "e": {"b": 1}}
    assert groups_of(shares) == [["a", "b", "d", "e"], ["c"]]


def test_more_imports_than_cases_are_pointed_out():
    notices = str(read("from,to,cases\nOak,Elm,80\nElm,Oak,5\n").notices)
    assert "at Elm, the links have as many imported cases a year as the site has" in notices


def test_links_to_a_site_with_no_imports_are_pointed_out():
    flows = "from,to,cases\nOak,Elm,8\n"
    assert "no effect" not in str(read(flows).notices)
    assert "The links to Elm have no effect" in str(
        read(flows, "scenario={importation: 0}").notices
    )


def test_a_name_in_full_width_letters_is_the_same_place():
    assert origins(read("from,to,cases\nＯａｋ,Elm,3\n")) == {"Elm": {"Oak": 1}}


def test_rows_with_no_count_are_pointed_out():
    study = read("from,to,cases\n7,Elm,0\nOak,Elm,n/a\nElm,Oak,\n7,Oak,4\n")
    (notice,) = [notice for notice in study.notices if "no count" in notice]
    assert "flows.csv, line 3: got no count of cases in 2 rows" in notice
