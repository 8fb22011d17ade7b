import numpy as np

from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.site import fit_site
from vivax_mda.fitting.starts import start_of_draw

STUDY = """\
sites: sites.csv
scenario: {burn_in_years: 0, symptomatic_share: 0.3, care_seeking: 0.5, reporting_rate: 10% to 90%}
experiments: {a: {rounds: 0}}
"""


def test_a_survey_narrows_the_draws_unless_it_contradicts_the_cases(study_of):
    def draws(survey):
        sites = f"site,people,cases,tested,positive\nA,20000,300,{survey}"
        (point,) = study_of(STUDY, sites).experiments[0].points
        if not point.observations:
            return Draws(point.scenario, point.uncertainty)
        return Draws(point.scenario, point.uncertainty, fit_site(point.scenario, point.uncertainty))

    def prevalences(draws):
        return np.log([start_of_draw(draws, n).calibration.prevalence for n in range(32)])

    alone, narrowed = prevalences(draws(",")), prevalences(draws("4000,100"))
    assert narrowed.std() < 0.6 * alone.std()
    assert abs(narrowed.mean() - np.log(0.025)) < 0.2  # the survey's own blur
    assert "Survey and cases disagree" in draws("4000,3000").fit.notes[0]
