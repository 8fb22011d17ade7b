"""Infections acquired elsewhere fall evenly on everybody, and some of them become cases."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.quantities import YEAR, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism, Run
from vivax_mda.model.mechanisms.surveillance import yearly_cases
from vivax_mda.model.outputs import Outcome, Output, count
from vivax_mda.model.unknown_imports import share_within
from vivax_mda.model.verbs import Bite, Person

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


def _no_local_case(outcome: Outcome) -> NDArray[np.bool_]:
    cases = outcome.series["local_cases"]
    return np.asarray(cases[-1] == cases[outcome.row(outcome.local_from)])


class Importation(Mechanism):
    class Keys(Settings):
        importation: float = key(
            0.0,
            Number(0, 10_000, "rate", rate_days=YEAR),
            "Imported infections per 1000 people.",
            mean_field=True,
            sets="importation",
            of_hosts=False,
        )

    person_state = {"last_bite_was_imported": bool}
    counters = ("cases_from_imports",)

    @staticmethod
    def on_bite(person: Person, bite: Bite, keys: Scenario) -> None:
        person.state.last_bite_was_imported = bite.is_imported

    @staticmethod
    def on_case(person: Person, keys: Scenario) -> None:
        if person.state.last_bite_was_imported:
            person.site.counts.cases_from_imports += 1

    @classmethod
    def is_on(cls, keys: Scenario) -> bool:
        has_imports = keys.importation or keys.imported_share or keys.imported_cases
        return bool(keys.symptomatic_share and has_imports)

    @staticmethod
    def after_run(outcome: Outcome, run: Run) -> None:
        series = outcome.series
        if "cases" in series:  # the mean field has none
            series["local_cases"] = series["cases"] - series["cases_from_imports"]

    @staticmethod
    def adapt(scenario: Scenario) -> dict[str, Any]:
        # Each carrier in a survey stands for roughly one reported case a year.
        cases = yearly_cases(scenario) or (scenario.prevalence or 0) * scenario.humans
        if not (cases and scenario.imported_share and scenario.imported_share < 1):
            return {"imported_share": None} if scenario.m0 else {}
        return {"imported_share": share_within(cases, scenario.imported_share)}

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        return {"humans": Acts.AT_EQUILIBRIUM} if "imported_share" in scenario.adaptable else {}

    outputs = (
        count(
            "local_cases",
            "reported cases whose latest infecting bite was local",
            over_time=True,
            individual=True,
        ),
        Output(
            "no_local_case",
            "no locally acquired case reported in the final three years",
            "chance",
            _no_local_case,
            variable="p_no_local_case",
            individual=True,
        ),
    )
    topic = "Importation"
    assumption = """
        {% if importation %}{{ importation }} infections per 1000 people a year.
        {% elif not (imported_share or imported_cases) %}No infection is imported.{% endif %}
        {% if "imported_share" in adaptable.listed %}Imports that the data do not give are unknown,
        not zero. The preset's range is for 100 local cases a year, and the share is higher where
        cases are fewer, as in Brazil. Set importation: 0 for a place that has none.{% endif %}
    """
