"""Visit the people around a reported case, to test or to dose them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from vivax_mda.basics.quantities import SHARE, Choice, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.care import routine_drugs
from vivax_mda.model.mechanisms.place import burn_in_end
from vivax_mda.model.outputs import count
from vivax_mda.model.uses import Use
from vivax_mda.model.verbs import Person, action

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


@action
def attend_to(contact: Person, keys: Scenario) -> None:
    """Somebody who is found is not a reported case, and so leads to no further visit."""
    if keys.reactive_strategy == "mda" or contact.test(keys.test_sensitivity, 1.0, 0.0):
        contact.dose(routine_drugs(keys))
        contact.site.counts.doses_at_visits += 1


class ReactiveVisits(Mechanism):
    class Keys(Settings):
        reactive_people: float = key(
            0.0,
            Number(0, 10_000),
            "People visited around a reported case, from the campaign's start.",
            Acts.IN_CAMPAIGN,
        )
        reactive_share: float = key(
            1.0, SHARE, "Share of reported cases that lead to a visit.", Acts.IN_CAMPAIGN
        )
        reactive_targeting: float = key(
            1.0,
            Number(0, 1000),
            "How many times likelier than by chance a carrier is to be among those visited.",
            Acts.IN_CAMPAIGN,
        )
        reactive_strategy: str = key(
            "test_and_treat",
            Choice(("test_and_treat", "mda")),
            "Whether a visit treats those who test positive, or everybody.",
            Acts.IN_CAMPAIGN,
        )

    counters = ("visits", "doses_at_visits")
    uses = (Use("visit", "a reactive visit, without its tests and doses", "visits"),)

    @staticmethod
    def on_case(person: Person, keys: Scenario) -> None:
        if person.site.campaign_has_begun and person.chance(keys.reactive_share):
            person.site.counts.visits += 1
            person.visit_others(keys.reactive_people, keys.reactive_targeting, attend_to)

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        return keys.reactive_people > 0 and keys.reactive_share > 0

    @staticmethod
    def first_act(scenario: Scenario) -> float:
        return burn_in_end(scenario) if ReactiveVisits.is_on(scenario) else math.inf

    @classmethod
    def prices_needed(cls, scenario: Scenario, rounds: int) -> tuple[str, ...]:
        if not cls.is_on(scenario):
            return ()
        tests = scenario.reactive_strategy == "test_and_treat"
        return ("visit", "dose", "test") if tests else ("visit", "dose")

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        return () if scenario.reactive_people else tuple(ReactiveVisits.Keys.model_fields)

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        if not scenario.reactive_people:
            return {}
        used = {"radical_cure_ineligible": Acts.IN_CAMPAIGN}
        if scenario.reactive_strategy == "test_and_treat":
            used["test_sensitivity"] = Acts.IN_CAMPAIGN
        return used

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        seeking = scenario.care_seeking or scenario.new_care_seeking
        reported = scenario.symptomatic_share and seeking and scenario.reporting_rate
        if scenario.reactive_people and not reported:
            return "No case is reported, so there are no reactive visits; set preset: field."
        return ""

    outputs = (count("visits", "reactive visits", individual=True),)
    topic = "Reactive visits"
    assumption = """
        {% if reactive_people %}Where visits are added, {{ reactive_share }} of reported cases lead
        to a visit to {{ reactive_people }} people.
        {% if reactive_targeting.values != [1] %}A carrier is {{ reactive_targeting }} times as
        likely to be among them as by chance.{% else %}They are no likelier than others at risk to
        carry parasites.{% endif %}
        {% if "test_and_treat" in reactive_strategy %}Those who test positive get routine treatment
        {%- if "mda" in reactive_strategy %}; where reactive_strategy is mda, they all do
        {%- endif %}.{% else %}They all get routine treatment.{% endif %}
        {% else %}No visits around cases are added.{% endif %}
    """
