"""What a plan says where its figures could mislead."""

from types import SimpleNamespace

import numpy as np
import pytest

from vivax_mda import Scenario
from vivax_mda.report.courses import Course
from vivax_mda.report.page import environment
from vivax_mda.report.places import Place
from vivax_mda.study.wording.calendar import Calendar

PLAN = SimpleNamespace(goal="p", counts_cases=True)


@pytest.fixture(scope="module")
def macros():
    return environment().get_template("plan.html").module


@pytest.mark.parametrize(("ends", "marked"), [((0.7, 0.7), True), ((0.4, 0.9), False)])
def test_a_range_that_lacks_the_inputs_spread_is_marked(macros, ends, marked):
    row = {"draws": 64, "p": 0.7, "p_lower": 0.64, "p_upper": 0.77}
    assert ("*" in macros.chance(PLAN, row | {"p_q05": ends[0], "p_q95": ends[1]})) == marked


@pytest.mark.parametrize(("a_year", "words"), [(2, "too few"), (60, "rise to 200%")])
def test_few_cases_are_given_no_course(macros, a_year, words):
    assert words in macros.course(PLAN, Course(np.full(24, a_year / 6), a_year / 12))


@pytest.mark.parametrize(
    ("day", "words"), [(183, "round 0 days"), (548, "round in year 2, 0 days")]
)
def test_a_first_round_that_waits_a_year_says_so(day, words):
    calendar = Calendar(Scenario(burn_in_years=0), None, peak_day=183)
    assert words in calendar.timetable([day], by_season=True)


def test_the_first_page_gives_a_backtest_in_plain_words():
    model = SimpleNamespace(forecast=0.3, happened=0.4, covered=0.88, brier=0.2, pinball=0.3)
    found = SimpleNamespace(sites=50, model=model, baseline=SimpleNamespace(brier=0.1, pinball=0.2))
    result = SimpleNamespace(
        headline=found, first_year=2014, years=6, judged_years=3, are_local=True
    )
    macros = environment().get_template("scores.html").module
    words = " ".join(macros.in_plain_words(SimpleNamespace(backtests=[result])).split())
    assert "30% of 50 sites to have no local case from 2017 to 2019, and 40% did" in words
    assert "held 88%. It did no better than simply replaying" in words


def test_a_note_that_holds_for_only_some_options_names_them():
    rows = [{"note": "Data are old."}, {"note": "It stopped short. Data are old."}]
    place = Place("Hill", ["nothing", "MDA"], rows, None, [], None, None, [])
    assert place.notes == [("", "Data are old."), ("MDA", "It stopped short.")]
