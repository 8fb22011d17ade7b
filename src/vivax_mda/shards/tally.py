"""Whole-number sums over replicates, which add up the same in any order."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.shards.bands import Bands, bin_of

if TYPE_CHECKING:  # aggregation has no use for the engines, which are slow to import
    from vivax_mda.engines.runner import Outcome

TOTALS = (
    "replicates",
    "eliminated",
    "no_blood_stage",
    "no_local_infection",
    "blood_stage",
    "infections",
    "relapses",
    "doses",
    "radical_cure_doses",
    "never_treated",
    "faded",
    "infections_averted",
)
CURVES = ("eliminated", "no_blood_stage", "blood_stage", "liver_stage")


def piece_name(case: str, first: int, stop: int) -> str:
    """Under this name a shard stores the tally of some replicates of a case."""
    return f"{case}/{first}-{stop}"


@dataclass
class Tally:
    totals: Any = 0  # a sum for each of TOTALS
    curves: Any = 0  # a row for each of CURVES, with a sum for each recorded day
    bands: Bands | None = None
    eliminated: list[NDArray[np.bool_]] = field(default_factory=list)

    def add(self, totals: NDArray[np.int64], curves: NDArray[np.int64]) -> None:
        self.totals, self.curves = self.totals + totals, self.curves + curves

    def add_outcome(self, outcome: "Outcome", record_every: int) -> None:
        fates, records = outcome.fates, outcome.records
        blood_stage, liver_stage, mosquitoes = records.counts.swapaxes(0, 1)
        bites, relapses = outcome.counted_infections()
        totals = (
            np.ones_like(bites),
            outcome.eliminated(),
            blood_stage[-1] == 0,
            fates.no_local_infection,
            blood_stage[-1],
            bites + relapses,
            relapses,
            fates.doses,
            fates.radical_cure_doses,
            fates.never_treated,
            outcome.faded(),
            outcome.infections_averted(),
        )
        free = (blood_stage | liver_stage | mosquitoes) == 0
        curves = (free, blood_stage == 0, blood_stage, liver_stage)
        regular = records.days % record_every == 0
        self.add(
            np.array([each.sum(dtype=np.int64) for each in totals]),
            np.array([each.sum(axis=1, dtype=np.int64)[regular] for each in curves]),
        )
        self.eliminated.append(outcome.eliminated())
        if self.bands is not None:
            self.bands.add(bin_of(records.counts[regular, :2]))
