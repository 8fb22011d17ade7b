"""Illness, and the routine care that treats some of it."""

from typing import Any

from vivax_mda.basics.quantities import SHARE, YEAR, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.compute.hashing import chance, purpose, word
from vivax_mda.processes.base.outputs import averted, count
from vivax_mda.processes.base.people import (
    People,
    book,
    clear_blood_at,
    host_of,
    kill_hypnozoites,
    this_step,
)
from vivax_mda.processes.base.process import Process
from vivax_mda.processes.prophylaxis import protect
from vivax_mda.processes.rounds import is_eligible

_ILLNESS, _TREATMENT = purpose("illness"), purpose("treatment")
_DAYS = Number(0, YEAR, "days")


class Care(Process):
    class Keys(Settings):
        symptomatic_share: float = key(0.0, SHARE, "Chance that a new brood makes its host ill.")
        care_seeking: float = key(0.0, SHARE, "Chance that an illness is diagnosed and treated.")
        treatment_delay_days: float = key(3.0, _DAYS, "From the brood's start to its treatment.")
        routine_p_blood: float = key(1.0, SHARE, "Chance that treatment clears all the broods.")
        routine_radical_cure: float = key(
            0.0, SHARE, "Chance that it clears all the hypnozoites of an eligible person."
        )
        routine_prophylaxis_days: float = key(0.0, _DAYS, "How long treatment protects.")

    person = {"treatment_due": "int32"}  # in half steps; 0 if there is none
    counters = ("illnesses", "cases")
    settings = ("care_seeking", "routine_radical_cure")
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
        {{ symptomatic_share }}, and {{ care_seeking }} of illnesses are treated, after
        {{ treatment_delay_days }} days. Treatment clears the blood with chance
        {{ routine_p_blood }} and an eligible person's liver with chance {{ routine_radical_cure }},
        and protects for {{ routine_prophylaxis_days }} days.
        {% else %}Nobody falls ill or is treated outside a round.{% endif %}
    """

    @staticmethod
    def brings_forward(scenario: Any) -> dict[str, Acts]:
        return (
            {"radical_cure_ineligible": Acts.AT_EQUILIBRIUM}
            if scenario.routine_radical_cure
            else {}
        )

    @staticmethod
    def leaves_closure(scenario: Any) -> bool:
        return bool(scenario.symptomatic_share * scenario.care_seeking)

    @staticmethod
    def at_step(people: People, keys: Any) -> None:
        people.tally.care_seeking = keys.care_seeking
        people.tally.routine_radical_cure = keys.routine_radical_cure

    @staticmethod
    def at_new_broods(people: People, keys: Any) -> None:
        if keys.symptomatic_share == 0:
            return
        tally, stream, illnesses = people.tally, this_step(people, _ILLNESS), 0
        seeking = keys.symptomatic_share * tally.care_seeking
        delay = keys.treatment_delay_days / keys.step
        for brood in range(tally.starting):
            luck, slot = chance(stream, brood), host_of(people, brood)
            luck += people.state[slot].treatment_due  # so that those who wait are passed over
            illnesses += luck < keys.symptomatic_share
            if luck < seeking:
                due = tally.now + luck / seeking + delay
                people.state[slot].treatment_due = int(2 * due) + 1
                book(people, slot, int(due))
        tally.illnesses += illnesses

    @staticmethod
    def after_step(people: People, keys: Any) -> None:
        """Treatment comes between steps, on whichever side of the mosquitoes' meal is nearer."""
        tally, still_waiting = people.tally, 0
        for slot in people.waiting[: tally.waiting]:
            after_meal = people.state[slot].treatment_due - 2 * tally.now
            if after_meal > 1:
                people.waiting[still_waiting] = slot
                still_waiting += 1
                continue
            luck = word(this_step(people, _TREATMENT), people.names[slot])
            cleared = tally.now + (after_meal > 0)
            people.state[slot].treatment_due = 0
            tally.cases += chance(luck, 0) < keys.reporting_rate
            if chance(luck, 1) < keys.routine_p_blood and people.clear_at[slot] > cleared:
                clear_blood_at(people, keys, slot, cleared)
            if chance(luck, 2) < tally.routine_radical_cure and is_eligible(people, keys, slot):
                kill_hypnozoites(people, slot, people.dormant[slot])
            protected = int(keys.routine_prophylaxis_days / keys.step + chance(luck, 3))
            protect(people, slot, tally.now + protected)
        tally.waiting = still_waiting
