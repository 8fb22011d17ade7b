"""A key that is given and changes nothing is pointed out."""

import pytest

from vivax_mda.cli.estimate import print_estimate
from vivax_mda.study.reading import read_study


@pytest.fixture
def notices(tmp_path):
    def notices(scenario, experiment="rounds: 1"):
        path = tmp_path / "study.yaml"
        path.write_text(
            f"scenario: {{preset: field, cases: 50, {scenario}}}\n"
            f"experiments: {{e: {{{experiment}}}}}"
        )
        return " ".join(read_study([path]).notices)

    return notices


@pytest.mark.parametrize(
    ("given", "switch"),
    [
        ("latency_days: 300", "latent_share"),
        ("reactive_targeting: 2 to 8", "reactive_people"),
        ("vector_control_half_life_days: 600", "vector_control"),
        ("vector_control_start: 30", "vector_control"),
    ],
)
def test_a_key_that_needs_another(notices, given, switch):
    assert f"{given.split(':')[0]} has no effect without {switch}." in notices(given)
    assert "no effect" not in notices(f"{given}, {switch}: 0.5")
    assert "no effect" not in notices(given, f"rounds: 1, vary: {{{switch}: [0, 0.5]}}")


def test_one_options_key_is_not_turned_on_by_another_option(notices):
    options = "options: {a: {reactive_people: 9}, b: {reactive_strategy: mda}}"
    assert "reactive_strategy has no effect without reactive_people" in notices("", options)


def test_the_presets_own_keys_are_not_blamed(notices):
    assert not notices("coverage: 1, parasite_immunity_years: , clinical_immunity_years: ")


def test_visits_in_the_scenario_are_not_todays_care(notices):
    assert "new visits, under every option" in notices("reactive_people: 9", "options: {a: }")


def test_estimate_says_so_too(capsys):
    options = {"rounds": 0, "replicates": 16}
    print_estimate({"prevalence": "10%"}, ["latency_days=300"], options, "1", False)
    assert "Note: latency_days has no effect without latent_share." in capsys.readouterr().out


@pytest.mark.parametrize(
    "given", ["survey_test: microscopy", "survey_ages: [2, 10]", "survey_sensitivity: 80%"]
)
def test_a_surveys_key_needs_a_prevalence_or_a_survey(study_of, given):
    def notices(sites):
        study = f"sites: sites.csv\nscenario: {{preset: field, {given}}}\nexperiments: {{e: }}"
        return " ".join(study_of(study, sites).notices)

    expected = f"{given.split(':')[0]} has no effect without a prevalence or a survey."
    assert expected in notices("site,people,cases\nA,5000,50")
    assert "no effect" not in notices("site,people,prevalence\nA,5000,2%")
    assert "no effect" not in notices("site,people,cases,tested,positive\nA,5000,50,300,4")


def test_a_trend_that_goes_on_is_said_to_be_damped_only_where_there_is_immunity(notices):
    lasting = "trend: -20%, trend_goes_on: true"
    assert "Immunity damps a trend" in notices(lasting)
    assert "damps" not in notices("trend: -20%")
    no_immunity = "parasite_immunity_years: null, clinical_immunity_years: null"
    assert "damps" not in notices(f"{lasting}, {no_immunity}")
