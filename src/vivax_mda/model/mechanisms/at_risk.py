"""All transmission happens among a share of the people. Data and results refer to them all."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Choice, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.surveillance import yearly_cases
from vivax_mda.model.trends import past_peak

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

# The preset's share is a guess, and gives way to these.
_FEWEST_PEOPLE = 2000
_MOST_CASES_A_PERSON, _MOST_PREVALENCE = 0.1, 0.1


def people_at_risk(scenario: Scenario) -> int:
    return max(round(scenario.at_risk_share * scenario.humans), limits.FEWEST_HUMANS)


def people_in_campaign(scenario: Scenario) -> int:
    return scenario.humans if scenario.campaign_area == "site" else people_at_risk(scenario)


class AtRisk(Mechanism):
    class Keys(Settings):
        at_risk_share: float = key(
            1.0,
            Number(0, 1, "share", open_low=True),
            "Share of the people among whom all transmission happens.",
            of_hosts=False,
        )
        campaign_area: str = key(
            "site",
            Choice(("site", "at_risk")),
            "Whether rounds, vector control and better care go to everybody, or only to the "
            "people at risk.",
            Acts.AT_ROUNDS,
        )

    @staticmethod
    def adapt(scenario: Scenario) -> dict[str, Any]:
        if scenario.m0:  # nothing then says how much malaria the whole place has
            return {"at_risk_share": 1.0}
        # The same people were at risk when there was more malaria than today.
        peak = past_peak(scenario.trend)
        least = max(
            _FEWEST_PEOPLE / scenario.humans,
            peak * yearly_cases(scenario) / scenario.humans / _MOST_CASES_A_PERSON,
            peak * _rough_prevalence(scenario) / _MOST_PREVALENCE,
        )
        return {"at_risk_share": float(min(max(scenario.at_risk_share, least), 1))}

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        return {"humans": Acts.AT_EQUILIBRIUM} if scenario.at_risk_share < 1 else {}

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        return ("campaign_area",) if scenario.at_risk_share == 1 else ()

    topic = "People at risk"
    assumption = """
        {% if at_risk_share.values != [1] %}All transmission happens among a share of the people,
        which is {{ at_risk_share }}. The smaller that share, the more intense transmission is
        among them, and the less any campaign achieves.
        {% if "at_risk_share" in adaptable.listed %}Where the share is the preset's guess, it is
        raised if need be, so that at least 2,000 people are at risk, with at most 100 cases per
        1000 a year and 10% prevalence among them.{% endif %}
        {% if "site" in campaign_area %}Measures go to the whole site
        {%- if "at_risk" in campaign_area %}, unless campaign_area is at_risk{% endif %}.
        {% else %}Measures go only to the people at risk.{% endif %}
        {% else %}Everybody is at risk. If the cases in fact come from a few villages, this
        flatters every campaign.{% endif %}
    """


def _rough_prevalence(scenario: Scenario) -> float:
    """That of all blood-stage infection. Microscopy finds about a third of it."""
    found = scenario.survey_sensitivity * (1 / 3 if scenario.survey_test == "microscopy" else 1)
    return (scenario.prevalence or 0) / found
