"""A bite leaves a geometric number of hypnozoites. Each activates, starting a brood, or dies."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.outputs import count

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


class Relapse(Mechanism):
    class Keys(Settings):
        activation_rate: float = key(
            1 / 332, Number(0, 0.2, "rate"), "Hypnozoite activation (α).", mean_field=True
        )
        hypnozoite_death_rate: float = key(
            1 / 425, Number(0, 1, "rate"), "Hypnozoite death (μ).", mean_field=True
        )
        hypnozoites_per_bite: float = key(
            8.5, Number(0, 50), "Mean hypnozoites from a bite (ν).", mean_field=True
        )

    outputs = (count("relapses", "relapses", variable="relapse_share", per="infections"),)
    topic = "Relapse"
    assumption = (
        "A bite leaves {{ hypnozoites_per_bite }} hypnozoites on average. Each activates at "
        "{{ activation_rate }} and dies at {{ hypnozoite_death_rate }} a day."
    )

    @staticmethod
    def conflicts(scenario: Scenario) -> list[str]:
        activation, death = scenario.activation_rate, scenario.hypnozoite_death_rate
        if activation + death >= limits.SLOWEST_RATE:
            return []
        return [
            f"activation_rate and hypnozoite_death_rate: got {activation:g} and {death:g}, "
            f"expected a sum of at least {limits.SLOWEST_RATE:g} per day, "
            "or hypnozoites would pile up for ever"
        ]
