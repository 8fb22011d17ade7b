"""One site of a group: its replicates, its plans, and what it records."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import narrowed
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.engine import Finished, Ints, Needs, Seeds, Steps
from vivax_mda.engines.individual.engine import Individuals
from vivax_mda.engines.individual.state import COUNTERS, LEVELS, LOG, MOSQUITOES, Plan
from vivax_mda.model.campaign import Campaign
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start

# With fewer local bites a year than this, a site has no local transmission today.
_FEWEST_LOCAL_BITES = 1
_REPORTED_LEVELS = ("blood_stage", "liver_stage", *MOSQUITOES[1:])
_REPORTED_WORDS = np.array(
    [
        *range(len(COUNTERS)),
        *(len(COUNTERS) + (LEVELS.names or ()).index(name) for name in _REPORTED_LEVELS),
    ]
)


class Recording(NamedTuple):
    """One replicate's log in a small form, since a country has many thousands of them."""

    reported: Any  # by day, the words that results are made from
    last_row: Any


class Member(Individuals):
    """Its group steps its replicates, one at a time, so they all write to the same `log`."""

    def __init__(
        self,
        place: Scenario,
        start: Start,
        seeds: Seeds,
        replicates: range,
        days: Ints,
        needs: Needs,
        known_arrays: dict[bytes, Any],
    ) -> None:
        """Members share `known_arrays`, so that each distinct array of steps is held once."""
        self._known_arrays = known_arrays
        super().__init__(place, start, seeds, replicates, days, needs)
        self.log = np.zeros(len(days), LOG)
        self._log: Any = [self.log] * len(replicates)

    @property
    def usual_force(self) -> float:
        """The calibrated yearly mean of the local force; 0 without local transmission."""
        force = float(self.start.local_force.mean())
        has_enough = force * YEAR * self.humans >= _FEWEST_LOCAL_BITES
        return force if has_enough and self.start.calibration.m0 > 0 else 0.0

    def steps(self, campaign: Campaign, until: int) -> Steps:
        steps = super().steps(campaign, until)
        births, arrivals, rows = (
            self._known_arrays.setdefault(array.dtype.char.encode() + array.tobytes(), array)
            for array in (steps.births_per_head, steps.arrivals, steps.record_rows)
        )
        return steps._replace(births_per_head=births, arrivals=arrivals, record_rows=rows)

    def plan(self, campaign: Campaign, first_day: int, last_day: int) -> Plan:
        self.day = first_day
        return self._plan(campaign, last_day)

    def recording(self, until: int) -> Recording:
        log = self.log[: self.days.searchsorted(until) + 1]
        words = log.view(np.int64).reshape(len(log), -1)
        return Recording(narrowed(words.take(_REPORTED_WORDS, axis=1)), words[-1].copy())

    def finished(self, recordings: Sequence[Recording]) -> Finished:
        log = np.zeros((len(recordings), len(recordings[0].reported)), LOG)
        words = log.view(np.int64).reshape(*log.shape, -1)
        words[:, :, _REPORTED_WORDS] = [each.reported for each in recordings]
        words[:, -1] = [each.last_row for each in recordings]
        return self._finished(log)
