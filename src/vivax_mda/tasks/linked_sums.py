"""What is kept of a linked run besides each site's tally: its flows, and each replicate's fate."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.arguments import GOALS
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.outputs import Outcome
from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import Stored

OUTSIDE = ""  # stands for all the origins that are not simulated
NOT_RUN = -1
_PARTS_OF_A_CASE = 1 << 20  # Flows are whole numbers, so that they add up the same in any order.
_GOALS, _GOALS_IF_CLOSED, _LOCAL_CASES_FROM_OUTSIDE = range(3)

Ints = NDArray[np.int32]


def is_rerun_closed(draw: int, replicate: int) -> bool:
    """One replicate in eight is run again with no imports from outside.

    Draws take turns, so that this also holds where each has only four replicates.
    """
    return (replicate + 4 * draw) % 8 == 0


class LinkedSums:
    """Of some replicates in each of some draws."""

    def __init__(self, sites: Sequence[str], draws: range, replicates: range) -> None:
        self._sites = {site: index for index, site in enumerate(sites)}
        self._draws, self._replicates = draws, replicates
        self._fates = np.full((len(sites), 3, len(draws), len(replicates)), NOT_RUN, np.int32)
        self._flows: dict[str, Counter[str]] = {site: Counter() for site in sites}

    def add(
        self,
        site: str,
        draw: int,
        replicates: range,
        outcome: Outcome,
        closed: Outcome | None,
        origins: Sequence[str],
        origin_shares: NDArray[np.floating],
    ) -> None:
        """Replicates that are not among its own are passed over."""
        numbers, local_cases = np.array(replicates), outcome.counted("local_cases")
        fates = np.full((3, len(numbers)), NOT_RUN)
        fates[_GOALS] = _goals_met(outcome)
        if closed:
            paired = np.array([is_rerun_closed(draw, number) for number in replicates])
            fates[_GOALS_IF_CLOSED, paired] = _goals_met(closed)
            averted = local_cases[paired] - closed.counted("local_cases")
            fates[_LOCAL_CASES_FROM_OUTSIDE, paired] = averted
        own = (numbers >= self._replicates.start) & (numbers < self._replicates.stop)
        of_draw = self._fates[self._sites[site], :, draw - self._draws.start]
        of_draw[:, numbers[own] - self._replicates.start] = fates[:, own]
        cases = origin_shares * (outcome.counted("cases") - local_cases)
        parts = np.rint(_PARTS_OF_A_CASE * cases[:, own]).astype(np.int64).sum(axis=1)
        self._flows[site].update(dict(zip([*origins, OUTSIDE], parts.tolist(), strict=True)))

    def put(self, writer: archive.Writer, name: str) -> None:
        writer.put(name, self._flows)
        writer.put_array(f"{name}/fates", self._fates, compress=True)


def _goals_met(outcome: Outcome) -> Ints:
    """A bit for each goal."""
    met = np.array([OUTPUTS[name].total(outcome) for name in GOALS.values()])
    return np.asarray((1 << np.arange(len(GOALS))) @ met, np.int32)


class LinkedResults(NamedTuple):
    """Of one site. Its arrays have every replicate, in the order of the draws."""

    imported_cases: Mapping[str, float]  # summed over the replicates, by origin
    draws: Ints  # that of each replicate
    goal_met: Ints  # 1, 0 or NOT_RUN
    goal_met_if_closed: Ints
    local_cases_from_outside: Ints  # where it was also run closed

    def first(self, replicates: int) -> "LinkedResults":
        arrays = self[1:]
        return LinkedResults(self.imported_cases, *(array[:replicates] for array in arrays))


def merged_run(run: str, tiles: Iterable[Stored], goal: str) -> dict[str, LinkedResults]:
    """By site."""
    flows: dict[str, Counter[str]] = {}
    fates, places = [], []
    for tile in tiles:
        for site, own in archive.get(tile.file, tile.name(run)).items():
            flows.setdefault(site, Counter()).update(own)
        stored = archive.get_array(tile.file, f"{tile.name(run)}/fates")
        fates.append(stored.reshape(*stored.shape[:2], -1))
        draws, replicates = (tile[:2], tile.part) if tile.part else ((0, 1), tile[:2])
        places.append(np.mgrid[slice(*draws), slice(*replicates)].reshape(2, -1))
    draw_of, replicate_of = np.hstack(places)
    order = np.lexsort((replicate_of, draw_of))
    merged = np.concatenate(fates, axis=2)[:, :, order]
    goals = merged[:, [_GOALS, _GOALS_IF_CLOSED]]
    met = np.where(goals == NOT_RUN, NOT_RUN, goals >> [*GOALS].index(goal) & 1)
    return {
        site: LinkedResults(
            {origin: parts / _PARTS_OF_A_CASE for origin, parts in sorted(own.items())},
            draw_of[order],
            met[index, 0],
            met[index, 1],
            merged[index, _LOCAL_CASES_FROM_OUTSIDE],
        )
        for index, (site, own) in enumerate(flows.items())
    }
