import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st
from in_process import report_of, run_waves

from vivax_mda import Scenario
from vivax_mda.aggregation.additions import Option, only_adds
from vivax_mda.report.recommending import Rivalry, recommend


def row(chance, doses, **more):
    ends = {"p": chance, "p_lower": chance - 0.03, "p_upper": chance + 0.03}
    return (
        {"replicates": 9, "doses": doses, "infections_averted": doses, "faded_out": 0} | ends | more
    )


@pytest.mark.parametrize(
    ("rows", "kind", "option"),
    [
        ([row(0.1, 0), row(0.85, 100), row(0.99, 200)], "reaches", 1),
        ([row(0.1, 0), row(0.3, 100), row(0.5, 200)], "highest", 2),
        ([row(0.1, 0), row(0.48, 100), row(0.5, 200)], "tie", 2),
        ([row(0.1, 0), row(0.9, 100, poor_fit=1)], "poor_fit", 1),
        ([row(0.9, 0, faded_out=0.7), row(0.99, 100, faded_out=0.7)], "faded", 1),
        ([row(0.85, 0, faded_out=0.4), row(0.95, 100, faded_out=0.4)], "reaches", 1),
    ],
)
def test_advice_is_given_only_where_it_is_clear(rows, kind, option):
    assert recommend(rows, "p", 0.8, Rivalry())[:2] == (kind, option)


def option(rounds=0, **keys):
    return Option(Scenario(care_seeking=0.5, symptomatic_share=0.3, **keys), rounds)


NETS = {"vector_control": 0.5}


@pytest.mark.parametrize(
    ("more", "less"),
    [
        (option(3), option()),
        (option(3, **NETS, vector_control_days=700), option(3)),
        (option(3, **NETS, coverage=0.5), option(**NETS)),
        (option(4), option(3)),
        (option(2, coverage=(0.9, 0.8)), option(2, coverage=0.8)),
        (option(vector_control=0.9), option(**NETS)),
        (option(**NETS), option(**NETS, vector_control_days=700)),
        (option(**NETS), option(**NETS, vector_control_start=2500)),
        (option(**NETS, new_care_seeking=0.9), option(**NETS)),
        (option(3), option(3, radical_cure_ineligible=0.1)),
    ],
)
def test_what_only_adds_to_another_option(more, less):
    assert only_adds(more, less)
    assert not only_adds(less, more)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (option(3), option(3)),
        (option(3), option(**NETS)),
        (
            option(vector_control=0.9, at_risk_share=0.1, campaign_area="at_risk"),
            option(**NETS, at_risk_share=0.1),
        ),
        (option(2, **NETS), option(3)),
        (option(3, **NETS, coverage=0.5), option(3)),
        (option(3, **NETS, strategy="test_and_treat"), option(3)),
        (option(**NETS, new_care_seeking=0.2), option(new_care_seeking=0.9)),
        (
            option(**NETS, vector_control_days=700),
            option(**NETS, vector_control_days=700, vector_control_start=2500),
        ),
    ],
)
def test_options_that_are_alternatives(one, other):
    assert not only_adds(one, other)
    assert not only_adds(other, one)


CAMPAIGNS = st.tuples(
    st.integers(0, 2), st.sampled_from([0, 0.5, 0.9]), st.sampled_from([0.5, 0.9]), st.floats(0, 1)
)


@given(st.lists(CAMPAIGNS, min_size=2, max_size=6))
def test_the_advice_never_only_adds_to_an_option_that_reaches_the_target(campaigns):
    options = [
        option(rounds, vector_control=nets, new_care_seeking=care)
        for rounds, nets, care, _ in campaigns
    ]
    rows = [row(chance, 100 * rounds, infections_averted=1) for rounds, _, _, chance in campaigns]
    adds_to = [[only_adds(one, other) for other in options] for one in options]
    best = recommend(rows, "p", 0.3, Rivalry(adds_to)).option
    for *ours, chance in campaigns:
        is_less = ours != [*campaigns[best][:3]] and all(map(operator.le, ours, campaigns[best]))
        assert not (is_less and chance >= 0.3)


@pytest.mark.parametrize(
    ("costs", "only_adds", "kind", "option"),
    [
        ([0, 900, 899], False, "reaches", 2),
        ([0, 100, 900], False, "reaches", 1),
        ([0, 100, float("nan")], False, "unpriced", 2),
        ([0, 100, float("nan")], True, "reaches", 1),
    ],
)
def test_with_prices_the_best_is_the_cheapest_and_none_is_taken_for_free(
    costs, only_adds, kind, option
):
    rows = [
        row(p, doses, cost=c)
        for p, doses, c in zip((0.1, 0.9, 0.95), (0, 10, 99), costs, strict=True)
    ]
    adds_to = [[False] * 3, [True, False, False], [True, only_adds, False]]
    assert recommend(rows, "p", 0.8, Rivalry(adds_to), "cost")[:2] == (kind, option)


def test_nothing_is_recommended_where_the_place_does_not_hold_its_data(study_of, monkeypatch):
    monkeypatch.setattr("vivax_mda.calibration.closed_loop._TOLERATED", -9)
    study_of(
        "replicates: 4\n"
        "scenario: {humans: 777, cases: 31, symptomatic_share: 0.5, care_seeking: 0.5}\n"
        "experiments: {e: {timing: [0], options: {nothing: , MDA: {rounds: 1}}}}"
    )
    report = report_of(run_waves()[-1])
    assert "does not hold its data" in report
    assert "No recommendation: poor fit" in report
