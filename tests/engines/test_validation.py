"""`make validation` is too slow for every change, so its scripts get a brief run here."""

import age_surveys
import comparison
import pandas as pd
import presets
import pytest
import trials


def test_albinamas_placebo_arm_follows_from_its_baseline_and_its_primaquine_arm(monkeypatch):
    """A risk among the trial's 252 children has a standard error of 0.03."""
    monkeypatch.setattr(presets, "DRAWS", 4)
    figures = pd.DataFrame(trials.robinson("field")).groupby(0)[1].mean()
    assert figures["primaquine: risk by day 224"] == pytest.approx(0.30, abs=0.02)
    assert figures["placebo: risk by day 224"] == pytest.approx(0.72, abs=0.09)


def test_a_slide_finds_fewer_of_the_immune_than_of_infants():
    found = age_surveys.shares_by_age({"parasite_immunity_years": 3}, force=40)
    seen = found["microscopy"] / found["pcr"]
    assert seen[-4] < 0.5 * seen[1]


@pytest.mark.parametrize(
    ("simulated", "word"), [(0.25, "PASSES"), (0.41, "FAILS"), (float("nan"), "FAILS")]
)
def test_the_verdict_on_the_rebound(simulated, word):
    row = {"source": "a", "figure": "b", "observed": 0.3, "tolerance": 0.1, "field": simulated}
    assert word in comparison.verdict(pd.DataFrame([row]))
