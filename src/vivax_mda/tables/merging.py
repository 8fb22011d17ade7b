"""Merge the stored ranges of an ensemble's replicates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vivax_mda.replicates.bands import Bands
from vivax_mda.replicates.tally import Tally
from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import Stored


def merged(
    key: str,
    ranges: Sequence[Stored],
    replicates: int,
    curves: bool = False,
    bands: Bands | None = None,
) -> Tally:
    if [*(each.first for each in ranges), replicates] != [0, *(each.stop for each in ranges)]:
        files = ", ".join(each.file for each in ranges)
        raise archive.DamagedError(f"{files} do not hold each replicate of {key} exactly once")
    tally = Tally(bands=bands)
    for each in ranges:
        summary = archive.get(each.file, name := each.name(key))
        rows = archive.get_array(each.file, f"{name}/curves") if curves else []
        tally.add(summary["totals"], dict(zip(summary["curves"], rows, strict=False)))
        if bands is not None:
            bands.add(archive.get_array(each.file, f"{name}/bands"))
    return tally


def eliminated_in_both(stored: dict[str, list[Stored]], one: str, other: str) -> int:
    def flags(key: str, each: Stored, start: int, end: int) -> Any:
        packed = archive.get_array(each.file, f"{each.name(key)}/eliminated")
        return np.unpackbits(packed)[start - each.first : end - each.first]

    both: Any = 0
    for ours in stored[one]:
        for theirs in stored[other]:
            start, end = max(ours.first, theirs.first), min(ours.stop, theirs.stop)
            if start < end:
                both += np.count_nonzero(
                    flags(one, ours, start, end) & flags(other, theirs, start, end)
                )
    return int(both)
