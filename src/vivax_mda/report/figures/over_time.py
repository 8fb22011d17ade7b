"""Prevalence, and the probability of elimination, over time."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from vivax_mda.aggregation.reading import first_year_of, grid_of, study_of
from vivax_mda.basics.quantities import YEAR
from vivax_mda.report.figures.facets import add_legend, facets, series_of
from vivax_mda.report.figures.style import (
    ELIMINATION,
    as_percent,
    mark_rounds,
    probability_line,
)
from vivax_mda.report.palette import COLOURS


def over_time_figure(table: xr.Dataset) -> Figure:
    dims = grid_of(table)
    last = dims[-1] if dims else None
    series = "rounds" if "rounds" in dims else last
    if series:  # as many as there are colours, evenly spread
        step = math.ceil(table.sizes[series] / len(COLOURS))
        table = table.isel({series: slice(None, None, step)})
    # Tables of the first release do not say when the campaign starts.
    if "start_day" not in table:
        table = table.assign(start_day=YEAR * study_of(table)["scenario"]["burn_in_years"])
    first_year = first_year_of(table)
    origin = first_year or 0
    figure, parts = facets(table, [dim for dim in dims if dim != series], 1.9, most=6, rows_each=2)
    for (above, below), part in parts:
        for number, line in enumerate(series_of(part, series)):
            years = origin + (table["day"].values - line["start_day"].item()) / YEAR
            above.plot(
                years, line["prevalence_over_time"].values, color=COLOURS[number], linewidth=1.1
            )
            probability_line(below, years, line, "p_elimination_over_time", number, points=False)
        first_day = np.nanmin(part["start_day"].values, initial=table["day"].values[-1])
        rounds = (part["round_day"].values - first_day) / YEAR
        if series is None:
            mark_rounds(above, origin + rounds)
        # The burn-in is the same every year, so only the year before the campaign is shown.
        span = (
            origin + max(np.nanmin(rounds, initial=0) - 1, -first_day / YEAR),
            origin + max((table["day"].values[-1] - first_day) / YEAR, 0.1),
        )
        above.set(ylabel="Mean prevalence", ylim=(0, None), xlim=span)
        below.set(
            ylabel=ELIMINATION,
            xlabel="Year" if first_year else "Years since the campaign's start",
            ylim=(-0.02, 1.02),
            xlim=span,
        )
        for axes in (above, below):
            axes.xaxis.set_major_formatter("{x:g}")
        as_percent(above.yaxis)
    add_legend(figure, table, series)
    return figure
