"""The probability of elimination over a grid, as lines, dots or a heat map to suit its shape."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from vivax_mda.aggregation.reading import goal_of, grid_of
from vivax_mda.basics.compute.confidence import interval_names
from vivax_mda.report.figures.facets import add_legend, facets, series_of, shortened
from vivax_mda.report.figures.style import (
    ELIMINATION,
    MARKERS,
    as_logarithmic,
    as_percent,
    probability_line,
)
from vivax_mda.report.palette import COLOURS
from vivax_mda.study.wording.labels import SHARES, key_label, value_label
from vivax_mda.study.wording.phrases import with_interval

_MOST_LABELS = 60
_LABELS = {
    "p_elimination": ELIMINATION,
    "p_no_local_infection": "Probability of no local infection",
    "p_no_local_case": "Probability of no local case",
}


def elimination_figure(table: xr.Dataset) -> Figure:
    dims = sorted(grid_of(table), key=lambda dim: -table.sizes[dim])
    numeric = [dim for dim in dims if table[dim].dtype.kind in "if"]
    if not numeric:
        many = dims and table.sizes[dims[0]] > _MOST_LABELS
        return _ranked(table, dims) if many else _dots(table, dims)
    along = numeric[0]
    others = [dim for dim in dims if dim != along]
    if others and (table.sizes[others[0]] > len(COLOURS) or _is_surface(table, numeric)):
        return _heat_map(table, along, others[0], others[1:])
    return _lines(table, along, others[0] if others else None, others[1:])


def _is_surface(table: xr.Dataset, numeric: list[str]) -> bool:
    """Two finely stepped keys, and either a third or too many steps to follow as lines."""
    fine = [table.sizes[dim] for dim in numeric if table.sizes[dim] >= 5]
    return len(fine) >= 2 and (len(numeric) > 2 or fine[1] > 6)


def _mark_target(table: xr.Dataset, draw_line: Any) -> None:
    if "target" in table.attrs:
        draw_line(table.attrs["target"], color="#555555", linestyle="--", linewidth=0.9)


def _lines(table: xr.Dataset, along: str, series: str | None, rest: list[str]) -> Figure:
    figure, parts = facets(table, rest, height=2.7 if rest else 3.2)
    for (axes,), part in parts:
        for number, line in enumerate(series_of(part, series)):
            probability_line(axes, line[along], line, goal_of(table), number)
        _mark_target(table, axes.axhline)
        if target := table.attrs.get("target"):
            axes.text(
                0.01, target + 0.01, "target", transform=axes.get_yaxis_transform(), color="#555555"
            )
        axes.set(xlabel=key_label(along), ylabel=_LABELS[goal_of(table)], ylim=(-0.02, 1.02))
        if along in SHARES:
            as_percent(axes.xaxis)
        elif table[along].min() > 0 and table[along].max() > 30 * table[along].min():
            as_logarithmic(axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=table[along].dtype.kind == "i"))
    add_legend(figure, table, series)
    return figure


def _by_colour(table: xr.Dataset, dims: list[str]) -> tuple[str | None, list[str]]:
    """The dimension that colours can show, if the first is one, and the rest."""
    return (dims[0], dims[1:]) if dims and table.sizes[dims[0]] <= len(COLOURS) else (None, dims)


def _ranked(table: xr.Dataset, dims: list[str]) -> Figure:
    """For more names than can be read. Each line is sorted on its own."""
    series, rest = _by_colour(table, dims[1:])
    figure, parts = facets(table, rest, height=2.7 if rest else 3.2)
    for (axes,), part in parts:
        for number, line in enumerate(series_of(part, series)):
            ordered = -np.sort(-line[goal_of(table)].values)  # so that NaN stays last
            axes.plot(1 + np.arange(len(ordered)), ordered, color=COLOURS[number])
        _mark_target(table, axes.axhline)
        axes.set(
            xlabel=f"{key_label(dims[0])}, ranked anew for each line",
            ylabel=_LABELS[goal_of(table)],
            ylim=(-0.02, 1.02),
        )
        as_percent(axes.yaxis)
    add_legend(figure, table, series)
    return figure


def _dots(table: xr.Dataset, dims: list[str]) -> Figure:
    """For keys that are names, or for a single point."""
    along = dims[0] if dims else None
    count = table.sizes[along] if along else 1
    series, rest = _by_colour(table, dims[1:])
    figure, parts = facets(table, rest, height=0.5 + 0.28 * count)
    for (axes,), part in parts:
        lines = series_of(part, series)
        for number, line in enumerate(lines):
            value, lower, upper = (np.ravel(line[name]) for name in interval_names(goal_of(table)))
            rows = np.arange(count) + 0.6 * ((number + 0.5) / len(lines) - 0.5)
            axes.hlines(rows, lower, upper, color=COLOURS[number])
            axes.plot(value, rows, MARKERS[number], color=COLOURS[number])
        _mark_target(table, axes.axvline)
        axes.set(
            xlabel=_LABELS[goal_of(table)], xlim=(-0.02, 1.02), ylim=(count - 0.5, -0.5), yticks=[]
        )
        as_percent(axes.xaxis)
        if along:
            _label_cells(axes.yaxis, table, along, _MOST_LABELS)
        else:
            axes.set_title(with_interval(value[0], lower[0], upper[0]))
    add_legend(figure, table, series)
    return figure


def _heat_map(table: xr.Dataset, across: str, down: str, rest: list[str]) -> Figure:
    named = table[down].dtype.kind not in "if"
    table = table.sortby([across] if named else [across, down])
    height = max(2.7, 0.2 * min(table.sizes[down], _MOST_LABELS)) if named else 2.9
    figure, parts = facets(table, rest, height, most=3 if height > 6 else 12)
    for (axes,), part in parts:
        values = part[goal_of(table)].transpose(down, across).values
        image = axes.imshow(
            values, vmin=0, vmax=1, aspect="auto", origin="upper" if named else "lower"
        )
        axes.grid(False)
        _label_cells(axes.xaxis, table, across, 8)
        _label_cells(axes.yaxis, table, down, _MOST_LABELS if named else 12)
        if values.shape[1] <= 11 and values.shape[0] <= (_MOST_LABELS if named else 14):
            _write_cells(axes, values)
    all_axes = [axes for (axes,), _ in parts]
    figure.colorbar(
        image, ax=all_axes, label=_LABELS[goal_of(table)], format=PercentFormatter(1), aspect=30
    )
    return figure


def _label_cells(axis: Any, table: xr.Dataset, dim: str, most: int) -> None:
    values = table[dim].values.tolist()
    shown = range(0, len(values), math.ceil(len(values) / most))
    axis.set_ticks(list(shown), [shortened(value_label(dim, values[index])) for index in shown])
    axis.set_label_text(key_label(dim))


def _write_cells(axes: Axes, values: Any) -> None:
    for (row, column), value in np.ndenumerate(values):
        text = "–" if np.isnan(value) else f"{100 * value:.0f}"
        colour = "white" if value < 0.55 else "black"
        axes.text(
            column, row, text, ha="center", va="center", color=colour, fontsize=7.5, in_layout=False
        )
