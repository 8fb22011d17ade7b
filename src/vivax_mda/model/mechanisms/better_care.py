"""Better routine care from the end of the burn-in on: a campaign of its own."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from vivax_mda.basics.quantities import SHARE
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism, Run
from vivax_mda.model.mechanisms.at_risk import people_in_campaign
from vivax_mda.model.mechanisms.place import burn_in_end
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.uses import Use, person_years

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


class BetterCare(Mechanism):
    class Keys(Settings):
        new_care_seeking: float | None = key(
            None, SHARE, "`care_seeking` from the end of the burn-in on.", Acts.IN_CAMPAIGN
        )
        new_routine_radical_cure: float | None = key(
            None, SHARE, "`routine_radical_cure` from the end of the burn-in on.", Acts.IN_CAMPAIGN
        )

    topic = "Better care"
    assumption = """
        {% if new_care_seeking|string %}Where care changes, {{ new_care_seeking }} of illnesses are
        treated. Reported cases may then rise although fewer people fall ill.{% endif %}
        {% if new_routine_radical_cure|string %}Where radical cure changes, it works in
        {{ new_routine_radical_cure }} of eligible patients.{% endif %}
    """

    @staticmethod
    def changes_at_start(scenario: Scenario) -> dict[str, Any]:
        new = {
            "care_seeking": scenario.new_care_seeking,
            "routine_radical_cure": scenario.new_routine_radical_cure,
        }
        return {
            name: value
            for name, value in new.items()
            if value is not None and value != getattr(scenario, name)
        }

    @staticmethod
    def first_act(scenario: Scenario) -> float:
        return burn_in_end(scenario) if BetterCare.changes_at_start(scenario) else math.inf

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        used = {}
        if scenario.new_routine_radical_cure:
            used["radical_cure_ineligible"] = Acts.IN_CAMPAIGN
        if scenario.new_care_seeking is not None or scenario.new_routine_radical_cure is not None:
            used["campaign_area"] = Acts.IN_CAMPAIGN
        return used

    uses = (Use("better_care", "better care, for a person and a year", "better_care_years"),)

    @staticmethod
    def after_run(outcome: Outcome, run: Run) -> None:
        if (start := BetterCare.first_act(run.scenario)) < math.inf:
            people = people_in_campaign(run.scenario)
            outcome.series["better_care_years"] = person_years(outcome, people, start, math.inf)

    @classmethod
    def prices_needed(cls, scenario: Scenario, rounds: int) -> tuple[str, ...]:
        treats_more = (scenario.new_care_seeking or 0) > scenario.care_seeking
        return ("better_care", "case") if treats_more else super().prices_needed(scenario, rounds)

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        changes = BetterCare.changes_at_start(scenario)
        if changes.get("care_seeking", 1) < scenario.care_seeking:
            return (
                "new_care_seeking is below care_seeking: a smaller share of illnesses is treated."
            )
        if changes.get("routine_radical_cure", 1) < scenario.routine_radical_cure:
            return "new_routine_radical_cure is below routine_radical_cure: fewer are cured."
        if changes and not scenario.symptomatic_share:
            return "Nobody falls ill (symptomatic_share is 0), so better care has no effect."
        return ""
