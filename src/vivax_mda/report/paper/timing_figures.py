"""Figs. 2 and S2: the timings of least burden."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vivax_mda.basics.quantities import YEAR
from vivax_mda.report.figures.style import MARKERS, as_logarithmic, as_percent, panels
from vivax_mda.report.palette import COLOURS
from vivax_mda.report.paper.results import Results
from vivax_mda.study.wording.phrases import counted

_SUBSCRIPTS = "₀₁₂₃"


def round_times(results: Results) -> Figure:
    figure, axes = panels(2, 2, (8, 5.6), sharex=True, sharey=True)
    scenario, days = results.scenario, np.arange(90, 1.35 * YEAR)
    births = scenario["mosquito_death_rate"] * (
        1 + scenario["seasonal_amplitude"] * np.cos(2 * np.pi * days / YEAR)
    )
    for rounds, each in enumerate(axes, 1):
        table = results.rounds.sel(rounds=rounds)
        times = table["round_day"].values[:, :rounds] - scenario["burn_in_years"] * YEAR
        each.plot(days, births, color="#777777")
        each.axvspan(
            min(table["peak_day"].values),
            max(table["peak_day"].values),
            color="#dddddd",
            linewidth=0,
        )
        each.set(
            title=f"{'ABCD'[rounds - 1]}  {counted(rounds, 'round')}", xlim=(days[0], days[-1])
        )
        each.set(xlabel="Days since the peak of θ", ylabel="Mosquito birth rate θ(t), per day")
        each.grid(False)
        each.label_outer()
        right = each.twinx()
        right.boxplot(
            times,
            orientation="horizontal",
            widths=0.5,
            showfliers=False,
            whis=(0, 100),
            medianprops={"color": "black"},
        )
        spread = np.linspace(-0.2, 0.2, len(times))[:, None] + np.arange(1, rounds + 1)
        m0 = np.repeat(table["equilibrium_m0"].values, rounds)
        dots = right.scatter(times.ravel(), spread.ravel(), c=m0, s=14, zorder=3)
        right.set(ylim=(0.4, 4.6), ylabel="Round")
        right.spines["right"].set_visible(True)
        right.grid(False)
    figure.colorbar(dots, ax=axes, label="Mosquitoes per person on day 0, m₀", aspect=35)
    handles = [Line2D([], [], color="#777777"), Line2D([], [], color="#dddddd", linewidth=8)]
    figure.legend(handles, ["θ(t)", "Peak prevalence"], loc="outside lower center", ncols=2)
    return figure


def intervals(results: Results) -> Figure:
    figure, axes = panels(2, 4, (10, 5.4), sharex=True, sharey="row")
    for rounds, above, below in zip(range(1, 5), axes[:4], axes[4:], strict=True):
        ours, theirs = (
            t.sel(rounds=rounds) for t in (results.rounds, results.tables["published_timing"])
        )
        for table, line, fill, colour in [
            (ours, "-", "full", "black"),
            (theirs, ":", "none", "#777777"),
        ]:
            style: dict[str, Any] = {"linestyle": line, "fillstyle": fill}
            x, gaps = table["prevalence"], table["interval"].values.T
            for index in range(rounds):
                above.plot(x, gaps[index], color=COLOURS[index], marker=MARKERS[index], **style)
            below.plot(x, table["burden"], color=colour, marker="o", **style)
        above.set(title=f"{'ABCD'[rounds - 1]}  {counted(rounds, 'round')}")
        below.set(xlabel="Prevalence before MDA", xticks=[0.1, 0.3, 0.5, 0.7, 0.9])
        as_percent(below.xaxis)
        as_logarithmic(below.yaxis)
        top, shown = above.secondary_xaxis("top"), ours.isel(prevalence=slice(None, None, 2))
        top.set_xticks(
            shown["prevalence"].values,
            [f"{m0:.2f}" for m0 in shown["equilibrium_m0"].values],
            fontsize=7,
        )
        top.set_xlabel("m₀", fontsize=8)
    axes[0].set(ylabel="Interval (days)", ylim=(-8, None))
    axes[4].set(ylabel="Burden Z (infected × days)")
    keys = {f"x{_SUBSCRIPTS[i]}": {"color": COLOURS[i], "marker": MARKERS[i]} for i in range(4)}
    keys["Least burden (ours)"] = {"color": "black", "marker": "o"}
    keys["The paper's Table S1"] = {
        "color": "#777777",
        "marker": "o",
        "linestyle": ":",
        "fillstyle": "none",
    }
    handles = [Line2D([], [], label=label, **style) for label, style in keys.items()]  # type: ignore[arg-type]
    figure.legend(handles=handles, loc="outside lower center", ncols=6)
    return figure
