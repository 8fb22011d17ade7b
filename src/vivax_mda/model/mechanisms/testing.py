"""A round may test the people whom it reaches, and dose only the positives."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.quantities import SHARE, YEAR, Choice, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.verbs import Person

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


@inline
def is_selected(person: Person, keys: Scenario) -> bool:
    if keys.strategy == "mda":
        return True
    days = keys.serology_days if keys.strategy == "serology" else 0.0
    return person.test(keys.test_sensitivity, keys.test_specificity, days)


def selected_if_uninfected(scenario: Scenario) -> float:
    """The chance of the above for somebody who has had no brood lately."""
    return 1.0 if scenario.strategy == "mda" else 1 - scenario.test_specificity


class Testing(Mechanism):
    class Keys(Settings):
        strategy: str = key(
            "mda",
            Choice(("mda", "test_and_treat", "serology")),
            "Dose all who are reached, those with a brood now, or those with one lately.",
            Acts.AT_ROUNDS,
        )
        test_sensitivity: float = key(1.0, SHARE, "Of a round's test.", Acts.AT_ROUNDS)
        test_specificity: float = key(1.0, SHARE, "Of a round's test.", Acts.AT_ROUNDS)
        serology_days: float = key(
            270.0,
            Number(0, 10 * YEAR, "days"),
            "How far back a brood shows in serology.",
            Acts.AT_ROUNDS,
        )

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        if scenario.strategy == "mda":
            return "test_sensitivity", "test_specificity", "serology_days"
        return () if scenario.strategy == "serology" else ("serology_days",)

    @staticmethod
    def remembered_days(scenario: Scenario) -> float:
        return scenario.serology_days if scenario.strategy == "serology" else 0

    topic = "Tests"
    assumption = """
        {% if "test_and_treat" in strategy %}Test-and-treat looks for blood-stage
        infection.{% endif %}
        {% if "serology" in strategy %}Serology looks for blood-stage infection in the last
        {{ serology_days }} days.{% endif %}
        {% if "test_and_treat" in strategy or "serology" in strategy %}Tests have sensitivity
        {{ test_sensitivity }} and specificity {{ test_specificity }}.{% endif %}
    """
