"""Vector control removes a share of the mosquitoes' births."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import SHARE, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism, Run
from vivax_mda.model.mechanisms.at_risk import people_in_campaign
from vivax_mda.model.mechanisms.place import burn_in_end
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.uses import Use, person_years

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_DAYS = Number(0, limits.DAYS, "days")


class VectorControl(Mechanism):
    class Keys(Settings):
        vector_control: float = key(
            0.0, SHARE, "Cut in mosquito abundance.", Acts.IN_CAMPAIGN, mean_field=True
        )
        vector_control_start: float | None = key(
            None,
            _DAYS,
            "Day on which the cut starts. The end of the burn-in if not given.",
            Acts.IN_CAMPAIGN,
            lower_is_more=True,
            mean_field=True,
        )
        vector_control_days: float | None = key(
            None,
            _DAYS,
            "How long the cut lasts. For good if not given.",
            Acts.IN_CAMPAIGN,
            mean_field=True,
        )

    @staticmethod
    def mosquito_cut(scenario: Scenario, days: Floats, so_far: Floats) -> Floats:
        start = VectorControl.first_act(scenario)
        end = start + (scenario.vector_control_days or math.inf)
        cut = np.where((start <= days) & (days < end), scenario.vector_control, 0)
        return 1 - (1 - so_far) * (1 - cut)

    uses = (Use("vector_control", "vector control, for a person and a year", "protected_years"),)

    @staticmethod
    def after_run(outcome: Outcome, run: Run) -> None:
        scenario = run.scenario
        if (start := VectorControl.first_act(scenario)) < math.inf:
            end = start + (scenario.vector_control_days or math.inf)
            people = people_in_campaign(scenario)
            outcome.series["protected_years"] = person_years(outcome, people, start, end)

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        return {"campaign_area": Acts.IN_CAMPAIGN} if scenario.vector_control else {}

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        return () if scenario.vector_control else tuple(VectorControl.Keys.model_fields)

    @staticmethod
    def first_act(scenario: Scenario) -> float:
        if scenario.vector_control == 0 or scenario.vector_control_days == 0:
            return math.inf
        start = scenario.vector_control_start
        return burn_in_end(scenario) if start is None else start

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        if scenario.vector_control and scenario.vector_control_days == 0:
            return "Vector control lasts 0 days, so it has no effect."
        if end_day <= VectorControl.first_act(scenario) < math.inf:
            return "vector_control_start falls after the verdict, so the cut has no effect."
        return ""

    topic = "Vector control"
    assumption = """
        {% if vector_control %}Where it is added, it cuts mosquitoes by {{ vector_control }}
        {%- if vector_control_half_life_days %} while it is new{% endif %}. It runs from
        {{ vector_control_start.otherwise("the campaign's start") }}, for
        {{ vector_control_days.otherwise("as long as the study does", " days") }}.
        {% else %}None is added.{% endif %}
    """
