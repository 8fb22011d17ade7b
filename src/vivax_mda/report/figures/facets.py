"""Small multiples: a panel for each combination of the keys that a plot has no room for."""

import math
from collections.abc import Sequence
from itertools import islice, product

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vivax_mda.report.figures.style import panels
from vivax_mda.report.palette import COLOURS
from vivax_mda.study.wording.labels import key_label, point_label, value_label

MOST_PANELS = 12
_LONGEST_LABEL = 30


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def facets(
    table: xr.Dataset,
    dims: Sequence[str],
    height: float = 2.7,
    most: int = MOST_PANELS,
    rows_each: int = 1,
) -> tuple[Figure, list[tuple[list[Axes], xr.Dataset]]]:
    """Each facet gets `rows_each` panels, one above another."""
    count = math.prod(table.sizes[dim] for dim in dims)
    shown = min(count, most)
    columns = 2 if shown == 4 else min(shown, 3)
    rows = math.ceil(shown / columns) * rows_each
    size = (max(6.5, 1.4 + 2.8 * columns), 0.9 + height * rows)
    figure, axes = panels(rows, columns, size)
    if shown < count:
        figure.suptitle(
            f"The first {shown} of {count} panels; the NetCDF file has them all", fontsize=9
        )
    result = []
    for number, place in enumerate(
        islice(product(*(table[d].values.tolist() for d in dims)), shown)
    ):
        first = number // columns * columns * rows_each + number % columns
        own = axes[first : first + rows_each * columns : columns]
        chosen = dict(zip(dims, place, strict=True))
        lines = [shortened(point_label({dim: value})) for dim, value in chosen.items()]
        own[0].set_title("\n".join(lines))
        result.append((own, table.sel(chosen)))
    for spare in set(axes) - {each for own, _ in result for each in own}:
        spare.remove()
    return figure, result


def series_of(table: xr.Dataset, dim: str | None) -> list[xr.Dataset]:
    return [table.isel({dim: index}) for index in range(table.sizes[dim])] if dim else [table]


def add_legend(figure: Figure, table: xr.Dataset, dim: str | None) -> None:
    if dim:
        labels = [shortened(value_label(dim, value)) for value in table[dim].values.tolist()]
        handles = [Line2D([], [], color=colour, linewidth=3) for colour in COLOURS[: len(labels)]]
        legend = figure.legend(
            handles, ["x"] * len(labels), title=key_label(dim), loc="outside right center"
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # set afterwards, or a leading underscore would hide it
