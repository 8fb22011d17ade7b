"""Whole-number sums over replicates, which add up the same in any order."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.processes import OUTPUTS
from vivax_mda.processes.base.outputs import Outcome, Output
from vivax_mda.replicates.bands import Bands, bin_of


def outputs_of(engine: str) -> list[Output]:
    return [
        output for output in OUTPUTS.values() if engine == "individual" or not output.individual
    ]


@dataclass
class Tally:
    totals: dict[str, int] = field(default_factory=dict)  # by output, and replicates and people
    curves: dict[str, Any] = field(default_factory=dict)  # by output, a sum for each recorded day
    bands: Bands | None = None
    eliminated: list[NDArray[np.bool_]] = field(default_factory=list)

    def add(self, totals: dict[str, int], curves: dict[str, Any]) -> None:
        for sums, more in [(self.totals, totals), (self.curves, curves)]:
            sums |= {name: sums.get(name, 0) + value for name, value in more.items()}

    def add_outcome(self, outcome: Outcome, engine: str, humans: int, record_every: int) -> None:
        outputs, regular = outputs_of(engine), outcome.days % record_every == 0
        replicates = len(outcome.elimination_day)
        totals = {each.name: int(each.total(outcome).sum()) for each in outputs if each.variable}
        self.add(
            totals | {"replicates": replicates, "people": replicates * humans},
            {
                each.name: each.curve(outcome).sum(axis=1, dtype=np.int64)[regular]
                for each in outputs
                if each.curve and each.curve_variable
            },
        )
        self.eliminated.append(np.isfinite(outcome.elimination_day))
        if self.bands is not None:
            levels = [outcome.series[name][regular] for name in ("blood_stage", "liver_stage")]
            self.bands.add(bin_of(np.stack(levels, axis=1)))
