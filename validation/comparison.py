"""Set the simulated trials beside what was observed, in one table and one figure."""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from presets import PRESETS

COLOURS = {"paper": "#e69f00", "field": "#0072b2"}


def table(files: list[str]) -> pd.DataFrame:
    """The mean of the runs, and the 5% and 95% points of them."""
    names = ["trial", "preset", "figure", "value"]
    runs = pd.concat(pd.read_csv(file, names=names) for file in files)
    rows = pd.read_csv(Path(__file__).with_name("evidence.csv"))
    for preset in PRESETS:
        values = runs[runs["preset"] == preset].groupby(["trial", "figure"])["value"]
        columns = {"": values.mean(), "_q05": values.quantile(0.05), "_q95": values.quantile(0.95)}
        summary = pd.DataFrame(columns | {"_runs": values.size()}).add_prefix(preset)
        rows = rows.join(summary, on=["trial", "figure"])
    return rows.drop(columns="trial")


def draw(rows: pd.DataFrame) -> Figure:
    figure = Figure((8.5, 9), layout="constrained")
    axes, places = figure.subplots(), rows.index.to_numpy()
    for preset, shift in zip(PRESETS, (-0.17, 0.17), strict=True):
        low, mean, high = (rows[preset + end] / rows["observed"] for end in ("_q05", "", "_q95"))
        axes.hlines(places + shift, low, high, COLOURS[preset])
        axes.plot(mean, places + shift, "o", color=COLOURS[preset], ms=4, label=f"preset: {preset}")
    for first in rows.drop_duplicates("source").index[1:]:
        axes.axhline(first - 0.5, color="0.85", lw=0.8)
    marks = rows["chose_preset"].map({"yes": " *", "no": ""})
    axes.axvline(1, color="black", lw=0.8)
    axes.set_yticks(places, rows["source"] + ", " + rows["figure"] + marks, size=8)
    axes.set(xlim=(-0.05, None), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel(
        "Model over observed: the mean, and 90% of runs\n* was used to choose the preset"
    )
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


if __name__ == "__main__":
    csv, png, *files = sys.argv[1:]
    rows = table(files)
    rows.to_csv(csv, index=False, float_format="%.3g")
    draw(rows).savefig(png, dpi=110)
