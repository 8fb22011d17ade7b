"""Long latency, as in temperate strains: a bite's hypnozoites may lie latent for months."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vivax_mda.basics.quantities import SHARE, YEAR, Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.verbs import Bite, Person

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_SHAPE = 36  # of the wait, which so varies by a sixth (White et al. 2014, doi:10.7554/eLife.04692)


class Latency(Mechanism):
    class Keys(Settings):
        latent_share: float = key(0.0, SHARE, "Chance that a bite's hypnozoites first lie latent.")
        latency_days: float = key(180.0, Number(0, 5 * YEAR, "days"), "The mean of that wait.")
        primary_share: float = key(1.0, SHARE, "Chance that a bite starts a primary infection.")

    @staticmethod
    def on_bite(person: Person, bite: Bite, keys: Scenario) -> None:
        if person.chance(keys.latent_share):
            bite.latent_days = person.gamma(_SHAPE, keys.latency_days)
        if not person.chance(keys.primary_share):
            bite.starts_brood = False

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        return keys.latent_share > 0 or keys.primary_share < 1

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        return () if scenario.latent_share else ("latency_days",)

    topic = "Latency"
    assumption = """
        {% if latent_share %}After {{ latent_share }} of bites, the hypnozoites lie latent for about
        {{ latency_days }} days before they can activate.{% else %}Hypnozoites can activate at once,
        as in tropical strains.{% endif %}
        {% if primary_share.values != [1] %}A bite starts an infection of the blood at once with
        chance {{ primary_share }}.{% endif %}
    """
