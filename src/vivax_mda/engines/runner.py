"""Run courses through an engine, block by block, sharing their burn-in."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from vivax_mda.engines.course import Course, course_of
from vivax_mda.engines.ensemble import Ensemble, Fates, Ints, Records
from vivax_mda.engines.individual.ensemble import Individuals
from vivax_mda.engines.mean_field.ensemble import MeanField
from vivax_mda.model.scenario import without_campaign

T = TypeVar("T")
ENGINES: dict[str, type[Ensemble]] = {"mean_field": MeanField, "individual": Individuals}


@dataclass(frozen=True)
class Outcome:
    """A block of replicates at the end of a course."""

    course: Course
    fates: Fates
    records: Records
    untreated: Records | None = None  # the same replicates with no campaign

    def eliminated(self) -> NDArray[np.bool_]:
        return np.isfinite(self.fates.elimination_day)

    def faded(self) -> NDArray[np.bool_]:
        return self.fates.elimination_day <= self.course.begins

    def counted_infections(self, records: Records | None = None) -> NDArray[np.int64]:
        """Bites and relapses of each replicate, from the first round to the verdict."""
        records = records or self.records
        since, until = (records.row(day) for day in (self.course.count_from, self.course.end_day))
        counted = records.infections[until] - records.infections[since]
        return np.floor(counted + self.fates.rounding).astype(np.int64)

    def infections_averted(self) -> NDArray[np.int64]:
        return (self.counted_infections(self.untreated) - self.counted_infections()).sum(axis=0)


def available_threads() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


def run_courses(
    courses: Sequence[Course],
    engine: str,
    seed: int,
    replicates: range,
    keep: Callable[[int, Outcome], T],
    record_every: int | None = None,
    threads: int = 1,
    averted: bool = False,
) -> list[list[T]]:
    """Run courses that differ only in their campaign.

    `keep(course index, outcome)` reduces each block's outcome as soon as it is known. Its
    results come back by course, then in the order of the replicates. If `averted`, outcomes
    also have the replicates with no campaign.
    """
    blocks = _blocks(replicates, ENGINES[engine], courses[0], threads)

    def run(block: range) -> list[T]:
        trunk = ENGINES[engine](courses[0].scenario, seed, block)
        return _run_block(trunk, courses, keep, record_every, averted)

    if threads == 1 or len(blocks) == 1:
        kept = [run(block) for block in blocks]
    else:
        with ThreadPoolExecutor(threads) as pool:
            kept = list(pool.map(run, blocks))
    return [list(by_block) for by_block in zip(*kept, strict=True)]


def _blocks(replicates: range, engine: type[Ensemble], course: Course, threads: int) -> list[range]:
    """Equal blocks, as many for each thread, in whole lanes."""
    largest = engine.block_size(course.scenario)
    count = threads * -(-len(replicates) // (largest * threads))
    size = -(-len(replicates) // count)
    size += -size % engine.lanes
    return [replicates[first : first + size] for first in range(0, len(replicates), size)]


def _run_block(
    trunk: Ensemble,
    courses: Sequence[Course],
    keep: Callable[[int, Outcome], T],
    record_every: int | None,
    averted: bool,
) -> list[T]:
    fork_day = min(course.shared_until for course in courses)
    last_day = max(course.end_day for course in courses)
    special = [day for course in courses for day in (course.count_from, course.end_day)]
    days = np.union1d(np.arange(0, last_day + 1, record_every or last_day), special)
    shared = Records.blank(days[days <= fork_day], len(trunk.replicates))
    shared.counts[0] = trunk.counts()
    trunk.advance(courses[0], fork_day, shared)
    untreated = None
    if averted and any(course.acts for course in courses):
        idle = course_of(without_campaign(courses[0].scenario), [], last_day)
        untreated = _finish(trunk.fork(), idle, days, shared)[1]
    kept = []
    for index, course in enumerate(courses):
        branch = trunk if index == len(courses) - 1 else trunk.fork()
        outcome = Outcome(
            course, *_finish(branch, course, days, shared), untreated if course.acts else None
        )
        kept.append(keep(index, outcome))
    return kept


def _finish(branch: Ensemble, course: Course, days: Ints, shared: Records) -> tuple[Fates, Records]:
    records = Records.blank(days[days <= course.end_day], len(branch.replicates))
    records.counts[: len(shared.days)] = shared.counts
    records.infections[: len(shared.days)] = shared.infections
    for number, (day, _) in enumerate(course.rounds):
        branch.advance(course, day, records)
        branch.give_round(course, number)
    branch.advance(course, course.end_day, records)
    fates = branch.fates(course)
    if course.scenario.importation == 0:
        records.carry_forward(fates)
    return fates, records


def eliminated(
    courses: Sequence[Course], engine: str, seed: int, replicates: range, threads: int
) -> list[NDArray[np.bool_]]:
    """For each course, which replicates end with no infection."""
    kept = run_courses(
        courses, engine, seed, replicates, lambda _, outcome: outcome.eliminated(), threads=threads
    )
    return [np.concatenate(blocks) for blocks in kept]
