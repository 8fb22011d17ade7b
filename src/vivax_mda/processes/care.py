"""Illness, and the routine care that treats some of it."""

from typing import Any

import numpy as np

from vivax_mda.basics.quantities import SHARE, YEAR, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.compute.bulk import BIT_PATTERNS, fill_random, sift
from vivax_mda.compute.hashing import chance, chance_in, purpose, word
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
        tally, words = people.tally, people.words
        symptomatic = int(keys.symptomatic_share * (BIT_PATTERNS - 1))  # words up to this
        fill_random(words, tally.starting, this_step(people, _ILLNESS))
        ill = sift(people.batch, tally.starting, people.starting, words, symptomatic)
        sift(words, tally.starting, words, words, symptomatic)
        seeking = int((symptomatic + 1) * tally.care_seeking)
        soonest, spread = 2 * (tally.now + keys.treatment_delay_days / keys.step) + 1, 2 / seeking
        for each in range(np.uint64(ill)):
            slot = host_of(people.batch[each])
            if people.state[slot].treatment_due == 0:  # those who wait are passed over
                tally.illnesses += 1
                if words[each] < seeking:
                    due = people.state[slot].treatment_due = int(soonest + words[each] * spread)
                    book(people, slot, due // 2)

    @staticmethod
    def after_step(people: People, keys: Any) -> None:
        """Treatment comes between steps, on whichever side of the mosquitoes' meal is nearer."""
        tally, waiting, patients = people.tally, np.uint64(0), np.uint64(0)
        for slot in people.waiting[: tally.waiting]:
            waits = people.state[slot].treatment_due > 2 * tally.now + 1
            people.waiting[waiting] = people.batch[patients] = slot
            waiting, patients = waiting + np.uint64(waits), patients + np.uint64(not waits)
        tally.waiting = waiting
        for each in range(patients):
            slot, luck = people.batch[each], word(this_step(people, _TREATMENT), each)
            cleared = tally.now + (people.state[slot].treatment_due > 2 * tally.now)
            people.state[slot].treatment_due = 0
            tally.cases += chance(luck, 0) < keys.reporting_rate
            if chance(luck, 1) < keys.routine_p_blood and people.hosts[slot].clear_at > cleared:
                clear_blood_at(people, keys, slot, cleared)
            cured = (chance(luck, 2) < tally.routine_radical_cure) & is_eligible(people, keys, slot)
            kill_hypnozoites(people, slot, cured * people.hosts[slot].dormant)
            protected = int(keys.routine_prophylaxis_days / keys.step + chance_in(luck))
            protect(people, slot, tally.now + protected)
