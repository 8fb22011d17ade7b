"""Read the keys of one section of a study file. A key that cannot be read is noted and left out."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from vivax_mda.basics.errors import closest, unknown_key
from vivax_mda.basics.quantities import shown
from vivax_mda.basics.settings import readers
from vivax_mda.model.scenario import ALTERNATIVES, DEFAULTS
from vivax_mda.study.document import Section
from vivax_mda.study.options import Header, Options
from vivax_mda.study.values import read_scenario_key

Readers = Mapping[str, Callable[[Any], Any]]
SCENARIO: Readers = {name: partial(read_scenario_key, name) for name in (*DEFAULTS, "preset")}
HEADER = readers(Header)
OPTIONS = readers(Options)


class KeyReader:
    """A `trail` is the path to a section as messages show it, such as `experiments.nets.`."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.notices: list[str] = []

    def fault(self, section: Section, trail: str, name: str, message: object) -> None:
        self.problems.append(f"{section.place(name)}: {trail}{name}: {message}")

    def section(self, parent: Section, name: str, trail: str) -> Section:
        value = parent.get(name)
        if value is not None and not isinstance(value, Section):
            self.fault(parent, trail, name, f"got {shown(value)}, expected indented keys below it")
        return value if isinstance(value, Section) else Section(parent.place(name))

    def keys(
        self, section: Section, trail: str, readers: Readers, nested: Sequence[str] = ()
    ) -> dict[str, Any]:
        """The keys that could be read. The `nested` ones are allowed, and left to the caller."""
        values = {}
        for name, value in section.items():
            if name in readers:
                try:
                    values[name] = readers[name](value)
                except ValueError as error:
                    self.fault(section, trail, name, error)
            elif name not in nested:
                self.fault(section, trail, name, _misplaced(name, [*readers, *nested]))
        for names in ALTERNATIVES.values():
            given = [name for name in names if values.get(name) is not None]
            for other in given[1:]:
                message = f"got both {given[0]} and {other}, expected one of them"
                self.fault(section, trail, other, message)
                del values[other]
        return values

    def scenario(self, parent: Section, trail: str) -> dict[str, Any]:
        return self.keys(self.section(parent, "scenario", trail), f"{trail}scenario.", SCENARIO)


def _misplaced(name: str, known: list[str]) -> str:
    if name in {"people", "population"}:
        return "unknown key; did you mean 'humans'?"
    if name in SCENARIO and name not in known:
        return "a scenario key; move it under 'scenario:', or under 'vary:' with a list"
    if name in OPTIONS or name in HEADER:
        return "cannot stand here; move it to the top of the study"
    if closest(name, known) is None and (match := closest(name, SCENARIO)):
        return f"unknown key; did you mean '{match}', under 'scenario:'?"
    return unknown_key(name, known)
