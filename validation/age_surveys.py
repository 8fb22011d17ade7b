"""Hold each preset's medians against surveys by age, fitting only a force for each survey.

The misfit is the binomial deviance. A perfect model's would be about the number of counts.
"""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from cohorts import infected_slots, settled_cohort
from matplotlib.figure import Figure
from presets import COLOURS, TRIAL_SITE
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize
from scipy.special import rel_entr

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual.state import AVERAGE
from vivax_mda.model.mechanisms.surveillance import found_by_survey
from vivax_mda.model.population import AGE_CLASSES, AGE_EDGES, shares_between
from vivax_mda.model.scenario import Scenario

MODELS: dict[str, dict[str, object]] = {
    "paper": {"preset": "paper"},
    "field-0.2": {"preset": "field-0.2"},
    "field with no immunity": {
        "preset": "field",
        "parasite_immunity_years": None,
        "clinical_immunity_years": None,
    },
    "field": {"preset": "field"},
}
MEASURES = {"pcr": "PCR", "microscopy": "microscopy", "ill": "ill"}
CARE = {"care_seeking": 1 / 3, "routine_radical_cure": 0.0}
ILL_DAYS = 9
FORCES = np.geomspace(0.01, 100, 14)  # bites a person and year
SAMPLED_DAYS = range(30, 10 * YEAR, 30)


def shares_by_age(keys: dict[str, object], force: float) -> dict[str, Floats]:
    """By age class, the share of people whom each measure would find."""
    humans = round(40_000 / force**0.5)  # a weak force needs more people for enough bites
    scenario = Scenario(**TRIAL_SITE, **CARE, **keys, humans=humans, survey_test="microscopy")
    cohort = settled_cohort(scenario, force / YEAR, SAMPLED_DAYS[-1])
    cohort.people.by_age[:] = 0
    infected, density = np.zeros((2, AGE_CLASSES))
    for day in SAMPLED_DAYS:
        cohort.run(day)
        hosts = cohort.people.persons[infected_slots(cohort)]
        densities = hosts["infectiousness"] / np.maximum(AVERAGE * hosts["exposure"], 1)
        infected += np.bincount(hosts["age_class"], minlength=AGE_CLASSES)
        density += np.bincount(hosts["age_class"], densities, AGE_CLASSES)
    people, ones = humans * shares_between(scenario.mean_age), np.ones(AGE_CLASSES)
    found_at_full_density = found_by_survey(scenario, ones, ones)
    return {
        "pcr": infected / people / len(SAMPLED_DAYS),
        "microscopy": found_at_full_density * density / people / len(SAMPLED_DAYS),
        "ill": ILL_DAYS * cohort.people.by_age["illnesses"] / people / SAMPLED_DAYS[-1],
    }


def misfits(counts: pd.DataFrame, shares: Floats) -> Floats:
    positive, tested = counts["positive"].to_numpy(), counts["tested"].to_numpy()
    expected = tested * np.clip(shares, 1e-9, 1 - 1e-9)
    return 2 * (rel_entr(positive, expected) + rel_entr(tested - positive, tested - expected))


def fitted(
    counts: pd.DataFrame, by_force: list[dict[str, Floats]], free_levels: bool
) -> tuple[Floats, Floats]:
    """For each count, its share and its survey's force, at the forces that fit best.

    With `free_levels`, one factor on all of microscopy and one on all of illness are fitted too.
    A model is then judged by its shape over age and force alone.
    """
    ages = (AGE_EDGES[:-1] + AGE_EDGES[1:]) / 2
    grid = [
        [np.interp(row.mean_age, ages, shares[row.measure]) for row in counts.itertuples()]
        for shares in by_force
    ]
    at_force = PchipInterpolator(np.log(FORCES), np.log(np.maximum(grid, 1e-9)))
    survey, surveys = pd.factorize(counts["survey"])
    scaled = np.array([counts["measure"] == "microscopy", counts["measure"] == "ill"])

    def shares(logs: Floats) -> Floats:
        levels, forces = logs[:2], logs[2:]
        return np.exp(np.diag(at_force(forces[survey])) + levels @ scaled)

    bounds = [(-5, 5) if free_levels else (0, 0)] * 2 + [np.log(FORCES[[0, -1]])] * len(surveys)
    # Immunity makes some shares fall again at strong forces, so start from the grid's best.
    on_grid = [np.bincount(survey, misfits(counts, np.array(each))) for each in grid]
    first = np.array([0, 0, *np.log(FORCES[np.argmin(on_grid, axis=0)])])
    best = minimize(lambda logs: misfits(counts, shares(logs)).sum(), first, bounds=bounds)
    return shares(best.x), np.exp(best.x[2:][survey])


def compare(counts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The counts with each model's shares, and each model's misfit."""
    shares, rows = counts.copy(), []
    for model, keys in MODELS.items():
        by_force = [shares_by_age(keys, force) for force in FORCES]
        has_illness = by_force[-1]["ill"].any()
        own = counts if has_illness else counts[counts["measure"] != "ill"]
        best, forces = fitted(own, by_force, free_levels=False)
        shares.loc[own.index, model], shares.loc[own.index, f"{model}: force"] = best, forces
        misfit = pd.Series(misfits(own, best), own["measure"])
        by_measure = misfit.groupby("measure").sum().add_prefix("misfit_").to_dict()
        freed = misfits(own, fitted(own, by_force, free_levels=True)[0]).sum()
        totals = {"counts": len(own), "misfit": misfit.sum(), "misfit_with_free_levels": freed}
        rows.append({"model": model} | totals | by_measure)
    return shares, pd.DataFrame(rows)


def draw(shares: pd.DataFrame) -> Figure:
    panels = shares.groupby(["measure", "survey"])
    figure = Figure((10, 9), layout="constrained")
    grid = figure.subplots(math.ceil(len(panels) / 5), 5, sharex=True).ravel()
    styles = {
        "field-0.2": {"color": COLOURS["field-0.2"]},
        "field with no immunity": {"color": COLOURS["field"], "linestyle": ":"},
        "field": {"color": COLOURS["field"]},
    }
    for axes, ((measure, survey), rows) in zip(grid, panels, strict=False):
        observed = 100 * rows["positive"] / rows["tested"]
        axes.plot(rows["mean_age"], observed, "o", color="black", ms=3, label="observed", zorder=3)
        for model, style in styles.items():
            axes.plot(rows["mean_age"], 100 * rows[model], label=model, **style)
        axes.set_title(f"{survey}: {MEASURES[measure]}", size=8)
        axes.set_xscale("function", functions=(np.sqrt, np.square))
        axes.set(xlim=(0, 60), ylim=(0, None), xticks=[1, 5, 20, 50])
        axes.tick_params(labelsize=8, labelbottom=True)
    for axes in grid[len(panels) :]:
        axes.remove()
    figure.supxlabel("Age in years", size=10)
    figure.supylabel("Percent of those tested", size=10)
    figure.legend(
        *grid[0].get_legend_handles_labels(), loc="outside upper right", ncols=4, frameon=False
    )
    return figure


if __name__ == "__main__":
    shares_csv, misfit_csv, png = sys.argv[1:]
    shares, misfit = compare(pd.read_csv(Path(__file__).with_name("age_surveys.csv")))
    shares.to_csv(shares_csv, index=False, float_format="%.3g")
    misfit.to_csv(misfit_csv, index=False, float_format="%.0f")
    draw(shares).savefig(png, dpi=100)
