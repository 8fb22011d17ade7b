"""Figs. 3 to 7: what the stochastic runs show."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vivax_mda.basics.quantities import YEAR
from vivax_mda.report.figures.style import (
    ELIMINATION,
    mark_rounds,
    panels,
    probability_line,
)
from vivax_mda.report.palette import COLOURS
from vivax_mda.report.paper.contents import SWEEPS
from vivax_mda.report.paper.results import Results
from vivax_mda.study.wording.phrases import counted

YEARS = "Years since the start of the burn-in"
M0 = "Mosquitoes per person on day 0, m₀"
_SWEEP_LABELS = (
    "Hypnozoite activation rate α (per day)",
    "Hypnozoite death rate μ (per day)",
    "Blood-stage efficacy p_blood",
    "Radical cure efficacy p_rad",
)


def _over_m0(
    axes: Axes, table: xr.Dataset, series: int, label: str, name: str = "p_elimination"
) -> None:
    probability_line(axes, table["equilibrium_m0"], table, name, series, label)
    axes.set(xlabel=M0, ylabel=ELIMINATION, ylim=(-0.02, 1.02))


def _prevalence_on_top(axes: Axes, table: xr.Dataset) -> None:
    top = axes.secondary_xaxis("top")
    labels = [f"{100 * share:.0f}" for share in table["prevalence"].values]
    top.set_xticks(table["equilibrium_m0"].values, labels, fontsize=7)
    top.set_xlabel("Prevalence before MDA (%)", fontsize=8)


def trajectories(results: Results) -> Figure:
    figure, axes = panels(2, 2, (7.5, 5.2), sharex=True, sharey=True)
    kinds = [("blood_stage", "Blood-stage infected, I"), ("liver_stage", "Hypnozoites only, L")]
    for number, each in enumerate(axes):
        (name, label) = kinds[number // 2]
        rounds = (1, 4)[number % 2]
        colour = COLOURS[3 * (number // 2)]
        point = results.baseline(rounds)
        years = point["day"] / YEAR
        (lowest, low, median, high, highest) = point[f"{name}_quantile"].values.T
        each.fill_between(
            years, lowest, highest, color=colour, alpha=0.18, linewidth=0, label="95% of runs"
        )
        each.fill_between(
            years, low, high, color=colour, alpha=0.45, linewidth=0, label="50% of runs"
        )
        each.plot(years, median, color="black", linewidth=1.1, label="Median")
        mark_rounds(each, point["round_day"].values / YEAR)
        each.set(title=f"{'ABCD'[number]}  {counted(rounds, 'round')}", xlabel=YEARS, ylabel=label)
        each.set(xlim=(0, years[-1]), ylim=(0, float(point["population"])))
        each.label_outer()
    axes[0].legend(loc="lower left")
    axes[2].legend(loc="upper left")
    return figure


def two_probabilities(results: Results) -> Figure:
    figure = Figure((7.5, 5.8), layout="constrained")
    axes = figure.subplot_mosaic("AB;CC")
    kinds = [
        ("p_no_blood_stage", 4, "No blood-stage infection"),
        ("p_elimination", 2, "Elimination"),
    ]
    for letter, rounds in [("A", 1), ("B", 4)]:
        point = results.baseline(rounds)
        for name, series, label in kinds:
            probability_line(
                axes[letter],
                point["day"] / YEAR,
                point,
                f"{name}_over_time",
                series,
                label,
                points=False,
            )
        mark_rounds(axes[letter], point["round_day"].values / YEAR)
        title = f"{letter}  {counted(rounds, 'round')}, m₀ = {float(point['equilibrium_m0']):g}"
        axes[letter].set(
            title=title, xlabel=YEARS, ylabel="Probability", xlim=(4, None), ylim=(0, None)
        )
    axes["A"].set_ylim(axes["B"].get_ylim())
    four, point = results.rounds.sel(rounds=4), results.baseline(4)
    for name, series, label in kinds:
        _over_m0(axes["C"], four, series, label, name)
    end_of_b = float(point["equilibrium_m0"]), float(point["p_elimination"])
    axes["C"].plot(
        *end_of_b, "s", color=COLOURS[0], fillstyle="none", markersize=13, label="The end of B"
    )
    axes["C"].set(title="C  4 rounds, six years after the first", ylabel="Probability")
    axes["C"].legend(title="Bands: 95% intervals")
    _prevalence_on_top(axes["C"], four)
    return figure


def _rounds_panel(axes: Axes, table: xr.Dataset) -> None:
    for series, rounds in enumerate(table["rounds"].values.tolist()):
        _over_m0(
            axes, table.sel(rounds=rounds), series, counted(rounds, "round") if rounds else "No MDA"
        )
    _prevalence_on_top(axes, table.isel(rounds=0))


def by_rounds(results: Results) -> Figure:
    figure, (axes,) = panels(1, 1, (6.5, 4.2))
    _rounds_panel(axes, results.rounds)
    axes.legend(title="Bands: 95% intervals")
    return figure


def by_rounds_and_mosquitoes(results: Results) -> Figure:
    figure, axes = panels(1, 2, (9.5, 4), sharey=True)
    titles = {
        "unregulated": "A  Unregulated mosquitoes, as in the paper",
        "regulated": "B  Regulated mosquitoes",
    }
    for each, (mosquitoes, title) in zip(axes, titles.items(), strict=True):
        _rounds_panel(each, results.tables["rounds"].sel(mosquitoes=mosquitoes))
        each.set_title(title, pad=12)
    axes[1].set_ylabel("")
    axes[1].legend(title="Bands: 95% intervals")
    return figure


def sensitivity(results: Results) -> Figure:
    figure, axes = panels(2, 2, (7.5, 5.4))
    for each, letter, name, label in zip(axes, "ABCD", SWEEPS, _SWEEP_LABELS, strict=True):
        table = results.tables[name]
        probability_line(each, table[name], table, "p_elimination", 0, "Estimate, 95% interval")
        each.axvline(
            results.scenario[name], color="#555555", linestyle="--", linewidth=0.9, label="Baseline"
        )
        each.set(title=letter, xlabel=label, ylabel=ELIMINATION, ylim=(0, None))
    axes[0].legend()
    return figure


def by_timing(results: Results) -> Figure:
    figure, (axes,) = panels(1, 1, (6.5, 4.2))
    _over_m0(axes, results.rounds.sel(rounds=4), 2, "Least burden (optimal)")
    _over_m0(axes, results.tables["simplified"], 0, "Every 30 days (simplified)")
    _over_m0(axes, results.tables["published_timing"].sel(rounds=4), 1, "The paper's Table S1")
    _prevalence_on_top(axes, results.tables["simplified"])
    axes.legend(title="Four rounds. Bands: 95% intervals")
    return figure
