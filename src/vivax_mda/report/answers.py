"""What a table says about each place. `templates/answers.html` puts it in words."""

import math
from collections import defaultdict
from typing import NamedTuple

import xarray as xr

from vivax_mda.basics.settings import Acts
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.options import VARIED_OPTIONS
from vivax_mda.tables.reading import Row, grid_of, rows_of
from vivax_mda.wording import phrases
from vivax_mda.wording.labels import point_label

# What a planner can choose. Every other key of a grid describes the place, or a belief about it.
CHOICES = {name for name, key in KEYS.items() if key.acts >= Acts.IN_CAMPAIGN} | {
    *VARIED_OPTIONS
} - {"engine"}


class Answer(NamedTuple):
    place: str
    kind: str  # absent, faded, best, out_of_reach or reached
    row: Row  # of the campaign that it speaks of
    campaign: str = ""  # empty if there was nothing to choose
    rivals: int = 0  # other campaigns that may do as well
    most_rounds: int = 0


def answers(table: xr.Dataset) -> list[Answer]:
    """One for each place: the fewest rounds that reach the target, or else the best campaign."""
    grid, target = grid_of(table), table.attrs.get("target")
    choices = ["rounds"] if target else [dim for dim in grid if dim in CHOICES]
    places: dict[str, list[Row]] = defaultdict(list)
    for row in rows_of(table):
        places[point_label({dim: row[dim] for dim in grid if dim not in choices})].append(row)
    return [_answer(place, rows, choices, target) for place, rows in places.items()]


def _answer(place: str, rows: list[Row], choices: list[str], target: float | None) -> Answer:
    if rows[0]["replicates"] == 0:
        return Answer(place, "absent", rows[0])
    best = max(rows, key=lambda row: (row["p_elimination"], -row["doses"]))
    if target and not math.isnan(fewest := best["fewest_rounds"]):
        return Answer(place, "reached", next(row for row in rows if row["rounds"] == fewest))
    if best.get("faded_out", 0) >= phrases.MOST_FADING:
        return Answer(place, "faded", best)
    return Answer(
        place,
        "out_of_reach" if target else "best",
        best,
        point_label({dim: best[dim] for dim in choices}) if len(rows) > 1 else "",
        sum(row["p_elimination_upper"] >= best["p_elimination"] for row in rows) - 1,
        max(row.get("rounds", 0) for row in rows),
    )
