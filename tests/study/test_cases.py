"""Inputs in the shapes of public district tables and bug reports."""

import json

import pytest
from conftest import DATA

from vivax_mda import InputError
from vivax_mda.study.reading import read_study

CASES = DATA / "cases"
A, B = "Alder Ford", "Birch Hollow"


@pytest.fixture
def read(study_of):
    return lambda name: study_of(f"sites: {json.dumps(str(CASES / name))}\nexperiments: {{a: }}")


@pytest.mark.parametrize(
    ("name", "key", "expected", "notice"),
    [
        ("blank-prevalence.csv", "prevalence", {A: 0.004, B: None}, "no data on prevalence"),
        ("literal-percent.xlsx", "prevalence", [0.005, 0.008], ""),
        ("merged-cells.xlsx", "coverage", [0.6] * 3, ""),
        ("totals.csv", "humans", {A: 4800, B: 2500, "Cedar Bay": 2000}, "which is a total"),
        ("stacked-header.csv", "humans", {A: 4800, B: 2500}, "the paper's"),
        (
            "percent-below-one.csv",
            "prevalence",
            [0.42, 0.05],
            "5% to 42%. But see the column 'Units'",
        ),
        ("same-name.csv", "humans", {f"{A} (North)": 4800, f"{A} (South)": 2500}, ""),
        ("state-name.csv", "humans", {A: 4800, B: 2500}, ""),
        ("district-and-village.csv", "humans", {A: 480, B: 250}, ""),
        ("hxl.csv", "humans", {A: 4800}, "skipped"),
        ("total-in-other-column.csv", "humans", {A: 4800, B: 2500}, "skipped"),
        ("decimal-people.csv", "humans", [48211, 25008], "rounded"),
        ("points.csv", "humans", [5000, 1200], ""),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_tables_give_the_values_that_their_readers_see(read, name, key, expected, notice):
    study = read(name)
    got = {point.site: getattr(point.scenario, key, None) for point in study.experiments[0].points}
    assert (got if isinstance(expected, dict) else [*got.values()]) == pytest.approx(expected)
    assert notice in " ".join(study.notices)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("sheet-per-year.xlsx", "read the open sheet, '2024'"),
        ("filtered-rows.xlsx", "hidden or filtered rows"),
        ("units-row.xlsx", "skipped a row of tags or units"),
    ],
)
def test_doubtful_tables_get_a_notice(read, name, notice):
    assert notice in " ".join(read(name).notices)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("no-prevalence-column.csv", "numbers under the unknown 'Value'"),
        ("uncomputed-formula.xlsx", r"in cell [A-Z]\d, which was never computed"),
        ("other-headers.csv", "'Total population', 'PvPR'.* map them"),
    ],
)
def test_tables_that_cannot_be_read_are_refused_with_the_cause(read, name, message):
    with pytest.raises(InputError, match=message):
        read(name)


def test_a_code_keeps_its_leading_zero(read):
    assert read("xlsx-zero.xlsx").experiments[0].axes["site"][0] == "0101"


def test_an_experiment_compares_with_one_engine():
    (experiment,) = read_study([CASES / "mixed-engines.yaml"]).experiments
    assert [point.engine for point in experiment.points] == ["individual"] * 2


def test_vector_control_after_the_verdict_gets_a_warning():
    assert "after the verdict" in read_study([CASES / "late-vector-control.yaml"]).notices[0]


def test_coverages_follow_their_days_into_order():
    (point,) = read_study([CASES / "unsorted-rounds.yaml"]).experiments[0].points
    assert dict(zip(point.timing.numbers, point.scenario.coverage, strict=True))[1960] == 0.9
