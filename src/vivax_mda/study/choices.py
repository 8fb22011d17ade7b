"""An experiment's `options`: the named campaigns that a programme can choose between."""

from collections.abc import Callable
from typing import Any, NamedTuple

from vivax_mda.basics.quantities import shown
from vivax_mda.basics.settings import Acts
from vivax_mda.model.scenario import KEYS, Scenario, keys_in
from vivax_mda.study.document import Section

OWN_OPTIONS = ("rounds", "timing", "least_interval")


class Choice(NamedTuple):
    keys: dict[str, Any]  # of the scenario
    options: dict[str, Any]


def read_choices(
    value: object,
    shared: list[dict[str, Any]],
    read: Callable[[Section, str], dict[str, Any]],
    fault: Callable[[str], None],
) -> dict[str, Choice]:
    """`shared` has each set of scenario keys over which the options are laid, such as a site's.

    `read(section, trail)` gives the keys of a section, and `fault` takes a complaint.
    """
    named = _by_name(value)
    if not named:
        fault(f"got {shown(value)}, expected different names, each with its keys below it")
    choices = {}
    for name, section in named.items():
        if section is not None and not isinstance(section, Section):
            fault(f"{name}: got {shown(section)}, expected keys such as rounds: 3, or nothing")
            continue
        section = section or Section("")
        if isinstance(nested := section.pop("scenario", None), Section):
            section.overlay(nested)
        values = read(section, f"{name}.")
        keys = {key: value for key, value in values.items() if key not in OWN_OPTIONS}
        options = {key: values[key] for key in OWN_OPTIONS if key in values}
        options.setdefault("rounds", options["timing"].rounds if "timing" in options else 0)
        for key in keys:
            if not _is_of_campaign(key):
                # The place would be calibrated anew to the same data, which undoes the change.
                hint = "a key of the campaign, or this under 'vary:'"
                if f"new_{key}" in KEYS:
                    hint = f"new_{key}"
                fault(f"{name}.{key}: got a key that describes the place as it is, expected {hint}")
        if not options["rounds"] and values.get("rounds") is None:
            dosing = _keys_needing_rounds(keys, shared)
            if dosing or options["rounds"] is None:
                got = ", ".join(dosing) or "a timing"
                fault(f"{name}: got {got} and no rounds, expected rounds too")
        choices[name] = Choice(keys, options)
    return choices


def _is_of_campaign(key: str) -> bool:
    return key in KEYS and KEYS[key].acts >= Acts.IN_CAMPAIGN


def _keys_needing_rounds(keys: dict[str, Any], shared: list[dict[str, Any]]) -> list[str]:
    """Another measure may have a use for a key of the rounds, as visits have for their test."""
    needing = [key for key in keys if key in KEYS and KEYS[key].acts == Acts.AT_ROUNDS]
    for others in shared if needing else ():
        measures = {key: value for key, value in (others | keys).items() if _is_of_campaign(key)}
        used = keys_in(Scenario().model_copy(update=measures))
        needing = [key for key in needing if used[key].acts == Acts.AT_ROUNDS]
    return needing


def _by_name(value: object) -> dict[str, Any]:
    """A list of entries, each with a `name`, is as good as names with keys below them."""
    if isinstance(value, Section):
        return dict(value) if all(value) else {}
    if not isinstance(value, list) or not all(isinstance(each, Section) for each in value):
        return {}
    pairs = [
        (each.pop("name"), each) if "name" in each else next(iter(each.items()), ("", None))
        for each in value
    ]
    named = {str(name): keys for name, keys in pairs if name}
    return named if len(named) == len(value) else {}
