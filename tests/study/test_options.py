"""What an option needs, given the rest of its study."""

import pytest

from vivax_mda import InputError

BETTER_TEST = "options: {now: , better test: {test_sensitivity: 90%}}"


@pytest.mark.parametrize(
    ("base", "experiment", "sites"),
    [
        ("reactive_people: 9", "", "site\nA"),
        ("", "scenario: {reactive_people: 9},", "site\nA"),
        ("", "vary: {reactive_people: [0, 9]},", "site\nA"),
        ("", "", "site,reactive_people\nA,\nB,9"),
    ],
)
def test_an_option_may_change_the_test_of_visits_that_all_options_have(
    study_of, base, experiment, sites
):
    study = study_of(
        f"sites: sites.csv\nscenario: {{preset: field, humans: 5000, cases: 50, {base}}}\n"
        f"experiments: {{e: {{{experiment} {BETTER_TEST}}}}}",
        sites,
    )
    point = study.experiments[0].points[-1]
    assert (point.rounds, point.scenario.test_sensitivity) == (0, 0.9)
    assert "test_sensitivity" not in " ".join(study.notices)


@pytest.mark.parametrize("base", ["", "reactive_people: 9, reactive_strategy: mda"])
def test_an_option_that_only_changes_a_test_that_nobody_takes_is_refused(study_of, base):
    with pytest.raises(InputError, match="got test_sensitivity and no rounds"):
        study_of(
            f"scenario: {{preset: field, cases: 50, {base}}}\nexperiments: {{e: {{{BETTER_TEST}}}}}"
        )


@pytest.mark.parametrize(
    ("today", "new", "unpriced"),
    [
        ("50%", "0 to 100%", ("case", "better_care")),
        ("40% to 70%", "40% to 70%", ("case", "better_care")),
        ("45% to 70%", "30% to 50%", ("case", "better_care")),
        ("50%", "20% to 40%", ("better_care",)),
        ("50%", "50%", ()),
    ],
)
def test_a_price_is_needed_if_any_value_in_the_ranges_needs_it(study_of, today, new, unpriced):
    study = study_of(
        f"costs: {{dose: 2}}\nscenario: {{preset: field, cases: 50, care_seeking: {today}}}\n"
        f"experiments: {{e: {{options: {{care: {{new_care_seeking: {new}}}}}}}}}"
    )
    assert study.experiments[0].points[0].accounts.unpriced == unpriced
    notice = f"no price for {' or '.join(unpriced)}"
    assert (notice in " ".join(study.notices)) == bool(unpriced)
