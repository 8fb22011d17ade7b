"""Immunity lowers the density of parasites, and the chance of illness.

It follows the bites that a person could expect, not those that they had. So it is one table for
the site, of the years of exposure x by age and exposure, and nobody needs a state for it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.surveillance import reported_share, yearly_cases
from vivax_mda.model.population import AGE_CLASSES, AGE_EDGES, EXPOSURE_CLASSES
from vivax_mda.model.trends import past_peak
from vivax_mda.model.verbs import Brood, Person, Site

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_YEARS = Number(0.01, 1000)
_QUARTER = 0.25  # years
# The preset's clinical immunity gives way above so many illnesses a person at risk and year,
# counted as if every brood of somebody with no immunity caused one.
_MOST_ILLNESSES = 0.5


@inline
def remaining(years_of_exposure: float, years_for_half: float) -> float:
    """The part of an effect that immunity leaves: K in docs/field.md."""
    return years_for_half**3 / (years_for_half**3 + years_of_exposure**3)


@inline
def _gain_and_lose(site: Site, keys: Scenario) -> None:
    """A quarter's step of ∂x/∂t + ∂x/∂a = f / (f + 1) - x / τ, with x = 0 at birth."""
    years, waning = site.state.years_of_exposure, 1 / keys.immunity_lasts_years
    exposures, imported_force = site.exposure_by_class, site.imported_force
    for age in range(AGE_CLASSES - 1, -1, -1):
        ageing = 1 / (AGE_EDGES[age + 1] - AGE_EDGES[age])
        local_force = site.biting_by_age[age] * site.local_force
        for exposure in range(EXPOSURE_CLASSES):
            force = exposures[exposure] * local_force + imported_force
            younger, older = years[age, exposure], years[age + 1, exposure]
            change = force / (force + 1) - waning * (younger + older) / 2
            years[age + 1, exposure] += _QUARTER * (change - ageing * (older - younger))


@inline
def _take_effect(state: Any, keys: Scenario) -> None:
    """Work out what immunity leaves of a brood in the coming quarter."""
    table, floor = state.years_of_exposure, keys.immunity_floor
    clinical, parasite = keys.clinical_immunity_years, keys.parasite_immunity_years
    for age in range(AGE_CLASSES):
        for exposure in range(EXPOSURE_CLASSES):
            years = (table[age, exposure] + table[age + 1, exposure]) / 2
            virulence = 1.0 if clinical is None else remaining(years, clinical)
            density = 1.0 if parasite is None else remaining(years, parasite)
            state.virulence_left[age, exposure] = virulence
            state.density_left[age, exposure] = floor + (1 - floor) * density


class Immunity(Mechanism):
    class Keys(Settings):
        parasite_immunity_years: float | None = key(
            None, _YEARS, "Years of exposure at which immunity has half its effect on density."
        )
        clinical_immunity_years: float | None = key(
            None, _YEARS, "Years of exposure at which immunity halves the chance of illness."
        )
        immunity_floor: float = key(
            0.2, Number(0.01, 1, "share"), "The least relative density that immunity leads to."
        )
        immunity_lasts_years: float = key(
            20.0, Number(1, 1000), "Mean time for which a year of exposure counts (τ)."
        )

    site_state = {
        "years_of_exposure": (float, (len(AGE_EDGES), EXPOSURE_CLASSES)),
        "virulence_left": (float, (AGE_CLASSES, EXPOSURE_CLASSES)),
        "density_left": (float, (AGE_CLASSES, EXPOSURE_CLASSES)),
    }

    @staticmethod
    def on_new_brood(person: Person, brood: Brood, keys: Scenario) -> None:
        state, age, exposure = person.site.state, person.age_class, person.exposure_class
        brood.virulence *= state.virulence_left[age, exposure]
        brood.density *= state.density_left[age, exposure]

    @staticmethod
    def on_quarter(site: Site, keys: Scenario) -> None:
        _gain_and_lose(site, keys)
        _take_effect(site.state, keys)

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        return bool(keys.parasite_immunity_years or keys.clinical_immunity_years)

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        return () if Immunity.is_on(scenario) else ("immunity_floor", "immunity_lasts_years")

    @staticmethod
    def adapt(scenario: Scenario) -> dict[str, Any]:
        """Some places report more cases than people as immune as the preset's could have."""
        reported = reported_share(scenario)
        if not (scenario.clinical_immunity_years and reported):
            return {}
        # Immunity was gained when there was most malaria, and those people did fall ill.
        peak = past_peak(scenario.trend)
        illnesses = peak * yearly_cases(scenario) / people_at_risk(scenario) / reported
        slower = max(illnesses / _MOST_ILLNESSES, 1)
        return {"clinical_immunity_years": scenario.clinical_immunity_years * slower}

    topic = "Immunity"
    assumption = """
        {% if clinical_immunity_years %}After {{ clinical_immunity_years }} years of constant
        exposure, an infection is half as likely to cause illness.
        {% if "clinical_immunity_years" in adaptable.listed %}That time is lengthened at a site
        that reports more cases than such immunity would allow.{% endif %}{% endif %}
        {% if parasite_immunity_years %}Immunity makes infections shorter and less infectious. At
        its strongest it leaves {{ immunity_floor }} of their length and of their infectiousness,
        and it has half its effect after {{ parasite_immunity_years }} years of constant exposure.
        {% endif %}
        {% if clinical_immunity_years or parasite_immunity_years %}People who are seldom bitten
        gain it slowly, and it wanes over about {{ immunity_lasts_years }} years.
        {% else %}Nobody is immune.{% endif %}
    """
