"""The figures that every experiment gets."""

from pathlib import Path

from vivax_mda.figures.elimination import elimination_figure
from vivax_mda.figures.over_time import over_time_figure
from vivax_mda.figures.style import save
from vivax_mda.tables.reading import open_table


def draw_experiment(netcdf: Path, folder: Path) -> None:
    table = open_table(netcdf)
    save(elimination_figure(table), folder / "elimination")
    save(over_time_figure(table), folder / "over_time")
