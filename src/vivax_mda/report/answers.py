"""What a table says, in words."""

import math
from collections import defaultdict
from typing import NamedTuple

import xarray as xr

from vivax_mda import phrases
from vivax_mda.model.scenario import DRUG_KEYS, VECTOR_CONTROL_KEYS
from vivax_mda.study.options import VARIED_OPTIONS
from vivax_mda.tables.labels import point_label
from vivax_mda.tables.reading import Row, grid_of, rows_of

# What a planner can choose. Every other key of a grid describes the place, or a belief about it.
_CHOICES = {*DRUG_KEYS, *VECTOR_CONTROL_KEYS, *VARIED_OPTIONS} - {"engine"}


class Answer(NamedTuple):
    place: str
    verdict: str
    details: str


def answers(table: xr.Dataset) -> list[Answer]:
    """One for each place: the fewest rounds that reach the target, or else the best campaign."""
    grid, target = grid_of(table), table.attrs.get("target")
    choices = ["rounds"] if target else [dim for dim in grid if dim in _CHOICES]
    places: dict[str, list[Row]] = defaultdict(list)
    for row in rows_of(table):
        places[point_label({dim: row[dim] for dim in grid if dim not in choices})].append(row)
    return [_answer(place, rows, choices, target) for place, rows in places.items()]


def _answer(place: str, rows: list[Row], choices: list[str], target: float | None) -> Answer:
    if rows[0]["replicates"] == 0:
        return Answer(place, phrases.NO_MALARIA, "")
    best = max(rows, key=lambda row: (row["p_elimination"], -row["doses"]))
    if target is None:
        verdict = _best_campaign(best, rows, choices)
    elif math.isnan(fewest := best["fewest_rounds"]):
        limit = phrases.counted(max(row["rounds"] for row in rows), "round")
        verdict = f"No campaign of up to {limit} reaches {100 * target:g}%. " + _best_campaign(
            best, rows, choices
        )
    else:
        best = next(row for row in rows if row["rounds"] == fewest)
        action = f"Give {phrases.counted(fewest, 'round')}" if fewest else "No rounds are needed"
        verdict = f"{action} to reach {100 * target:g}%. {_best_campaign(best, [best], choices)}"
        if best["p_elimination_lower"] < target:
            verdict += " The interval includes the target, so this is a close call."
    return Answer(place, verdict, _details(best))


def _best_campaign(best: Row, rows: list[Row], choices: list[str]) -> str:
    chance = phrases.chance(best, "p_elimination")
    if len(rows) == 1:
        return f"The probability of elimination is {chance}."
    if best["eliminated"] == 0:
        return f"No run of any campaign eliminated; the probability is {chance}."
    campaign = point_label({dim: best[dim] for dim in choices})
    verdict = f"The highest probability of elimination, {chance}, is with {campaign}."
    if rivals := sum(row["p_elimination_upper"] >= best["p_elimination"] for row in rows) - 1:
        verdict += f" {phrases.counted(rivals, 'other campaign')} may do as well, within the error."
    return verdict


def _details(row: Row) -> str:
    details = []
    if row["schedule"] != phrases.NO_ROUNDS:
        averted = phrases.roughly(row["infections_averted"], "infection")
        details.append(
            f"When: {row['schedule']}. The campaign takes {phrases.counted(row['doses'], 'dose')} "
            f"and averts {averted}."
        )
    if phrases.IMPORTATION in row["note"]:
        chance = phrases.chance(row, "p_no_local_infection")
        details.append(
            f"The probability of no locally acquired infection in the last three years is {chance}."
        )
    return " ".join([*details, row["note"]]).strip()
