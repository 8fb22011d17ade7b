"""Nets and sprays wear out, and are replaced."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.vector_control import VectorControl

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_DAYS = Number(1, limits.DAYS, "days")


class WaningNets(Mechanism):
    class Keys(Settings):
        vector_control_half_life_days: float | None = key(
            None,
            _DAYS,
            "Time in which the cut in mosquitoes halves. It does not decay if not given.",
            Acts.IN_CAMPAIGN,
            mean_field=True,
        )
        vector_control_every_days: float | None = key(
            None,
            _DAYS,
            "How often the cut is restored. Never if not given.",
            Acts.IN_CAMPAIGN,
            mean_field=True,
            lower_is_more=True,
        )

    @staticmethod
    def mosquito_cut(scenario: Scenario, days: Floats, so_far: Floats) -> Floats:
        half_life = scenario.vector_control_half_life_days
        if half_life is None or not so_far.any():
            return so_far
        age = np.maximum(days - VectorControl.first_act(scenario), 0)
        if every := scenario.vector_control_every_days:
            age -= every * np.floor(age / every)
        return so_far * np.exp2(-age / half_life)

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        if not scenario.vector_control:
            return tuple(WaningNets.Keys.model_fields)
        return () if scenario.vector_control_half_life_days else ("vector_control_every_days",)

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        replaced = scenario.vector_control and scenario.vector_control_every_days
        if replaced and not scenario.vector_control_half_life_days:
            return (
                "vector_control_every_days has no effect, since the cut does not decay; "
                "set vector_control_half_life_days."
            )
        return ""

    topic = "Wear of nets"
    assumption = """
        {% if vector_control_half_life_days %}{% if None in vector_control_half_life_days %}Where
        nets wear out, the{% else %}The{% endif %} cut in mosquitoes halves in
        {{ vector_control_half_life_days }} days, and is
        {% if vector_control_every_days %}restored every
        {{ vector_control_every_days.otherwise("never", " days") }}.
        {% else %}never restored.{% endif %}
        {% elif vector_control %}Nets never wear out, which flatters them.
        {% else %}No nets are added.{% endif %}
    """
