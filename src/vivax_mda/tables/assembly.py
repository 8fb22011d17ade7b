"""Lay the points of an experiment out as one dataset.

Dask merges the points a chunk at a time, on the job's threads. Curves are not merged until they
are written, so a table need not fit in memory.
"""

import json
import math
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import compute
from dask.delayed import delayed

from vivax_mda.basics.provenance import result_attributes
from vivax_mda.replicates.bands import QUANTILES
from vivax_mda.tables.summary import Values, curves, single_values
from vivax_mda.tables.variables import COUNTS, VARIABLES, axis_units
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.wording import phrases

_CHUNK = 64  # points
_ALWAYS = ("p_elimination", "p_elimination_lower", "p_elimination_upper", *COUNTS, "note")


def assemble(job: TableJob) -> xr.Dataset:
    axes = dict(job.axes)
    shape = tuple(map(len, axes.values()))
    arrays = _single_values(job, shape)
    arrays |= _curves(job, shape, int(np.nanmax(arrays.get("end_day", 0))) // job.record_every + 1)
    sizes = {
        dim: size
        for name, array in arrays.items()
        for dim, size in zip(VARIABLES[name].dims, array.shape[len(shape) :], strict=True)
    }
    inner: dict[str, tuple[Any, str]] = {
        "day": (
            np.arange(sizes.get("day", 0)) * job.record_every,
            "days since the start of the burn-in",
        ),
        "round": (np.arange(sizes.get("round", 0)) + 1, "round of MDA"),
        "start": (np.arange(sizes.get("start", 0)) + 1, "start of the search, by rank"),
        "level": (np.array(QUANTILES), "level of the quantile"),
    }
    table = xr.Dataset(
        {
            name: ((*axes, *variable.dims), arrays[name], _attrs(variable.meaning, variable.units))
            for name, variable in VARIABLES.items()
            if name in arrays
        },
        {name: _coordinate(name, values, name.replace("_", " ")) for name, values in axes.items()}
        | {name: _coordinate(name, *inner[name]) for name in sizes},
        result_attributes(f"{job.study['name']}: {job.experiment}", job.study["seed"]),
    )
    table.attrs |= {
        "experiment": job.experiment,
        "made_from": job.made_from,
        "study": json.dumps(job.study, ensure_ascii=False),
    }
    if job.target is not None:
        _add_fewest_rounds(table, job.target)
    return table


def _single_values(job: TableJob, shape: tuple[int, ...]) -> dict[str, Any]:
    def chunk(first: int) -> list[Values]:
        return [single_values(job, point) for point in job.points[first : first + _CHUNK]]

    lazy = [delayed(chunk, pure=False)(first) for first in range(0, len(job.points), _CHUNK)]
    rows = [row for rows in compute(*lazy) for row in rows]
    sizes: dict[str, int] = {}
    for name, value in (item for row in rows for item in row.items()):
        for dim, size in zip(VARIABLES[name].dims, np.shape(value), strict=True):
            sizes[dim] = max(size, sizes.get(dim, 1))
    names = {*_ALWAYS, *(name for row in rows for name in row)}
    return {name: _column(name, rows, sizes, shape) for name in names}


def _column(name: str, rows: list[Values], sizes: dict[str, int], shape: tuple[int, ...]) -> Any:
    """A variable for each point, padded where one has less of it, or none."""
    _, units, dims = VARIABLES[name]
    blank, kind = (
        ("", object) if units is None else (0, np.int64) if name in COUNTS else (math.nan, float)
    )
    column: Any = np.full(
        (len(rows), *(sizes[dim] for dim in dims)), blank, np.float32 if "day" in dims else kind
    )
    for index, row in enumerate(rows):
        if name in row:
            column[(index, *map(slice, np.shape(row[name])))] = row[name]
    return column.reshape(shape + column.shape[1:])


def _curves(job: TableJob, shape: tuple[int, ...], days: int) -> dict[str, Any]:
    by_engine = {each.ensemble.engine: each for each in job.points if not isinstance(each, str)}
    names = {name for point in by_engine.values() for name in curves(job, point)}
    sizes = {"day": days, "level": len(QUANTILES)}

    def chunk(numbers: Any) -> dict[str, Any]:
        rows = [curves(job, job.points[number]) for number in numbers.flat]
        return {name: _column(name, rows, sizes, numbers.shape) for name in names}

    def blocks(numbers: Any, axis: int) -> dict[str, Any]:
        """Cut along the leading axes, so that each block is one stretch of the file."""
        if numbers.size <= _CHUNK:
            lazy = delayed(chunk, pure=False)(numbers)
            extents = {name: tuple(sizes[dim] for dim in VARIABLES[name].dims) for name in names}
            return {
                name: da.from_delayed(lazy[name], numbers.shape + extents[name], np.float32)
                for name in names
            }
        count = min(-(-numbers.size // _CHUNK), numbers.shape[axis])
        parts = [
            blocks(part, axis + (part.shape[axis] == 1))
            for part in np.array_split(numbers, count, axis)
        ]
        return {name: da.concatenate([part[name] for part in parts], axis) for name in names}

    return blocks(np.arange(len(job.points)).reshape(shape), 0)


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
