"""Lay the points of an experiment out as one dataset."""

import json
import math
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from vivax_mda import phrases
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.pipeline.archive import Order
from vivax_mda.pipeline.tasks import cases_of
from vivax_mda.provenance import result_attributes
from vivax_mda.shards.bands import QUANTILES
from vivax_mda.tables.merging import merge_cases
from vivax_mda.tables.summary import Summariser
from vivax_mda.tables.variables import COUNTS, VARIABLES, axis_units

_POINTS_AT_ONCE = 200
_ALWAYS = ("p_elimination", "p_elimination_lower", "p_elimination_upper", *COUNTS, "note")


def assemble(order: Order) -> xr.Dataset:
    axes = dict(order["axes"])
    shape = tuple(map(len, axes.values()))
    columns = _columns(order)
    sizes: dict[str, int] = {}
    for name, column in columns.items():
        for dim, size in zip(VARIABLES[name].dims, column.shape[1:], strict=True):
            sizes[dim] = max(size, sizes.get(dim, 1))
    inner: dict[str, tuple[Any, str]] = {
        "day": (
            np.arange(sizes.get("day", 0)) * order["record_every"],
            "days since the start of the burn-in",
        ),
        "round": (np.arange(sizes.get("round", 0)) + 1, "round of MDA"),
        "start": (np.arange(sizes.get("start", 0)) + 1, "start of the search, by rank"),
        "level": (np.array(QUANTILES), "level of the quantile"),
    }
    table = xr.Dataset(
        coords={
            name: _coordinate(name, values, name.replace("_", " ")) for name, values in axes.items()
        }
        | {name: _coordinate(name, *inner[name]) for name in sizes}
    )
    for name in filter(columns.__contains__, VARIABLES):
        meaning, units, dims = VARIABLES[name]
        column = _grown(columns.pop(name), tuple(sizes[dim] for dim in dims))
        table[name] = (
            (*axes, *dims),
            column.reshape(shape + column.shape[1:]),
            _attrs(meaning, units),
        )
    study = order["study"]
    table.attrs = result_attributes(f"{study['name']}: {order['experiment']}", study["seed"]) | {
        "experiment": order["experiment"],
        "study": json.dumps(study, ensure_ascii=False),
    }
    if order["target"] is not None:
        _add_fewest_rounds(table, order["target"])
    return table


def _columns(order: Order) -> dict[str, Any]:
    """Each variable as an array with a row for each point, padded with NaN."""
    count = len(order["points"])
    columns = {name: _blank(name, count) for name in _ALWAYS}
    numbered = enumerate(order["points"])
    while some := list(islice(numbered, _POINTS_AT_ONCE)):
        points = [point for _, point in some if "case" in point]
        humans = {p["case"]: p["scenario"].get("humans", DEFAULTS["humans"]) for p in points}
        pieces = {key: order["pieces"][key] for point in points for key in cases_of(point)}
        cases = merge_cases(pieces, order["replicates"], humans if order["bands"] else {})
        for row, point in some:
            for name, value in Summariser(order, cases).values(point).items():
                extent = np.shape(value)
                column = _grown(columns[name] if name in columns else _blank(name, count), extent)
                column[(row, *map(slice, extent))] = value
                columns[name] = column
    return columns


def _blank(name: str, points: int) -> Any:
    _, units, dims = VARIABLES[name]
    if units is None:
        return np.full(points, "", object)
    if name in COUNTS:
        return np.zeros(points, np.int64)
    return np.full((points, *(0 for _ in dims)), math.nan, np.float32 if "day" in dims else float)


def _grown(column: Any, extent: tuple[int, ...]) -> Any:
    missing = [
        (0, max(want - have, 0)) for want, have in zip(extent, column.shape[1:], strict=True)
    ]
    if not any(after for _, after in missing):
        return column
    return np.pad(column, [(0, 0), *missing], constant_values=math.nan)


def _attrs(meaning: str, units: str | None) -> dict[str, str]:
    return {"long_name": meaning} | ({} if units is None else {"units": units})


def _coordinate(name: str, values: Any, meaning: str) -> tuple[str, Any, dict[str, str]]:
    text = isinstance(values[0], str)
    return (
        name,
        np.array(values, object if text else None),
        _attrs(meaning, None if text else axis_units(name)),
    )


def _add_fewest_rounds(table: xr.Dataset, target: float) -> None:
    table.attrs["target"] = target
    for name, source in [
        ("fewest_rounds", "p_elimination"),
        ("fewest_rounds_assured", "p_elimination_lower"),
    ]:
        # Replicates that faded out are no evidence for any campaign.
        faded = table.get("faded_out", 0)
        reached = (table[source] - faded >= target * (1 - faded)) & (faded < phrases.MOST_FADING)
        fewest = table["rounds"].where(reached, math.inf).min("rounds")
        fewest = fewest.where((table["note"] != phrases.NO_MALARIA).any("rounds"), 0)
        dims = [dim for dim in table[source].dims if dim != "rounds"]
        table[name] = fewest.where(fewest < math.inf).transpose(*dims)
        table[name].attrs = _attrs(VARIABLES[name].meaning, "1")
