"""What a table says about each place. The templates put it in words."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vivax_mda.aggregation.reading import Row, first_year_of, goal_of, grid_of, rows_of
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.settings import Acts
from vivax_mda.model.scenario import KEYS
from vivax_mda.report.courses import fit_chart
from vivax_mda.report.fans import FanChart, Series, fan_chart
from vivax_mda.report.recommending import Recommendation, Rivalry, recommend
from vivax_mda.study.options import VARIED_OPTIONS
from vivax_mda.study.wording.labels import point_label

# What a planner can choose. Every other key of a grid describes the place, or a belief about it.
_CAMPAIGN_KEYS = {name for name, key in KEYS.items() if key.acts >= Acts.IN_CAMPAIGN}
_CHOICES = (_CAMPAIGN_KEYS | {*VARIED_OPTIONS}) - {"engine"}
_NOTABLE_INFLUENCE = 0.05
_BETWEEN_SENTENCES = r"(?<=\.) (?=[A-Z])"
_SERIES_DIMENSIONS = {"period", "campaign_year", "age_band"}


class AgeBand(NamedTuple):
    ages: str
    prevalence: float
    illnesses: float  # per 1000 people a year


@dataclass(frozen=True)
class Place:
    """A site under one value of everything that is varied and cannot be chosen."""

    name: str
    campaigns: list[str]  # the names of those to choose between
    rows: list[Row]  # for each campaign
    advice: Recommendation
    deciding: list[tuple[str, float]]  # assumptions, with their share of the spread
    fit: dict[str, Any] | None
    futures: FanChart | None
    age_bands: list[AgeBand]

    @property
    def shown(self) -> Row:
        return self.rows[self.advice.option]

    @property
    def notes(self) -> list[tuple[str, str]]:
        """Each sentence once, after the campaigns that it is about unless that is all of them."""
        about: dict[str, list[str]] = defaultdict(list)
        for campaign, row in zip(self.campaigns, self.rows, strict=True):
            for sentence in dict.fromkeys(filter(None, re.split(_BETWEEN_SENTENCES, row["note"]))):
                about[sentence].append(campaign)
        sentences: dict[str, list[str]] = defaultdict(list)
        for sentence, campaigns in about.items():
            names = ", ".join(campaigns) if len(campaigns) < len(self.rows) else ""
            sentences[names].append(sentence)
        return [(names, " ".join(own)) for names, own in sentences.items()]


def choices_in(table: xr.Dataset) -> list[str]:
    """The dimensions along which campaigns are chosen."""
    grid = grid_of(table)
    if "option" in grid:
        return ["option"]
    return ["rounds"] if "target" in table.attrs else [dim for dim in grid if dim in _CHOICES]


def by_place(table: xr.Dataset) -> xr.Dataset:
    """With the choices last, so that the rows of one place are neighbours."""
    choices = choices_in(table)
    return table.transpose(*(dim for dim in grid_of(table) if dim not in choices), *choices, ...)


def parts_along(table: xr.Dataset, dims: list[str]) -> Iterator[tuple[str, xr.Dataset]]:
    """The table at each combination of these dimensions' values, with that in words."""
    for positions in product(*(range(table.sizes[dim]) for dim in dims)):
        part = table.isel(dict(zip(dims, positions, strict=True)))
        yield point_label({dim: part[dim].item() for dim in dims}), part


def places_of(table: xr.Dataset) -> list[Place]:
    table, choices = by_place(table), choices_in(table)
    others = [dim for dim in grid_of(table) if dim not in choices]
    rows, count = rows_of(table), math.prod(table.sizes[dim] for dim in choices)
    campaigns = [point_label({dim: row[dim] for dim in choices}) for row in rows[:count]]

    def by_row(name: str) -> Floats:
        return np.asarray(table[name].values).reshape(len(rows), -1)

    compared = {name: by_row(name) for name in ("adds_to", "lead_lower") if name in table}
    columns = {
        name: by_row(name) for name in map(str, table) if _SERIES_DIMENSIONS & {*table[name].dims}
    }
    series: list[Series] = [
        {name: column[row] for name, column in columns.items()} for row in range(len(rows))
    ]
    influence = by_row("influence") if "influence" in table else None
    places, effort = [], "cost" if "cost" in table else "doses"
    for first in range(0, len(rows), count):
        own = slice(first, first + count)
        rivalry = _rivalry(rows[own], choices, {name: compared[name][own] for name in compared})
        advice = recommend(rows[own], goal_of(table), table.attrs.get("target"), rivalry, effort)
        shown = first + advice.option
        deciding = [] if influence is None else _deciding(table, influence[shown])
        fit = fit_chart(rows[shown], series[shown])
        futures = fan_chart(rows[own], series[own], advice.option, first_year_of(table))
        age_bands = _age_bands(table, series[shown])
        name = point_label({dim: rows[first][dim] for dim in others})
        places.append(Place(name, campaigns, rows[own], advice, deciding, fit, futures, age_bands))
    return places


def _age_bands(table: xr.Dataset, series: Series) -> list[AgeBand]:
    if "age_band" not in table.dims or np.isnan(series["prevalence_by_age"]).all():
        return []
    columns = table["age_band"].values, series["prevalence_by_age"], series["illnesses_by_age"]
    return [AgeBand(*band) for band in zip(*(column.tolist() for column in columns), strict=True)]


def _rivalry(rows: list[Row], choices: list[str], compared: dict[str, Floats]) -> Rivalry:
    if choices == ["rounds"]:
        return Rivalry([[row["rounds"] > rival["rounds"] for rival in rows] for row in rows])
    return Rivalry(
        (compared["adds_to"] == 1).tolist() if "adds_to" in compared else None,
        compared["lead_lower"].tolist() if "lead_lower" in compared else None,
    )


def _deciding(table: xr.Dataset, influence: Floats) -> list[tuple[str, float]]:
    shares = zip(table["assumption"].values.tolist(), influence.tolist(), strict=True)
    notable = [(name, share) for name, share in shares if share >= _NOTABLE_INFLUENCE]
    return sorted(notable, key=lambda each: -each[1])[:3]
