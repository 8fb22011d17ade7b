"""Which replicates are still to run, and how work is divided among jobs."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

from vivax_mda import limits
from vivax_mda.errors import InputError

_USUAL_SECONDS, _LONGEST_SECONDS, _SHORTEST_SECONDS = 180, 7200, 5
_LAPTOP_JOBS, _MANY_JOBS = 16, 500


class Piece(NamedTuple):
    """Replicates `first` up to `stop` of one case."""

    first: int
    stop: int
    bands: bool
    file: str | None  # None until it has been given to a job


class Work(NamedTuple):
    task: dict[str, Any]
    seconds: float
    megabytes: float = 0


def tiling(pieces: Sequence[Piece], replicates: int, bands: bool) -> list[Piece]:
    """Cover each replicate once, with as many as possible from `pieces` and new ones between."""
    usable = [piece for piece in pieces if piece.stop <= replicates and piece.bands >= bands]
    usable.sort(key=lambda piece: (piece.stop, piece.first))
    stops = [piece.stop for piece in usable]
    covered = [0]  # the most that the first n pieces can cover without overlap
    for piece in usable:
        before = bisect_right(stops, piece.first)
        covered.append(max(covered[-1], covered[before] + piece.stop - piece.first))
    tiles, left, edge = [], len(usable), replicates
    while left:
        if covered[left] == covered[left - 1]:
            left -= 1
            continue
        piece = usable[left - 1]
        tiles += [Piece(piece.stop, edge, bands, None), piece]
        left, edge = bisect_right(stops, piece.first), piece.first
    tiles.append(Piece(0, edge, bands, None))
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
    jobs = max(
        min(total / _SHORTEST_SECONDS, _LAPTOP_JOBS), min(total / _USUAL_SECONDS, _MANY_JOBS)
    )
    jobs = min(max(jobs, total / _LONGEST_SECONDS), limits.JOBS)
    return max(total, 1e-3) / max(2 * round(jobs / 2), 1)


def split(replicates: range, seconds: float, target: float, lanes: int) -> list[range]:
    parts = max(round(seconds / target), 1)
    size = lanes * math.ceil(len(replicates) / parts / lanes)
    return [replicates[first : first + size] for first in range(0, len(replicates), size)]


def pack(works: Sequence[Work], target: float) -> list[list[Work]]:
    """Runs of neighbours, each worth about `target` seconds."""
    batches: dict[int, list[Work]] = {}
    done = 0.0
    for work in works:
        batches.setdefault(int((done + work.seconds / 2) / target), []).append(work)
        done += work.seconds
    return list(batches.values())
