"""Store the tally of some replicates, and merge stored ones."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import narrowed
from vivax_mda.tasks import archive
from vivax_mda.tasks.bands import Bands
from vivax_mda.tasks.definitions import Stored
from vivax_mda.tasks.tally import Tally


def put_tally(
    writer: archive.Writer, name: str, tally: Tally, burden: float | None, over_draws: bool
) -> None:
    names = [*next(iter(tally.totals.values()), ())]
    totals = {draw: [*each.values()] for draw, each in tally.totals.items()}
    writer.put(
        name, {"names": names, "totals": totals, "curves": [*tally.curves], "burden": burden}
    )
    writer.put(f"{name}/frequencies", tally.frequencies.stored())
    if not totals:  # the model could reach none of these draws
        return
    curves = np.array([*tally.curves.values()])
    chances = np.array([each[:, : curves.shape[1]] for each in tally.chances.values()])
    writer.put_array(f"{name}/curves", curves, over_draws)
    writer.put_array(f"{name}/chances", narrowed(chances), over_draws)
    if not over_draws:
        writer.put_array(f"{name}/successes", np.packbits(np.hstack(tally.successes), axis=1))
    if tally.bands is not None:
        writer.put_array(f"{name}/bands", tally.bands.array())


def merged(
    key: str,
    ranges: Iterable[Stored],
    curves: bool = False,
    bands: Bands | None = None,
    frequencies: bool = False,
) -> Tally:
    tally = Tally(bands=bands)
    for each in ranges:
        stored = archive.get(each.file, name := each.name(key))
        if frequencies:
            tally.frequencies.add_stored(archive.get(each.file, f"{name}/frequencies"))
        chances: Any = [None] * len(stored["totals"])
        if curves and stored["totals"]:
            rows, chances = (
                archive.get_array(each.file, f"{name}/{part}").astype(np.int64)
                for part in ("curves", "chances")
            )
            tally.add_curves(dict(zip(stored["curves"], rows, strict=True)))
            if bands is not None:
                bands.add(archive.get_array(each.file, f"{name}/bands"))
        for (draw, totals), own in zip(stored["totals"].items(), chances, strict=True):
            tally.add(int(draw), dict(zip(stored["names"], totals, strict=True)), own)
    return tally


def successes_in_both(stored: dict[str, list[Stored]], one: str, other: str, row: int) -> int:
    """For ensembles without draws. `row` is that of the goal."""

    def flags(key: str, each: Stored, start: int, end: int) -> Any:
        packed = archive.get_array(each.file, f"{each.name(key)}/successes")[row]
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
