"""Which replicates are still to run, and how work is divided among jobs."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import TypeVar

from vivax_mda.basics import limits
from vivax_mda.basics.errors import InputError
from vivax_mda.tasks.definitions import Part, Stored

T = TypeVar("T")
_USUAL_SECONDS, _LONGEST_SECONDS, _SHORTEST_SECONDS = 180, 7200, 10
_LAPTOP_JOBS, _MANY_JOBS = (4, 8, 16), 500


def tiling(ranges: Sequence[Stored], replicates: int, bands: bool) -> list[Stored]:
    """Cover each replicate once, with as many as possible from `ranges` and new ones between."""
    usable = [each for each in ranges if each.stop <= replicates and each.bands >= bands]
    usable.sort(key=lambda each: (each.stop, each.first))
    stops = [each.stop for each in usable]
    covered = [0]  # the most that the first n ranges can cover without overlap
    for each in usable:
        before = bisect_right(stops, each.first)
        covered.append(max(covered[-1], covered[before] + each.stop - each.first))
    tiles, left, edge = [], len(usable), replicates
    while left:
        if covered[left] == covered[left - 1]:
            left -= 1
            continue
        each = usable[left - 1]
        tiles += [Stored(each.stop, edge, bands), each]
        left, edge = bisect_right(stops, each.first), each.first
    tiles.append(Stored(0, edge, bands))
    return [tile for tile in reversed(tiles) if tile.stop > tile.first]


def job_seconds(total: float, shard_minutes: float | None) -> float:
    """Enough jobs to fill a laptop; then three-minute jobs; past 500 of those, longer ones."""
    if shard_minutes is not None:
        if (jobs := total / (60 * shard_minutes)) > limits.JOBS:
            raise InputError(
                f"shard_minutes: got {shard_minutes:g}, which makes {jobs:,.0f} jobs; "
                f"expected at most {limits.JOBS:,}"
            )
        return 60 * shard_minutes
    # Each job takes seconds to start, but long ones leave cores idle at the end. The root balances
    # the two. A power of two then divides evenly among the usual numbers of cores.
    balanced = min(total / _SHORTEST_SECONDS, 2 * math.sqrt(total / _SHORTEST_SECONDS))
    fitting = (jobs for jobs in _LAPTOP_JOBS if jobs <= 1.25 * balanced)
    for_a_laptop = max(fitting, default=2 if balanced > 1 else 1)
    jobs = max(for_a_laptop, min(total / _USUAL_SECONDS, _MANY_JOBS))
    jobs = min(max(jobs, total / _LONGEST_SECONDS), limits.JOBS)
    return max(total, 1e-3) / max(2 * round(jobs / 2), 1)


def split(replicates: range, seconds: float, target: float, lanes: int) -> list[range]:
    parts = max(round(seconds / target), 1)
    size = lanes * math.ceil(len(replicates) / parts / lanes)
    return [replicates[first : first + size] for first in range(0, len(replicates), size)]


def pack(tasks: Sequence[T], seconds: Callable[[T], float], target: float) -> list[list[T]]:
    """Runs of neighbours, each worth about `target` seconds."""
    batches: dict[int, list[T]] = {}
    done = 0.0
    for task, own in zip(tasks, map(seconds, tasks), strict=True):
        batches.setdefault(int((done + own / 2) / target), []).append(task)
        done += own
    return list(batches.values())


def runs(parts: Sequence[Part]) -> list[tuple[Part, ...]]:
    """Parts that follow on from each other can be simulated together."""
    found: list[tuple[Part, ...]] = [()]
    for part in parts:
        if found[-1] and found[-1][-1][1] != part[0]:
            found.append(())
        found[-1] += (part,)
    return found
