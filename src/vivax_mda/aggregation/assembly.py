"""Lay the points of an experiment out as one dataset.

Dask merges the curves a chunk of points at a time, on the job's threads. It does not do so until
they are written, so a table need not fit in memory.
"""

import json
import math
from datetime import date
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import delayed

from vivax_mda.aggregation.comparisons import compare_options
from vivax_mda.aggregation.estimates import Values
from vivax_mda.aggregation.links import add_links
from vivax_mda.aggregation.summary import check_reachable, curves, single_values
from vivax_mda.aggregation.targets import reaches_target
from vivax_mda.aggregation.variables import COUNTS, VARIABLES, axis_units
from vivax_mda.basics.dates import date_after
from vivax_mda.basics.provenance import result_attributes
from vivax_mda.model.population import AGE_BANDS
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.wording import phrases
from vivax_mda.tasks.bands import QUANTILES
from vivax_mda.tasks.jobs import TableJob

_CHUNK = 64  # points
_ALWAYS = ("p_elimination", "p_elimination_lower", "p_elimination_upper", *COUNTS, "note")


def assemble(job: TableJob) -> xr.Dataset:
    axes = dict(job.axes)
    shape = tuple(map(len, axes.values()))
    rows = _rows(job)
    of_whole = add_links(job, rows)
    assumptions = _line_up_influence(rows)
    arrays = _columns(rows, shape)
    simulated = {
        row["engine_used"]: point
        for row, point in zip(rows, job.points, strict=True)
        if "engine_used" in row
    }
    days = int(np.nanmax(arrays.get("end_day", 0))) // job.record_every + 1
    curve_names = sorted({name for point in simulated.values() for name in curves(job, point)})
    arrays |= _curves(job, shape, days, curve_names)
    if "cases" in axes and "cases" in arrays:
        arrays["cases_total"] = arrays.pop("cases")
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
        "period": (np.arange(sizes.get("period", 0)) + 1, "period of a site's data"),
        "campaign_year": (
            np.arange(sizes.get("campaign_year", 0)) + 1,
            "year of the campaign; the first begins on start_day",
        ),
        "draw": (np.arange(sizes.get("draw", 0)) + 1, "draw of the uncertain inputs"),
        "age_band": ([*AGE_BANDS], "ages in years"),
        "origin_rank": (np.arange(sizes.get("origin_rank", 0)) + 1, "origin, by its cases"),
        "assumption": (assumptions, "uncertain key"),
        "rival": (axes.get("option"), "option that is compared with"),
        "level": (np.array(QUANTILES), "level of the quantile"),
    }
    table = xr.Dataset(
        {
            name: ((*axes, *variable.dims), arrays[name], _attrs(variable.meaning, variable.units))
            for name, variable in VARIABLES.items()
            if name in arrays
        },
        {name: _coordinate(name, values, name.replace("_", " ")) for name, values in axes.items()}
        | {name: _coordinate(name, *inner[name]) for name in inner if name in sizes},
        result_attributes(f"{job.study['name']}: {job.experiment}", job.study["seed"]),
    )
    for name in sorted({name for row in of_whole for name in row}):  # These have no site.
        column, variable = _column(name, of_whole, {}, shape[1:]), VARIABLES[name]
        table[name] = [*axes][1:], column, _attrs(variable.meaning, variable.units)
    table.attrs |= {
        "experiment": job.experiment,
        "made_from": job.made_from,
        "study": json.dumps(job.study, ensure_ascii=False),
    }
    table.attrs["goal"] = job.goal
    if job.precision:
        table.attrs["precision"] = job.precision
    if job.currency:
        table.attrs["currency"] = job.currency
    if job.start_date:
        table.attrs["start_date"] = str(job.start_date)
        _add_dates(table, job.start_date)
    if job.target is not None:
        table.attrs["target"] = job.target
        if "rounds" in axes:
            _add_fewest_rounds(table, job.target, f"p_{job.goal}")
    return table


def _rows(job: TableJob) -> list[Values]:
    """Options are the last axis, so those of a place are neighbours."""
    check_reachable(job)
    rows: list[Values] = []
    options = len(dict(job.axes).get("option", ()))
    for first in range(0, len(job.points), options or 1):
        points = job.points[first : first + (options or 1)]
        rows += [single_values(job, point) for point in points]
        if options:
            compare_options(job, points, rows[first:])
    return rows


def _line_up_influence(rows: list[Values]) -> list[str]:
    """Returns the assumptions. One that a point does not have explains nothing there."""
    assumptions = [name for name in KEYS if any(name in row.get("influence", ()) for row in rows)]
    spread = {name for row in rows for name in row if name.endswith(("_q05", "_q95"))}
    for row in rows:
        for variable in ("influence", "influence_on_illnesses"):
            if (shares := row.pop(variable, None)) is not None and assumptions:
                absent = math.nan if any(map(math.isnan, shares.values())) else 0.0
                row[variable] = [shares.get(name, absent) for name in assumptions]
        if "draws" not in row:  # all is known, so there is no spread
            row |= {name: row[name[:-4]] for name in spread if name[:-4] in row}
    return assumptions


def _columns(rows: list[Values], shape: tuple[int, ...]) -> dict[str, Any]:
    sizes: dict[str, int] = {}
    for name, value in (item for row in rows for item in row.items() if VARIABLES[item[0]].dims):
        for dim, size in zip(VARIABLES[name].dims, np.shape(value), strict=True):
            sizes[dim] = max(size, sizes.get(dim, 1))
    names = sorted({*_ALWAYS, *(name for row in rows for name in row)})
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
            value = row[name][: sizes["day"]] if "day" in dims else row[name]
            column[(index, *map(slice, np.shape(value) if dims else ()))] = value
    return column.reshape(shape + column.shape[1:])


def _curves(job: TableJob, shape: tuple[int, ...], days: int, names: list[str]) -> dict[str, Any]:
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
        count = min(math.ceil(numbers.size / _CHUNK), numbers.shape[axis])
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


def _add_dates(table: xr.Dataset, start: date) -> None:
    firsts = np.unique(table["start_day"].values) if "start_day" in table else np.zeros(0)
    if len(firsts := firsts[np.isfinite(firsts)]) == 1:
        dates = [str(date_after(start, int(day - firsts[0]))) for day in table["day"].values]
        table.coords["date"] = ("day", np.array(dates, object), _attrs("date", None))


def _add_fewest_rounds(table: xr.Dataset, target: float, goal: str) -> None:
    reaches = np.vectorize(reaches_target, otypes=[bool])
    for name, source in [("fewest_rounds", goal), ("fewest_rounds_assured", f"{goal}_lower")]:
        faded = table.get("faded_out", 0)
        chance = table.get(source, table["p_elimination"])  # NaN throughout, if it is absent
        with np.errstate(invalid="ignore"):  # Points that were not simulated have NaN.
            reached = xr.apply_ufunc(reaches, chance, faded, target)
        fewest = table["rounds"].where(reached, math.inf).min("rounds")
        fewest = fewest.where((table["note"] != phrases.NO_MALARIA).any("rounds"), 0)
        dims = [dim for dim in chance.dims if dim != "rounds"]
        table[name] = fewest.where(fewest < math.inf).transpose(*dims)
        table[name].attrs = _attrs(VARIABLES[name].meaning, "1")
