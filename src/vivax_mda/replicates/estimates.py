"""From sums over replicates to means and intervals, named as in tables."""

from typing import Any

import numpy as np

from vivax_mda.compute.confidence import named_share
from vivax_mda.processes import OUTPUTS
from vivax_mda.replicates.tally import Tally


def at_verdict(tally: Tally) -> dict[str, Any]:
    counts = {name: tally.totals[name] for name in ("eliminated", "replicates")}
    return counts | _means(tally, tally.totals, "variable")


def over_time(tally: Tally) -> dict[str, Any]:
    return _means(tally, tally.curves, "curve_variable")


def _means(tally: Tally, sums: dict[str, Any], naming: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for output in (OUTPUTS[name] for name in sums if name in OUTPUTS):
        variable, whole = getattr(output, naming), tally.totals[output.per]
        if output.kind == "chance":
            values |= named_share(variable, sums[output.name], whole)
        else:
            values[variable] = sums[output.name] / whole if whole else np.nan
    return values
