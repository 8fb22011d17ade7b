"""The results that only a study with draws has."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.arguments import GOALS
from vivax_mda.fitting.draws import Draws
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.tasks.tally import Tally

WITH_SPREAD = (*GOALS.values(), *(name for name, output in OUTPUTS.items() if output.paired))


def over_draws(tally: Tally, draws: Draws, goal: str) -> dict[str, Any]:
    """The 5% and 95% points of some results, and the influence of each assumption."""
    from vivax_mda.aggregation.spread import Assumptions  # needs scipy

    assumptions, values = Assumptions(_scores(draws, sorted(tally.totals))), dict[str, Any]()
    for output in (
        OUTPUTS[name] for name in WITH_SPREAD if name in next(iter(tally.totals.values()))
    ):
        sums = tally.by_draw(output.name)
        squares = tally.by_draw(f"{output.name}_squared") if output.paired else sums
        spread = assumptions.spread(sums, squares, tally.by_draw("replicates"))
        values |= {f"{output.variable}_q05": spread.q05, f"{output.variable}_q95": spread.q95}
        if output.name == GOALS[goal]:
            values["influence"] = spread.influence
        elif output.name == "illnesses_averted":
            values["influence_on_illnesses"] = spread.influence
    return values


def _scores(draws: Draws, numbers: Sequence[int]) -> dict[str, list[NDArray[np.float64]]]:
    """By assumption. What the data leave open is named after the key that it sets."""
    scores = draws.fit.narrowed(draws.scores_by_input(numbers))
    data = draws.uncertainty.observations if draws.uncertainty else None
    fitted = draws.fit.keys(draws.given, data, {}) if data else {}
    names = {
        "season": "monthly_abundance",
        "cases": "prevalence" if "prevalence" in fitted else "cases",
    }
    columns: dict[str, list[NDArray[np.float64]]] = defaultdict(list)
    for dimension, column in scores.items():
        word = dimension.removeprefix("fitted ").split()[0]
        name = word if word == dimension else names.get(word, word)
        if word == dimension or name in fitted:
            columns[name].append(column)
    return columns or {"": [np.zeros(len(numbers))]}
