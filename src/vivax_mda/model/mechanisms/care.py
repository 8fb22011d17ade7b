"""Illness, and the routine care that treats some of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.quantities import SHARE, YEAR, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.outputs import averted, count
from vivax_mda.model.uses import Use
from vivax_mda.model.verbs import Brood, Drugs, Person, action

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_DAYS = Number(0, YEAR, "days")


@inline
def routine_drugs(keys: Scenario) -> Drugs:
    return Drugs(
        p_blood=keys.routine_p_blood,
        radical_cure=keys.routine_radical_cure,
        p_rad=1.0,
        prophylaxis_days=keys.routine_prophylaxis_days,
    )


@action
def treat_patient(patient: Person, keys: Scenario) -> None:
    """Treatment comes when it is due, even if the brood has cleared by then."""
    patient.treat(routine_drugs(keys))
    if patient.chance(keys.reporting_rate):
        patient.report_case()


class Care(Mechanism):
    class Keys(Settings):
        symptomatic_share: float = key(0.0, SHARE, "Chance that a new brood makes its host ill.")
        care_seeking: float = key(0.0, SHARE, "Chance that an illness is diagnosed and treated.")
        treatment_delay_days: float = key(3.0, _DAYS, "From the brood's start to its treatment.")
        routine_p_blood: float = key(1.0, SHARE, "Chance that treatment clears all the broods.")
        routine_radical_cure: float = key(
            0.0, SHARE, "Chance that it clears all the hypnozoites of an eligible person."
        )
        routine_prophylaxis_days: float = key(0.0, _DAYS, "How long treatment protects.")

    @staticmethod
    def on_new_brood(person: Person, brood: Brood, keys: Scenario) -> None:
        if person.chance(keys.symptomatic_share * brood.virulence) and not person.awaits(
            treat_patient
        ):
            person.fall_ill()
            if person.chance(keys.care_seeking):
                person.after(keys.treatment_delay_days, treat_patient)

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        return keys.symptomatic_share > 0

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        if scenario.routine_radical_cure:
            return {"radical_cure_ineligible": Acts.AT_EQUILIBRIUM}
        return {}

    uses = (Use("case", "a patient treated in routine care", "treatments", is_routine=True),)
    outputs = (
        count("illnesses", "illnesses", over_time=True, individual=True),
        count("cases", "reported cases", over_time=True, individual=True),
        averted(
            "cases_averted", "reported cases fewer than with no campaign", "cases", individual=True
        ),
        averted(
            "illnesses_averted",
            "illnesses fewer than with no campaign",
            "illnesses",
            individual=True,
        ),
    )
    topic = "Illness and care"
    assumption = """
        {% if symptomatic_share %}A new infection or relapse causes illness with chance
        {{ symptomatic_share }}{% if clinical_immunity_years %} in somebody with no immunity
        {%- endif %}, and {{ care_seeking }} of illnesses are treated, after
        {{ treatment_delay_days }} days. Treatment clears the blood with chance
        {{ routine_p_blood }} and an eligible person's liver with chance {{ routine_radical_cure }},
        and protects for {{ routine_prophylaxis_days }} days.
        {% else %}Nobody falls ill or is treated outside a round.{% endif %}
    """
