"""Run campaigns through an engine, block by block, sharing their burn-in."""

import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numba
import numpy as np

from vivax_mda.basics.compute.streams import Generators, Purpose
from vivax_mda.basics.machine import available_cores
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.engine import Engine, Finished, Ints, Needs, Seeds
from vivax_mda.engines.mean_field.engine import MeanField
from vivax_mda.model.campaign import Campaign, campaign_of
from vivax_mda.model.mechanism import Run
from vivax_mda.model.mechanisms import with_hook
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.scenario import as_simulated, without_campaign
from vivax_mda.model.start import Start

T = TypeVar("T")
_PER_DRAW = 1 << 42  # replicate numbers, so that every draw has random numbers of its own


def engine_named(name: str) -> type[Engine]:
    if name == "mean_field":
        return MeanField
    assert name == "individual", name
    from vivax_mda.engines.individual.engine import Individuals  # slow to import

    return Individuals


def available_threads() -> int:
    chosen = "NUMBA_NUM_THREADS" in os.environ
    return int(numba.config.NUMBA_NUM_THREADS) if chosen else available_cores()


class Block(NamedTuple):
    """Some replicates of campaigns that share a place, or one draw of it."""

    start: Start
    campaigns: Sequence[Campaign]
    replicates: range
    draw: int = 0


@dataclass(frozen=True)
class Runner:
    engine: str
    seed: int
    record_every: int | None = None
    threads: int = 1
    averted: bool = False  # whether to run the same replicates with no campaign too
    shared_seed: int | None = None  # the study's, if `seed` is that of one of its sites

    def run(self, work: Sequence[Block], keep: Callable[[Block, int, Outcome], T]) -> list[list[T]]:
        """`keep(block, campaign's index, outcome)` reduces each outcome as soon as it is known.

        Its results come back by campaign, then in the order of the work and its replicates.
        """
        threads_each = math.ceil(self.threads / max(len(work), 1))
        blocks = [part for whole in work for part in self._split(whole, threads_each)]
        if self.threads == 1 or len(blocks) == 1:
            kept = [self._run_block(block, keep) for block in blocks]
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                kept = list(pool.map(lambda block: self._run_block(block, keep), blocks))
        return [list(by_block) for by_block in zip(*kept, strict=True)]

    def _split(self, whole: Block, threads: int) -> list[Block]:
        """Equal blocks, as many for each thread, in whole lanes."""
        engine, replicates = engine_named(self.engine), whole.replicates
        largest = engine.block_size(whole.campaigns[0], whole.start)
        count = threads * math.ceil(len(replicates) / (largest * threads))
        size = math.ceil(len(replicates) / count)
        size += -size % engine.lanes
        return [
            whole._replace(replicates=replicates[first : first + size])
            for first in range(0, len(replicates), size)
        ]

    def _run_block(self, block: Block, keep: Callable[[Block, int, Outcome], T]) -> list[T]:
        """Campaigns share their replicates as far as they need the same of them."""
        campaigns = [
            replace(each, scenario=as_simulated(each.scenario)) for each in block.campaigns
        ]
        groups: dict[tuple[int, bool], dict[int, Needs]] = defaultdict(dict)
        for index, campaign in enumerate(campaigns):
            needs = engine_named(self.engine).needs(campaign, block.start)
            groups[needs.past_days, needs.hooked][index] = needs
        kept: dict[int, T] = {}
        for group in groups.values():
            siblings = block._replace(campaigns=[campaigns[index] for index in group])
            outcomes = self._outcomes(siblings, max(group.values()))
            kept |= {index: keep(block, index, next(outcomes)) for index in group}
        return [kept[index] for index in range(len(campaigns))]

    def _outcomes(self, block: Block, needs: Needs) -> Iterator[Outcome]:
        campaigns, days = block.campaigns, recorded_days(block.campaigns, self.record_every)
        place, last_day = without_campaign(campaigns[0].scenario), int(days[-1])
        seeds = Seeds(self.seed, self.seed if self.shared_seed is None else self.shared_seed)
        numbers = numbered(block.replicates, block.draw)
        engine = engine_named(self.engine)(place, block.start, seeds, numbers, days, needs)
        idle = campaign_of(place, [], last_day)
        engine.advance(idle, math.floor(min(min(c.first_act, c.local_from) for c in campaigns)))
        acting = [self.averted and c.first_act < c.end_day for c in campaigns]
        # A campaign that does nothing for as long as any other lasts is the comparison already.
        unaided = [c.first_act == math.inf and c.end_day == last_day for c in campaigns]
        baseline = (
            engine.finish(campaigns[unaided.index(True)] if any(unaided) else idle)
            if any(acting)
            else None
        )
        for index, campaign in enumerate(campaigns):
            known = baseline if unaided[index] and index == unaided.index(True) else None
            finished = known or engine.finish(campaign, last=index == len(campaigns) - 1)
            yield outcome_of(engine, campaign, finished, baseline if acting[index] else None)


def numbered(replicates: range, draw: int) -> range:
    """The numbers that fix the random streams of a draw's replicates."""
    return range(replicates.start + draw * _PER_DRAW, replicates.stop + draw * _PER_DRAW)


def recorded_days(campaigns: Sequence[Campaign], record_every: int | None) -> Ints:
    last_day = max(campaign.end_day for campaign in campaigns)
    special = [day for c in campaigns for day in (c.began, c.count_from, c.local_from, c.end_day)]
    is_recorded = np.zeros(last_day + 1, bool)
    is_recorded[::YEAR] = is_recorded[:: record_every or last_day] = is_recorded[special] = True
    return np.flatnonzero(is_recorded)


def outcome_of(
    engine: Engine, campaign: Campaign, finished: Finished, baseline: Finished | None
) -> Outcome:
    """The `baseline` is of the same replicates with no campaign."""
    replicates = engine.replicates[: len(finished.elimination_day)]  # Closed runs are of fewer.
    outcome = Outcome(
        days=engine.days[engine.days <= campaign.end_day],
        series=dict(finished.series),
        elimination_day=finished.elimination_day,
        rounding=finished.rounding,
        generators=Generators(engine.seeds.own, replicates, Purpose.PEOPLE),
        began=campaign.began,
        count_from=campaign.count_from,
        local_from=campaign.local_from,
        untreated=baseline.series if baseline else None,
    )
    run = Run(campaign.scenario, engine.start, campaign.rounds, 0)
    for mechanism in with_hook("after_run"):
        mechanism.after_run(outcome, run)
    return outcome
