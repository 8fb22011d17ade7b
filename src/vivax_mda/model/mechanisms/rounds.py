"""A round: whom it reaches, and what drugs they get."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.quantities import SHARE, YEAR, Number, listed, refusal
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.testing import is_selected
from vivax_mda.model.verbs import Drugs, Person, Round, trait

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_RELUCTANCE = trait("reluctance")
_AGE = Number(0, 120)


class _Coverage:
    number = SHARE  # each value

    def __str__(self) -> str:
        return f"{SHARE}, or a list with one for each round"

    def __call__(self, value: object) -> float | tuple[float, ...]:
        shares = tuple(map(SHARE, listed(value)))
        if not shares:
            raise refusal(value, str(self))
        return shares if len(shares) > 1 else shares[0]


class Rounds(Mechanism):
    class Keys(Settings):
        p_blood: float = key(
            0.9,
            SHARE,
            "Chance that a dose clears the blood stage.",
            Acts.AT_ROUNDS,
            mean_field=True,
        )
        p_rad: float = key(
            0.9,
            SHARE,
            "Chance that a dose kills a given hypnozoite. Trials report `radical_cure_success`.",
            Acts.AT_ROUNDS,
            mean_field=True,
        )
        radical_cure_success: float = key(
            1.0,
            SHARE,
            "Chance that a course of radical cure works at all in an eligible person.",
            Acts.AT_ROUNDS,
        )
        coverage: float | tuple[float, ...] = key(
            1.0, _Coverage(), "Share reached in a round.", Acts.AT_ROUNDS
        )
        coverage_correlation: float = key(
            0.0,
            SHARE,
            "0: each round reaches people at random. 1: always the same people (ρ).",
            Acts.AT_ROUNDS,
            lower_is_more=True,
        )
        radical_cure_ineligible: float = key(
            0.0,
            SHARE,
            "Share who get only the blood-stage drug.",
            Acts.AT_ROUNDS,
            lower_is_more=True,
        )
        prophylaxis_days: float = key(
            0.0,
            Number(0, 10 * YEAR, "days"),
            "How long a dose suppresses new blood-stage infections.",
            Acts.AT_ROUNDS,
        )
        youngest_dosed: float | None = key(
            None,
            _AGE,
            "A round leaves out people below this age, in years.",
            Acts.AT_ROUNDS,
            lower_is_more=True,
        )
        oldest_dosed: float | None = key(
            None, _AGE, "A round leaves out people above this age, in years.", Acts.AT_ROUNDS
        )

    @staticmethod
    def on_round(person: Person, round: Round, keys: Scenario) -> None:
        if (
            is_of_age(person, keys)
            and is_reached(person, round, keys)
            and is_selected(person, keys)
        ):
            drugs = Drugs(
                p_blood=keys.p_blood,
                radical_cure=keys.radical_cure_success,
                p_rad=keys.p_rad,
                prophylaxis_days=keys.prophylaxis_days,
            )
            person.dose(drugs)

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        return True

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        everybody = all(share == 1 for share in listed(scenario.coverage))
        return ("coverage", "coverage_correlation") if everybody else ()

    @staticmethod
    def conflicts(scenario: Scenario) -> list[str]:
        youngest, oldest = ages_dosed(scenario)
        if youngest < oldest:
            return []
        return [
            f"youngest_dosed and oldest_dosed: got {youngest:g} and {oldest:g}, "
            "expected the first to be below the second"
        ]

    topic = "Rounds"
    assumption = """
        Coverage is {{ coverage }}, with a correlation between rounds of {{ coverage_correlation }}.
        A dose clears the blood stage with chance {{ p_blood }}. The share who cannot take radical
        cure is {{ radical_cure_ineligible }}; in the rest it works with chance
        {{ radical_cure_success }}, and then kills each hypnozoite with chance {{ p_rad }}. Trials
        report the first of these two chances, not the second. A dose protects for
        {{ prophylaxis_days }} days.
        {% if youngest_dosed %}Nobody under {{ youngest_dosed }} years is dosed.{% endif %}
        {% if oldest_dosed %}Nobody over {{ oldest_dosed }} years is dosed.{% endif %}
    """


@inline
def is_of_age(person: Person, keys: Scenario) -> bool:
    if keys.youngest_dosed is not None and person.age < keys.youngest_dosed:
        return False
    return keys.oldest_dosed is None or person.age <= keys.oldest_dosed


@inline
def is_reached(person: Person, round: Round, keys: Scenario) -> bool:
    """Reluctance is fixed for life, and the rest is drawn anew in each round."""
    if round.coverage_score == math.inf:
        return True
    lasting = math.sqrt(keys.coverage_correlation) * person.score(_RELUCTANCE)
    passing = math.sqrt(1 - keys.coverage_correlation) * person.normal()
    return lasting + passing < round.coverage_score


def coverage_score(coverage: float) -> float:
    return NormalDist().inv_cdf(coverage) if coverage < 1 else math.inf


def ages_dosed(scenario: Scenario) -> tuple[float, float]:
    oldest = scenario.oldest_dosed
    return scenario.youngest_dosed or 0, math.inf if oldest is None else oldest
