"""What a mechanism can declare. docs/design.md shows how to write one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.settings import Acts, Settings, declared
from vivax_mda.model.outputs import Outcome, Output
from vivax_mda.model.uses import Use
from vivax_mda.model.verbs import Bite, Brood, Person, Round, Site

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario
    from vivax_mda.model.start import Start


class Run(NamedTuple):
    """What an engine simulates."""

    scenario: Scenario
    start: Start
    rounds: tuple[tuple[int, float], ...]  # the day and the coverage of each
    months: int  # twelfths of a year from day 0, up to the end of the run or beyond it


class Normals(Protocol):
    """Standard normal numbers, by replicate and place in a row. A longer row only adds to them."""

    def normal(self, name: str, count: int) -> Floats:
        """Each site has its own."""

    def shared_normal(self, name: str, count: int) -> Floats:
        """All the sites of a study have the same."""


class Factors(NamedTuple):
    """On the calibrated values, by replicate and month from day 0."""

    mosquitoes: Floats | float = 1.0  # on their births
    imports: Floats | float = 1.0


class Mechanism:
    """A part of the model. It overrides what it needs, and the rest does nothing."""

    Keys: ClassVar[type[Settings]]
    person_state: ClassVar[Mapping[str, Any]] = {}  # NumPy types, for `person.state`
    site_state: ClassVar[Mapping[str, Any]] = {}  # for `site.state`
    counters: ClassVar[tuple[str, ...]] = ()  # for `site.counts`
    outputs: ClassVar[tuple[Output, ...]] = ()
    uses: ClassVar[tuple[Use, ...]] = ()  # what has a price
    topic: ClassVar[str] = ""
    assumption: ClassVar[str] = ""  # for the report: a Jinja template of the keys' values

    # What happens to one person. These hooks are compiled into the individual engine.

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        """Whether the hooks are called. By default they are if any of its keys is set."""
        return any(getattr(keys, name) != key.default for name, key in declared(cls.Keys).items())

    @staticmethod
    def on_bite(person: Person, bite: Bite, keys: Scenario) -> None:
        """An infectious bite, local or imported, has fallen on them."""

    @staticmethod
    def on_new_brood(person: Person, brood: Brood, keys: Scenario) -> None:
        """A brood takes hold. One that prophylaxis suppresses does not get here."""

    @staticmethod
    def on_case(person: Person, keys: Scenario) -> None:
        """They are reported as a case."""

    @staticmethod
    def on_round(person: Person, round: Round, keys: Scenario) -> None:
        """A round is given. `Doses` counts for the people who have no parasites."""

    @staticmethod
    def on_quarter(site: Site, keys: Scenario) -> None:
        """A quarter of a year has passed. A run's start goes through eighty years of these."""

    # What happens to the whole place. These hooks are plain NumPy.

    @staticmethod
    def mosquito_cut(scenario: Scenario, days: Floats, so_far: Floats) -> Floats:
        """The share of mosquitoes' births that is prevented, given earlier mechanisms' cut.

        A mechanism that starts a cut needs a `first_act` too.
        """
        return so_far

    @staticmethod
    def monthly_factors(run: Run, random: Normals) -> Factors:
        """Good and bad times. All the campaigns of a place meet the same."""
        return Factors()

    @staticmethod
    def changes_at_start(scenario: Scenario) -> dict[str, Any]:
        """Keys that take other values when the campaign starts."""
        return {}

    @staticmethod
    def after_run(outcome: Outcome, run: Run) -> None:
        """Add series to the outcome of either engine."""

    # What the planner and the reader of studies need to know.

    @staticmethod
    def first_act(scenario: Scenario) -> float:
        """The day from which its keys that act in the campaign do so."""
        return math.inf

    @classmethod
    def prices_needed(cls, scenario: Scenario, rounds: int) -> tuple[str, ...]:
        """Those without which the cost is unknown. By default, its own if it ever acts."""
        acts = cls.first_act(scenario) < math.inf
        return tuple(use.price for use in cls.uses) if acts else ()

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        """Keys of other mechanisms that it makes matter earlier than they declare."""
        return {}

    @staticmethod
    def idle_keys(scenario: Scenario) -> tuple[str, ...]:
        """Its keys that change nothing here, whatever their values."""
        return ()

    @staticmethod
    def remembered_days(scenario: Scenario) -> float:
        """How long after their last brood a round's test can still tell people from the rest."""
        return 0

    @staticmethod
    def adapt(scenario: Scenario) -> dict[str, Any]:
        """Values that suit the place's data. Only keys that `adaptable` lists take them."""
        return {}

    @staticmethod
    def conflicts(scenario: Scenario) -> list[str]:
        """Faults that lie between keys."""
        return []

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        """A sentence, if its keys are unlikely to do what was meant."""
        return ""
