"""Run campaigns through an engine, block by block, sharing their burn-in."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numba
import numpy as np

from vivax_mda.basics.machine import available_cores
from vivax_mda.compute.streams import Purpose, generator
from vivax_mda.engines.engine import Engine
from vivax_mda.engines.individual.engine import Individuals
from vivax_mda.engines.mean_field.engine import MeanField
from vivax_mda.model.campaign import Campaign, campaign_of
from vivax_mda.model.scenario import without_campaign
from vivax_mda.model.start import Start
from vivax_mda.processes import PROCESSES
from vivax_mda.processes.base.outputs import Outcome
from vivax_mda.processes.base.process import Run

T = TypeVar("T")
ENGINES: dict[str, type[Engine]] = {"mean_field": MeanField, "individual": Individuals}


def available_threads() -> int:
    chosen = "NUMBA_NUM_THREADS" in os.environ
    return int(numba.config.NUMBA_NUM_THREADS) if chosen else available_cores()


@dataclass(frozen=True)
class Runner:
    """Runs campaigns that share a place."""

    engine: str
    start: Start
    seed: int
    record_every: int | None = None
    threads: int = 1
    averted: bool = False  # whether to run the same replicates with no campaign too

    def run(
        self, campaigns: Sequence[Campaign], replicates: range, keep: Callable[[int, Outcome], T]
    ) -> list[list[T]]:
        """`keep(campaign's index, outcome)` reduces each block's outcome as soon as it is known.

        Its results come back by campaign, then in the order of the replicates.
        """
        blocks = self._blocks(campaigns[0], replicates)
        if self.threads == 1 or len(blocks) == 1:
            kept = [self._run_block(campaigns, block, keep) for block in blocks]
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                kept = list(pool.map(lambda block: self._run_block(campaigns, block, keep), blocks))
        return [list(by_block) for by_block in zip(*kept, strict=True)]

    def _blocks(self, campaign: Campaign, replicates: range) -> list[range]:
        """Equal blocks, as many for each thread, in whole lanes."""
        engine = ENGINES[self.engine]
        largest = engine.block_size(campaign, self.start)
        count = self.threads * -(-len(replicates) // (largest * self.threads))
        size = -(-len(replicates) // count)
        size += -size % engine.lanes
        return [replicates[first : first + size] for first in range(0, len(replicates), size)]

    def _run_block(
        self, campaigns: Sequence[Campaign], block: range, keep: Callable[[int, Outcome], T]
    ) -> list[T]:
        pasts = [ENGINES[self.engine].past_days(campaign, self.start) for campaign in campaigns]
        kept: dict[int, T] = {}
        for past_days in set(pasts):
            indices = [index for index, own in enumerate(pasts) if own == past_days]
            outcomes = self._outcomes([campaigns[index] for index in indices], block, past_days)
            kept |= {index: keep(index, next(outcomes)) for index in indices}
        return [kept[index] for index in range(len(campaigns))]

    def _outcomes(
        self, campaigns: list[Campaign], block: range, past_days: int
    ) -> Iterator[Outcome]:
        place, last_day = without_campaign(campaigns[0].scenario), max(c.end_day for c in campaigns)
        special = [day for c in campaigns for day in (c.count_from, c.local_from, c.end_day)]
        days = np.union1d(np.arange(0, last_day + 1, self.record_every or last_day), special)
        remembered = max(campaign.remembered_days for campaign in campaigns)
        engine = ENGINES[self.engine](
            place, self.start, self.seed, block, days, past_days, remembered
        )
        idle = campaign_of(place, [], last_day)
        engine.advance(idle, math.floor(min(min(c.first_act, c.local_from) for c in campaigns)))
        acting = [self.averted and c.first_act < c.end_day for c in campaigns]
        untreated = engine.finish(idle).series if any(acting) else None
        for index, campaign in enumerate(campaigns):
            outcome = Outcome(
                days=days[days <= campaign.end_day],
                generator=lambda column: generator(self.seed, block[column], Purpose.PEOPLE),
                began=campaign.began,
                count_from=campaign.count_from,
                local_from=campaign.local_from,
                untreated=untreated if acting[index] else None,
                **engine.finish(campaign, last=index == len(campaigns) - 1)._asdict(),
            )
            run = Run(campaign.scenario, 1 / engine.steps_per_day, campaign.rounds)
            for process in PROCESSES:
                process.after_run(outcome, run)
            yield outcome
