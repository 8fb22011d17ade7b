"""What a programme knows of its place, and how its data fall short of the truth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import SHARE, YEAR, Choice, Number, YesOrNo, listed, refusal
from vivax_mda.basics.ranges import Range, read_range
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.population import shares_between

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_TREND = Number(-0.99, 3, "share")
_FOUND_BY_MICROSCOPY = 0.71  # of infections at full density


class _Ages:
    def __str__(self) -> str:
        return "two ages in years, the lower first, such as [2, 10]"

    def __call__(self, value: object) -> tuple[float, ...]:
        age = Number(0, 120)
        ends = read_range(value, age)
        ages = (ends.low, ends.high) if isinstance(ends, Range) else tuple(map(age, listed(value)))
        if len(ages) != 2 or ages[0] >= ages[1]:
            raise refusal(value, str(self))
        return ages


class Surveillance(Mechanism):
    class Keys(Settings):
        incidence: float | None = key(
            None,
            Number(0, 100_000, "rate", open_low=True, rate_days=YEAR),
            "Reported cases per 1000 people, at today's rate. Sets `m0`.",
            sets="transmission",
            of_hosts=False,
        )
        cases: float | None = key(
            None,
            Number(0, limits.HUMANS, open_low=True),
            "Reported cases a year, at today's rate. Sets `m0`.",
            sets="transmission",
            of_hosts=False,
        )
        reporting_rate: float = key(1.0, SHARE, "Share of treated cases that are reported.")
        survey_sensitivity: float = key(
            1.0,
            Number(0, 1, "share", open_low=True),
            "`prevalence` over what `survey_test` finds in the model.",
            of_hosts=False,
        )
        imported_share: float | None = key(
            None,
            SHARE,
            "Share of new infections that are imported. Sets `importation`.",
            sets="importation",
            of_hosts=False,
        )
        survey_test: str = key(
            "pcr",
            Choice(("pcr", "microscopy")),
            "What measured the given `prevalence` or survey. Microscopy misses low densities.",
        )
        survey_ages: tuple[float, ...] | None = key(
            None, _Ages(), "The ages among which it was measured. All if not given."
        )
        imported_cases: float | None = key(
            None,
            Number(0, limits.HUMANS),
            "How many of a year's `cases` are imported. Sets `importation`.",
            sets="importation",
            of_hosts=False,
        )
        trend: float = key(
            0.0, _TREND, "Yearly relative change in cases today, such as -30%.", of_hosts=False
        )
        imported_trend: float | None = key(
            None, _TREND, "That of imports, where it differs from `trend`.", of_hosts=False
        )
        trend_goes_on: bool = key(
            False,
            YesOrNo(),
            "Whether mosquitoes and imports keep changing so as to carry the trends on. If not, "
            "both are constant from day 0, and cases level off.",
            of_hosts=False,
        )

    topic = "Data"
    assumption = """
        {% if symptomatic_share %}{{ reporting_rate }} of treated cases are reported.{% endif %}
        {% if prevalence %}A given prevalence counts {{ survey_sensitivity }} of the blood-stage
        infections that {{ survey_test | replace("pcr", "PCR") }} finds{% if survey_ages %}, at
        ages {{ survey_ages | replace(", ", " to ") }}{% endif %}.{% endif %}
        {% if imported_share %}Of new infections, {{ imported_share }} are imported.{% endif %}
        {% if trend %}Cases are changing by {{ trend }} a year.{% endif %}
    """

    @staticmethod
    def conflicts(scenario: Scenario) -> list[str]:
        if scenario.trend and scenario.m0:
            return [
                "trend: got it with m0, expected prevalence, incidence or cases, "
                "since together they set m0"
            ]
        if (scenario.imported_cases or 0) > (cases := yearly_cases(scenario)):
            return [
                f"imported_cases: got {scenario.imported_cases:g}, expected at most the "
                f"{cases:g} cases a year that `cases` or `incidence` gives, which include them"
            ]
        for name in ("incidence", "cases"):
            if getattr(scenario, name) and not reported_share(scenario):
                return [
                    f"{name}: got {getattr(scenario, name):g}, but the model can only reach 0, "
                    "since no case is reported; expected preset: field, or symptomatic_share, "
                    "care_seeking and reporting_rate above 0"
                ]
        return []

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        return {"humans": Acts.AT_EQUILIBRIUM} if scenario.cases or scenario.imported_cases else {}

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        if scenario.trend and scenario.burn_in_years:
            return "The trend runs on through the burn-in; set burn_in_years: 0 to start today."
        return ""


def yearly_cases(scenario: Scenario) -> float:
    """As the data give them; 0 if they do not."""
    return scenario.cases or (scenario.incidence or 0) * scenario.humans / 1000


def reported_share(scenario: Scenario) -> float:
    """Of the broods of people who have no immunity."""
    return scenario.symptomatic_share * scenario.care_seeking * scenario.reporting_rate


def found_by_survey(scenario: Scenario, prevalence: Floats, density: Floats) -> float:
    """The share that the scenario's survey finds positive, from both by age class."""
    surveyed = shares_between(scenario.mean_age, *scenario.survey_ages or ())
    found = _FOUND_BY_MICROSCOPY * density if scenario.survey_test == "microscopy" else 1
    return scenario.survey_sensitivity * float(np.average(prevalence * found, weights=surveyed))
