"""The courses that transmission may take under current care.

Each replicate gets a path for its local and its imported force of infection, as
`model/wandering.py` describes. Mosquitoes are then steered so that the expected local force would
follow that path if nothing were done. The engine adds its own chance, and any campaign's effect.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import SHARE, YEAR, Number, listed, refusal
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Factors, Mechanism, Normals, Run
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.immunity import Immunity
from vivax_mda.model.wandering import FEW_CASES, MANY_CASES, ByLevel, Course, paths

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario

_MOST_CASES_A_PERSON = 1.0  # at risk, in a year; no path goes higher


@dataclass(frozen=True)
class _ByLevel:
    """Reads one number for all levels of cases, or one for few and one for many."""

    number: Number

    def __str__(self) -> str:
        return f"{self.number}, or two: for {FEW_CASES} cases a year and for {MANY_CASES:,}"

    def __call__(self, value: object) -> float | tuple[float, ...]:
        numbers = tuple(map(self.number, listed(value)))
        if len(numbers) not in {1, 2}:
            raise refusal(value, str(self))
        return numbers[0] if len(numbers) == 1 else numbers


_DRIFT, _WANDERING, _EXCESS = _ByLevel(Number(-10, 10)), _ByLevel(Number(0, 2)), Number(-20, 20)


class Futures(Mechanism):
    class Keys(Settings):
        drift: float | tuple[float, ...] | None = key(
            None,
            _DRIFT,
            "Yearly change of the log of local cases from day 0, in place of `trend`. It fades.",
            Acts.BY_CHANCE,
        )
        wandering: float | tuple[float, ...] = key(
            0.0,
            _WANDERING,
            "Standard deviation of the lasting part of a year's random change in that log.",
            Acts.BY_CHANCE,
        )
        excess: float = key(
            0.0, _EXCESS, "The part of today's log of local cases that will pass.", Acts.BY_CHANCE
        )
        imported_drift: float | tuple[float, ...] | None = key(
            None, _DRIFT, "As `drift`, for imports.", Acts.BY_CHANCE
        )
        imported_wandering: float | tuple[float, ...] = key(
            0.0, _WANDERING, "As `wandering`, for imports.", Acts.BY_CHANCE
        )
        imported_excess: float = key(0.0, _EXCESS, "As `excess`, for imports.", Acts.BY_CHANCE)
        drift_doubt: float = key(
            0.0,
            Number(0, 2),
            "Standard deviation of a further drift, which all sites share in a replicate.",
            Acts.BY_CHANCE,
        )
        shared_wandering: float = key(
            0.0, SHARE, "Share of the wandering's variance that all sites share.", Acts.BY_CHANCE
        )

    @staticmethod
    def monthly_factors(run: Run, random: Normals) -> Factors:
        scenario, start = run.scenario, run.start
        if not (scenario.trend_goes_on or Futures.is_on(scenario)):
            return Factors()
        days = (np.arange(run.months) + 0.5) * YEAR / 12
        local, imported = np.ones((2, 1, run.months))
        if scenario.trend_goes_on:
            local = local * _from_today(run, start.growth, scenario.drift, days)
            imported = imported * _from_today(
                run, start.imported_growth, scenario.imported_drift, days
            )
        # Where the trends do not go on, the calibrated m0 is that of a future with no wandering.
        usual = 1.0 if scenario.trend_goes_on else start.mosquitoes_for(local, imported)
        if Futures.is_on(scenario):
            local_path, imported_path = _paths(run, random)
            local, imported = local * local_path, imported * imported_path
        return Factors(start.mosquitoes_for(local, imported) / usual, imported)

    @staticmethod
    def warning(scenario: Scenario, end_day: float) -> str:
        follows_trend = scenario.trend_goes_on and scenario.trend and scenario.drift is None
        if follows_trend and Immunity.is_on(scenario):
            return (
                "Immunity damps a trend that goes on: where the people at risk are often bitten, "
                "cases can change by less than half as much as the trend says."
            )
        return ""

    topic = "The future under current care"
    assumption = """
        {% if drift.values != [none] %}The logarithm of local cases drifts by {{ drift }} a year,
        less and less as time passes.{% endif %}
        {% if wandering %}Its lasting random steps have a standard deviation of {{ wandering }} a
        year, and passing spells come on top. Two figures are for 30 and for 3,000 cases a year. A
        site whose cases were fitted has its own version of these, and of its imports', in place of
        the preset's good and bad years. Every option meets the same futures.
        {% if parasite_immunity_years or clinical_immunity_years %}Where people are bitten enough to
        be immune, the simulated cases rise and fall less than this says.{% endif %}{% endif %}
        {% if symptomatic_share %}A site with no series of cases is taken to stay much as it is,
        which makes its probabilities surer than history warrants.{% endif %}
    """


def _from_today(run: Run, growth: float, drift: object, days: Floats) -> Floats | float:
    """The force under a trend that goes on, before any drift or wandering.

    Cases lag behind the force. So where a drift takes the trend's place, the force first moves to
    the level of today's cases; otherwise they would follow the old trend for some months more.
    """
    return np.exp(growth * days) if drift is None else run.start.lag(growth)


def _paths(run: Run, random: Normals) -> list[Floats]:
    scenario, months = run.scenario, run.months
    further_drift = scenario.drift_doubt * random.shared_normal("drift", 1)[:, 0]
    shared = math.sqrt(scenario.shared_wandering) * random.shared_normal("wandering", 2 * months)
    most_cases, found = _MOST_CASES_A_PERSON * people_at_risk(scenario), []
    for name, course in _courses(run).items():
        own = math.sqrt(1 - scenario.shared_wandering) * random.normal(name, 2 * months)
        normals = (own + shared).reshape(-1, months, 2)
        found.append(paths(course, most_cases, further_drift, normals))
    return found


def _courses(run: Run) -> dict[str, Course]:
    scenario, (local, imported) = run.scenario, _cases_today(run)
    return {
        "local": Course(
            local, _by_level(scenario.drift), _by_level(scenario.wandering), scenario.excess
        ),
        "imported": Course(
            imported,
            _by_level(scenario.imported_drift),
            _by_level(scenario.imported_wandering),
            scenario.imported_excess,
        ),
    }


def _cases_today(run: Run) -> tuple[float, float]:
    """Local and imported, in a year. Where no case is reported, bites stand in for them."""
    scenario, start = run.scenario, run.start
    forces = np.array([start.local_force.mean(), start.rates.importation]) + 1e-30
    cases = (start.calibration.incidence or 0) * scenario.humans / 1000
    cases = cases or YEAR * people_at_risk(scenario) * forces.sum()
    local, imported = (cases * forces / forces.sum()).tolist()
    return local, imported


def _by_level(value: float | tuple[float, ...] | None) -> ByLevel:
    return (value[0], value[1]) if isinstance(value, tuple) else (value or 0, value or 0)
