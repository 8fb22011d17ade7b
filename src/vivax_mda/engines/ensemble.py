"""What the two engines have in common: their interface, their records and their step."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from vivax_mda import limits
from vivax_mda.calibration.equilibrium import Start, checked_steps_per_day, start_of
from vivax_mda.engines.course import Course
from vivax_mda.errors import InputError
from vivax_mda.model import abundance
from vivax_mda.model.scenario import Scenario

Ints = NDArray[np.int64]
BLOOD_STAGE, LIVER_STAGE, INFECTED_MOSQUITOES = range(3)  # middle axis of Records.counts
BITES, RELAPSES = range(2)  # middle axis of Records.infections


@dataclass
class Records:
    """The replicates' state on some days, as (day, quantity, replicate) arrays."""

    days: Ints
    counts: NDArray[np.int32]
    infections: NDArray[np.float64]  # since day 0

    @classmethod
    def blank(cls, days: Ints, replicates: int) -> "Records":
        counts = np.zeros((len(days), 3, replicates), np.int32)
        return cls(days, counts, np.zeros((len(days), 2, replicates)))

    def row(self, day: int) -> int:
        return int(np.searchsorted(self.days, day))

    def carry_forward(self, fates: "Fates") -> None:
        """Fill in the days after elimination, which engines do not simulate."""
        over = self.days[:, None, None] >= fates.elimination_day
        np.copyto(self.infections, fates.infections, where=over)


class Fates(NamedTuple):
    """What became of each replicate."""

    elimination_day: NDArray[np.float64]  # NaN where infection remains
    no_local_infection: NDArray[np.bool_]
    doses: Ints
    radical_cure_doses: Ints
    never_treated: Ints
    infections: NDArray[np.float64]  # a last row for `Records.infections`
    rounding: Any = 0  # uniform numbers, which round expected infections without bias


class Stretch(NamedTuple):
    """A run of steps without a round, in the form that kernels take."""

    humans: int
    step: float
    first_step: int
    births_per_head: NDArray[np.float64]
    arrivals: NDArray[np.float64]  # births that do not depend on the living
    record_rows: Ints  # where to record the state after each step; -1 for nowhere
    local_from: int  # the step from which local infections matter


class Ensemble(ABC):
    """A block of replicates part-way through time."""

    lanes = 1  # how many replicates are stepped at once

    def __init__(self, scenario: Scenario, seed: int, replicates: range) -> None:
        self.seed, self.replicates, self.day = seed, replicates, 0
        self.start = self.check(scenario)
        self.first_mosquitoes = self.start.calibration.m0 * scenario.humans
        self.steps_per_day = checked_steps_per_day(scenario)

    @classmethod
    def check(cls, scenario: Scenario) -> Start:
        """The scenario's start, unless it is past the engine's limits."""
        start = start_of(scenario)
        if (peak := start.peak_mosquitoes * scenario.humans) > limits.MOSQUITOES:
            raise InputError(
                f"humans, m0 and seasons: got {peak:.3g} mosquitoes at the seasonal peak, "
                f"expected at most {limits.MOSQUITOES:,}"
            )
        checked_steps_per_day(scenario)
        return start

    def stretch(self, course: Course, until: int, records: Records) -> Stretch:
        per_day = self.steps_per_day
        first, last = self.day * per_day, until * per_day
        days = np.arange(first, last + 1) / per_day
        per_head, arrivals = abundance.births(course.scenario, days, 1 / per_day)
        rows = np.full(last - first, -1)
        inside = np.flatnonzero((records.days > self.day) & (records.days <= until))
        rows[records.days[inside] * per_day - first - 1] = inside
        return Stretch(
            humans=course.scenario.humans,
            step=1 / per_day,
            first_step=first,
            births_per_head=per_head,
            arrivals=arrivals * self.first_mosquitoes,
            record_rows=rows,
            local_from=course.local_window_start * per_day,
        )

    @staticmethod
    @abstractmethod
    def block_size(scenario: Scenario) -> int:
        """How many replicates to hold at once."""

    @abstractmethod
    def counts(self) -> NDArray[np.int32]:
        """A row of `Records.counts`, before any replicate has ended."""

    @abstractmethod
    def fork(self) -> Self:
        """An independent copy, which would go on to draw the same numbers."""

    @abstractmethod
    def advance(self, course: Course, until: int, records: Records) -> None:
        """Simulate up to the start of day `until`."""

    @abstractmethod
    def give_round(self, course: Course, index: int) -> None:
        """Give the course's round of this index, now."""

    @abstractmethod
    def fates(self, course: Course) -> Fates: ...
