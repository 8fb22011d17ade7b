"""From sums over replicates to means and intervals, named as in tables."""

from collections.abc import Collection
from functools import partial
from itertools import count, takewhile
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.confidence import (
    Estimate,
    clustered_mean,
    clustered_share,
    interval_names,
    normal_mean,
    wilson,
)
from vivax_mda.fitting.draws import levels_of_inputs
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.uncertainty import Uncertainty
from vivax_mda.tasks.tally import CHANCE_CURVES, YEARLY_COUNTERS, Tally, count_in

Values = dict[str, Any]  # numbers, arrays and words, by the name of their variable


def at_verdict(
    tally: Tally, uncertainty: Uncertainty | None, outputs: Collection[str] = OUTPUTS
) -> Values:
    """Of those `outputs` that the tally has."""
    values: Values = {name: tally.total(name) for name in ("eliminated", "replicates")}
    sizes, levels = tally.by_draw("replicates"), levels_of_inputs(uncertainty, sorted(tally.totals))
    for output in (OUTPUTS[name] for name in next(iter(tally.totals.values())) if name in outputs):
        sums, whole = tally.by_draw(output.name), tally.total(output.per)
        values[output.variable] = tally.total(output.name) / whole if whole else np.nan
        if output.kind == "chance":
            values |= _ends(output.variable, share_interval(sums, sizes, levels))
        elif output.paired and len(sizes) > 1:
            values |= _ends(output.variable, clustered_mean(sums, sizes, levels)[1:])
        elif output.paired:
            values |= _ends(
                output.variable, normal_mean(sums[0], tally.total(f"{output.name}_squared"), whole)
            )
    return values


def range_names(name: str) -> tuple[str, str, str]:
    """Of the 5%, 50% and 95% points over all replicates."""
    return f"{name}_low", f"{name}_median", f"{name}_high"


def ranges_of_averted(tally: Tally) -> Values:
    values: Values = {}
    for output in OUTPUTS.values():
        if tally.frequencies.replicates(output.name):
            points = tally.frequencies.percentiles(output.name)
            values |= dict(zip(range_names(output.variable), points, strict=True))
    return values


def yearly_cases(tally: Tally) -> Values:
    values: Values = {"p_no_case": tally.frequencies.share_with_none("final_cases")}
    for counter in YEARLY_COUNTERS:
        names = takewhile(partial(_all_have, tally), (count_in(counter, year) for year in count(1)))
        if years := [tally.frequencies.percentiles(name) for name in names]:
            points = np.transpose(years).tolist()
            values |= dict(zip(range_names(f"yearly_{counter}"), points, strict=True))
    return values


def forecast_cases(tally: Tally) -> Values:
    if not _all_have(tally, "forecast_cases"):
        return {}
    low, median, high = tally.frequencies.percentiles("forecast_cases")
    return {"forecast_cases_q05": low, "forecast_cases": median, "forecast_cases_q95": high}


def _all_have(tally: Tally, count: str) -> bool:
    """Draws may end on different days, so some may lack a year."""
    return tally.frequencies.replicates(count) == tally.total("replicates")


def chance_of(tally: Tally, output: str) -> Estimate:
    lower, upper = share_interval(tally.by_draw(output), tally.by_draw("replicates"))
    return tally.total(output) / tally.total("replicates"), float(lower), float(upper)


def over_time(tally: Tally, uncertainty: Uncertainty | None) -> Values:
    sizes, levels = tally.by_draw("replicates"), levels_of_inputs(uncertainty, sorted(tally.totals))
    values = {
        OUTPUTS[name].curve_variable: sums / tally.total(OUTPUTS[name].per)
        for name, sums in tally.curves.items()
    }
    for row, name in enumerate(CHANCE_CURVES):
        sums = np.array(
            [tally.chances[draw][row, : len(tally.curves[name])] for draw in sorted(tally.totals)]
        )
        values |= _ends(OUTPUTS[name].curve_variable, share_interval(sums, sizes, levels))
    return values


def share_interval(
    successes: Floats, sizes: Floats, levels: Floats | None = None
) -> tuple[Any, Any]:
    if len(sizes) == 1:
        return wilson(successes[0], sizes[0])
    return clustered_share(successes, sizes, levels)


def _ends(name: str, ends: tuple[Any, ...]) -> Values:
    return dict(zip(interval_names(name)[1:], ends, strict=True))
