"""A place and a campaign: the mechanisms' keys, and what follows from their declarations."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from vivax_mda.basics.arguments import argument
from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import YEAR, Choice
from vivax_mda.basics.ranges import Range, read_range
from vivax_mda.basics.settings import Acts, Key, declared, key
from vivax_mda.model.mechanisms import MECHANISMS, AllKeys, with_hook
from vivax_mda.model.mechanisms.place import PAPER_M0
from vivax_mda.model.presets import PRESETS

KEYS = {name: key for mechanism in MECHANISMS for name, key in declared(mechanism.Keys).items()}
DEFAULTS = {name: key.default for name, key in KEYS.items()}
# Several ways to say one thing. A later layer of a study that gives one withdraws the others.
ALTERNATIVES = {
    key.sets: tuple(name for name in KEYS if KEYS[name].sets == key.sets)
    for key in KEYS.values()
    if key.sets
}


class Scenario(AllKeys):
    """A place and a campaign. Rates are per day, and the defaults are the paper's.

    Immutable and validated; `docs/study.md` describes every key.
    """

    preset: str = key(
        "paper", Choice(tuple(PRESETS)), "A set of defaults, which any other key overrides."
    )

    def __init__(self, /, **keys: Any) -> None:
        given = {*keys}
        if "preset" in keys:
            preset = preset_keys(argument("preset", keys["preset"], Choice(tuple(PRESETS))))
            keys = layered(medians(preset), keys)
        if all(keys.get(name) is None for name in ALTERNATIVES["transmission"]):
            keys["m0"] = PAPER_M0
        super().__init__(**keys)
        self.__pydantic_fields_set__.intersection_update(given)

    def replace(self, **changes: Any) -> "Scenario":
        """A validated copy with some keys changed. Keys that set one thing displace each other."""
        return Scenario(
            **layered({name: getattr(self, name) for name in self.model_fields_set}, changes)
        )

    def _conflicts(self) -> list[str]:
        problems = [fault for mechanism in MECHANISMS for fault in mechanism.conflicts(self)]
        problems += [
            f"adaptable: {name}: {unknown_key(name, KEYS)}"
            for name in self.adaptable
            if name not in KEYS
        ]
        for what, names in ALTERNATIVES.items():
            if len(given := [n for n in names if getattr(self, n) != DEFAULTS[n]]) > 1:
                problems.append(
                    f"{' and '.join(given)}: got both, expected one, since each sets the {what}"
                )
        return problems


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Merge scenario keys, later layers winning."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for names in ALTERNATIVES.values():
            if any(layer.get(name) is not None for name in names):
                merged = {name: value for name, value in merged.items() if name not in names}
        if "adaptable" in merged:  # what a later layer states is no longer the preset's guess
            merged["adaptable"] = tuple(
                name for name in merged["adaptable"] if name in merged and name not in layer
            )
        merged |= layer
    return merged


@cache
def preset_keys(preset: str) -> dict[str, Any]:
    """Some of them are ranges."""
    return {
        name: read_range(value, KEYS[name].read) or KEYS[name].read(value)
        for name, (value, _) in PRESETS[preset].items()
    }


def medians(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: quantile(name, value, 0.5) if isinstance(value, Range) else value
        for name, value in keys.items()
    }


@lru_cache(1 << 14)  # Sites share the draws of most keys.
def quantile(name: str, bounds: Range, level: float) -> Any:
    number = KEYS[name].number
    assert number, f"{name} is not a number"
    return bounds.quantile(level, number)


def keys_of(scenario: Scenario) -> dict[str, Any]:
    """Those that differ from the paper's."""
    values = vars(scenario)
    return {name: values[name] for name, default in DEFAULTS.items() if values[name] != default}


def keys_in(scenario: Scenario) -> Mapping[str, Key]:
    """The declarations, with the time from which each key matters in this scenario."""
    earlier = (each.brings_forward(scenario) for each in with_hook("brings_forward"))
    return _brought_forward(*(item for own in earlier for item in own.items()))


@cache
def _brought_forward(*earlier: tuple[str, Acts]) -> Mapping[str, Key]:
    keys = dict(KEYS)
    for name, acts in earlier:
        keys[name] = replace(keys[name], acts=min(keys[name].acts, acts))
    return keys


def only(scenario: Scenario, kept: Callable[[Key], bool]) -> Scenario:
    keys = keys_in(scenario)
    dropped = {name: DEFAULTS[name] for name in keys_of(scenario) if not kept(keys[name])}
    return scenario.model_copy(update=dropped | {"preset": "paper"})


def without_rounds(scenario: Scenario) -> Scenario:
    return only(scenario, lambda key: key.acts < Acts.AT_ROUNDS)


def without_campaign(scenario: Scenario) -> Scenario:
    """The place alone: what scenarios that can share a burn-in have in common."""
    return only(scenario, lambda key: key.acts <= Acts.BY_CHANCE)


def deterministic_only(scenario: Scenario) -> Scenario:
    """What the deterministic model, per person, depends on: by way of calibration, or itself."""
    return only(
        scenario,
        lambda key: (
            key.acts == Acts.AT_EQUILIBRIUM or (key.mean_field and key.acts != Acts.BY_CHANCE)
        ),
    )


def transmission_only(scenario: Scenario) -> Scenario:
    """What the equilibrium depends on."""
    return only(scenario, lambda key: key.acts == Acts.AT_EQUILIBRIUM)


def hosts_only(scenario: Scenario) -> Scenario:
    """How people respond to a force of infection, whatever the place."""
    return only(scenario, lambda key: key.acts == Acts.AT_EQUILIBRIUM and key.of_hosts)


@lru_cache(64)
def as_simulated(scenario: Scenario) -> Scenario:
    """With the preset's guesses adapted to the place's data."""
    if not scenario.adaptable:
        return scenario
    for mechanism in with_hook("adapt"):
        suited = mechanism.adapt(scenario)
        if changes := {name: suited[name] for name in suited if name in scenario.adaptable}:
            scenario = scenario.model_copy(update=changes)
    return scenario.model_copy(update={"adaptable": ()})


def in_campaign(scenario: Scenario) -> Scenario:
    """With the values that hold from the campaign's start."""
    for mechanism in with_hook("changes_at_start"):
        if changes := mechanism.changes_at_start(scenario):
            scenario = scenario.model_copy(update=changes)
    return scenario


def is_papers_place(scenario: Scenario) -> bool:
    return not unseen_by_deterministic_model(transmission_only(scenario))


@lru_cache(64)
def leaves_closure(scenario: Scenario) -> bool:
    """Whether a mechanism acts on people before the campaign, which the closure cannot know."""
    place = transmission_only(scenario)
    return any(mechanism.is_on(place) for mechanism in with_hook("on_bite", "on_new_brood"))


def idle_keys(scenario: Scenario) -> set[str]:
    """Those that change nothing here. A key that one mechanism leaves idle, another may use."""
    idle = {name for mechanism in MECHANISMS for name in mechanism.idle_keys(scenario)}
    return idle - {name for mechanism in MECHANISMS for name in mechanism.brings_forward(scenario)}


def unseen_by_deterministic_model(scenario: Scenario) -> tuple[str, ...]:
    """The keys in use that only the individual engine knows of."""
    used = keys_of(scenario).keys() - idle_keys(scenario)
    unseen = [name for name, key in KEYS.items() if name in used and not key.mean_field]
    return tuple(sorted(unseen, key=lambda name: name == "prophylaxis_days"))  # a public order


class Rates(NamedTuple):
    """A scenario's rates in the form that kernels take."""

    infecting: float  # a b
    exposing: float  # a c
    mosquito_death: float
    sporogony: float
    recovery: float
    activation: float
    hypnozoite_death: float
    per_bite: float
    importation: float  # per person and day
    p_blood: float
    p_rad: float


def rates_of(scenario: Scenario) -> Rates:
    return Rates(
        infecting=scenario.biting_rate * scenario.transmission_to_human,
        exposing=scenario.biting_rate * scenario.transmission_to_mosquito,
        mosquito_death=scenario.mosquito_death_rate,
        sporogony=scenario.sporogony_rate,
        recovery=scenario.recovery_rate,
        activation=scenario.activation_rate,
        hypnozoite_death=scenario.hypnozoite_death_rate,
        per_bite=scenario.hypnozoites_per_bite,
        importation=scenario.importation / (1000 * YEAR),
        p_blood=scenario.p_blood,
        p_rad=scenario.p_rad,
    )
