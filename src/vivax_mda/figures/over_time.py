"""Prevalence, and the probability of elimination, over time."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from vivax_mda.basics.quantities import YEAR
from vivax_mda.figures.facets import add_legend, facets, series_of
from vivax_mda.figures.style import COLOURS, ELIMINATION, as_percent, mark_rounds, probability_line
from vivax_mda.tables.reading import grid_of, study_of

YEARS = "Years since the start of the burn-in"


def over_time_figure(table: xr.Dataset) -> Figure:
    dims = grid_of(table)
    series = "rounds" if "rounds" in dims else dims[-1] if dims else None
    if series:  # as many as there are colours, evenly spread
        table = table.isel({series: slice(None, None, -(-table.sizes[series] // len(COLOURS)))})
    # The burn-in is the same every year, so only the year before the campaign is shown.
    burn_in = study_of(table)["scenario"]["burn_in_years"]
    first_year = max(np.nanmin(table["round_day"].values / YEAR, initial=burn_in) - 1, 0)
    figure, parts = facets(table, [dim for dim in dims if dim != series], 1.9, most=6, rows_each=2)
    for (above, below), part in parts:
        years = table["day"].values / YEAR
        for number, line in enumerate(series_of(part, series)):
            above.plot(
                years, line["prevalence_over_time"].values, color=COLOURS[number], linewidth=1.1
            )
            probability_line(below, years, line, "p_elimination_over_time", number, points=False)
        if series is None:
            mark_rounds(above, part["round_day"].values / YEAR)
        above.set(ylabel="Mean prevalence", ylim=(0, None), xlim=(first_year, years[-1]))
        below.set(
            ylabel=ELIMINATION, xlabel=YEARS, ylim=(-0.02, 1.02), xlim=(first_year, years[-1])
        )
        as_percent(above.yaxis)
    add_legend(figure, table, series)
    return figure
