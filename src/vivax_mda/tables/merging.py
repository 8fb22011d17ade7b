"""Merge the pieces of each case, holding one case in memory at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dask.base import compute
from dask.delayed import delayed
from numpy.typing import NDArray

from vivax_mda.pipeline import archive
from vivax_mda.shards.bands import Bands
from vivax_mda.shards.tally import CURVES, TOTALS, Tally, piece_name

Pieces = Sequence[tuple[str, int, int]]  # file, first replicate, stop


@dataclass(frozen=True)
class Merged:
    totals: dict[str, int]
    curves: dict[str, NDArray[np.int64]]
    quantiles: NDArray[np.float64] | None
    burden: float


def merge_cases(
    pieces: dict[str, Pieces], replicates: int, band_humans: dict[str, int]
) -> dict[str, Merged]:
    """`band_humans` names the cases whose quantiles are wanted, with their populations."""
    for key, tiles in pieces.items():
        edges = [0, *(stop for _, _, stop in tiles)]
        if [*(first for _, first, _ in tiles), replicates] != edges:
            files = ", ".join(file for file, _, _ in tiles)
            raise archive.DamagedError(f"{files} do not hold each replicate of {key} exactly once")
    merge = delayed(_merge, traverse=False)
    lazy = [merge(key, tuple(map(tuple, pieces[key])), band_humans.get(key)) for key in pieces]
    return dict(zip(pieces, compute(*lazy, scheduler="synchronous"), strict=True))


def _merge(key: str, tiles: Pieces, band_humans: int | None) -> Merged:
    tally = Tally(bands=Bands(band_humans) if band_humans else None)
    for file, first, stop in tiles:
        name = piece_name(key, first, stop)
        summary = archive.get(file, name)
        tally.add(np.array(summary["totals"]), archive.get_array(file, f"{name}/curves"))
        if tally.bands is not None:
            tally.bands.add(archive.get_array(file, f"{name}/bands"))
    return Merged(
        dict(zip(TOTALS, tally.totals.tolist(), strict=True)),
        dict(zip(CURVES, tally.curves, strict=True)),
        tally.bands.quantiles() if tally.bands is not None else None,
        summary["burden"],
    )


def eliminated_in_both(pieces: dict[str, Pieces], one: str, other: str) -> int:
    def flags(key: str, tile: tuple[str, int, int], start: int, end: int) -> Any:
        file, first, stop = tile
        packed = archive.get_array(file, f"{piece_name(key, first, stop)}/eliminated")
        return np.unpackbits(packed)[start - first : end - first]

    both: Any = 0
    for ours in pieces[one]:
        for theirs in pieces[other]:
            start, end = max(ours[1], theirs[1]), min(ours[2], theirs[2])
            if start < end:
                both += np.count_nonzero(
                    flags(one, ours, start, end) & flags(other, theirs, start, end)
                )
    return int(both)
