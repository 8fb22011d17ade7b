"""The assumptions that matter most, as the tables record them."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from vivax_mda import phrases
from vivax_mda.tables.labels import value_label
from vivax_mda.tables.reading import study_of

_REGULATED = (
    "Mosquitoes are regulated: their number returns to its seasonal course, so the mosquitoes "
    "do not dwindle by chance. The paper's unregulated mosquitoes can give a very different answer."
)
_BOTH_MOSQUITO_MODELS = (
    "Both models were used. Unregulated mosquitoes, the paper's, drift in number, and that drift "
    "alone causes some eliminations. Regulated mosquitoes return to their seasonal course."
)
_ENGINES = {
    "mean_field": "The mean-field engine replaces each person's hypnozoites by their "
    "distribution, which tends to understate elimination.",
    "individual": "The individual engine follows every person's hypnozoites and broods.",
}


def values_used(tables: Sequence[xr.Dataset], key: str) -> list[Any]:
    """Every value that a scenario key takes, in the base, a site, an experiment or a grid."""
    found: list[Any] = []
    for table in tables:
        study = study_of(table)
        (experiment,) = study["experiments"].values()
        places = [study["scenario"] | site for site in study.get("sites", {"": {}}).values()]
        fixed = [(place | experiment.get("scenario", {})).get(key) for place in places]
        found += experiment.get("vary", {}).get(key, fixed)
    return [value for index, value in enumerate(found) if value not in found[:index]]


def assumptions(tables: Sequence[xr.Dataset]) -> list[tuple[str, str]]:
    def used(key: str) -> str:
        values = values_used(tables, key)
        if len(values) > 3 and all(isinstance(value, int | float) for value in values):
            return f"{value_label(key, min(values))} to {value_label(key, max(values))}"
        return " or ".join(value_label(key, value) for value in values)

    def recorded(name: str) -> set[str]:
        return {
            str(text) for table in tables if name in table for text in table[name].values.flat
        } - {""}

    mosquitoes = [
        phrases.DRIFT if model == "unregulated" else _REGULATED
        for model in sorted(recorded("mosquito_model"))
    ]
    if len(mosquitoes) > 1:
        mosquitoes = [_BOTH_MOSQUITO_MODELS]
    engines = [_ENGINES[engine] for engine in sorted(recorded("engine_used"))]
    if len(engines) > 1:
        engines.append("Both were used, and a difference between two points may be due to that.")
    months = values_used(tables, "monthly_abundance")
    seasons = [
        "With monthly abundances, day 0 is 1 January, and year 1 is the first after the burn-in."
        * any(months),
        f"Without local seasons, mosquito births follow a cosine of "
        f"amplitude {used('seasonal_amplitude')}, "
        "and day 0 is their yearly peak." * (None in months),
    ]
    return [
        ("Mosquitoes", " ".join(mosquitoes)),
        (
            "Elimination",
            f"No infection in any person or mosquito {used('follow_up_days')} days after "
            f"the first round. "
            f"Runs start at equilibrium, {used('burn_in_years')} years before "
            f"the campaign's first year.",
        ),
        (
            "Who is treated",
            f"Coverage is {used('coverage')}, with a correlation "
            f"between rounds of {used('coverage_correlation')}. "
            f"The share who cannot take radical cure is {used('radical_cure_ineligible')}.",
        ),
        (
            "Drugs",
            f"A dose clears the blood stage with chance {used('p_blood')}, "
            f"kills each hypnozoite with "
            f"chance {used('p_rad')}, and protects for {used('prophylaxis_days')} days.",
        ),
        ("Importation", f"{used('importation')} infections per 1000 people a year."),
        ("Vector control", f"Mosquito abundance is cut by {used('vector_control')}."),
        ("Seasons", " ".join(seasons).strip()),
        ("Engine", " ".join(engines)),
        (
            "Left out",
            "Immunity, routine case management, births and deaths, uneven biting, and movement "
            "between sites. Intervals show the error of simulation alone, "
            "not doubt about the model.",
        ),
    ]
