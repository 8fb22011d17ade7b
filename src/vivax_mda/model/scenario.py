"""A place and a campaign: the processes' keys, and what follows from their declarations."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from vivax_mda.basics.quantities import YEAR
from vivax_mda.basics.settings import Acts, Key, declared
from vivax_mda.processes import PROCESSES, AllKeys
from vivax_mda.processes.place import PAPER_M0

KEYS = {name: key for process in PROCESSES for name, key in declared(process.Keys).items()}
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

    def __init__(self, /, **keys: Any) -> None:
        if all(keys.get(name) is None for name in ALTERNATIVES["transmission"]):
            keys["m0"] = PAPER_M0
        super().__init__(**keys)

    def replace(self, **changes: Any) -> "Scenario":
        """A validated copy with some keys changed. Keys that set one thing displace each other."""
        return Scenario(**layered(self.__dict__, changes))

    def _conflicts(self) -> list[str]:
        problems = [fault for process in PROCESSES for fault in process.Keys._conflicts(self)]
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
        merged |= layer
    return merged


def keys_of(scenario: Scenario) -> dict[str, Any]:
    """Those that differ from the paper's."""
    return {name: value for name, value in scenario.__dict__.items() if value != DEFAULTS[name]}


def only(scenario: Scenario, kept: Callable[[Key], bool]) -> Scenario:
    dropped = {name: DEFAULTS[name] for name in keys_of(scenario) if not kept(KEYS[name])}
    return scenario.model_copy(update=dropped)


def without_rounds(scenario: Scenario) -> Scenario:
    return only(scenario, lambda key: key.acts < Acts.AT_ROUNDS)


def without_campaign(scenario: Scenario) -> Scenario:
    """The place alone: what scenarios that can share a burn-in have in common."""
    return only(scenario, lambda key: key.acts <= Acts.BY_CHANCE)


def deterministic_only(scenario: Scenario) -> Scenario:
    """What the deterministic model, per person, depends on."""
    return only(scenario, lambda key: key.mean_field and key.acts != Acts.BY_CHANCE)


def transmission_only(scenario: Scenario) -> Scenario:
    """What the equilibrium depends on."""
    return only(scenario, lambda key: key.acts == Acts.AT_EQUILIBRIUM)


def unseen_by_deterministic_model(scenario: Scenario) -> tuple[str, ...]:
    """The keys in use that only the individual engine knows of."""
    idle = {name for process in PROCESSES for name in process.idle_keys(scenario)}
    used = keys_of(scenario).keys() - idle
    return tuple(name for name, key in KEYS.items() if name in used and not key.mean_field)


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
