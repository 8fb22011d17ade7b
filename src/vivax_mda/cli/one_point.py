"""All the stages for one grid point, in memory."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from vivax_mda.aggregation.finished import FinishedCampaign, too_few_draws
from vivax_mda.aggregation.paired_lead import NO_LEAD, paired_lead
from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.confidence import Estimate
from vivax_mda.basics.errors import InputError
from vivax_mda.engines.runner import Block, Runner, available_threads
from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.starts import start_of_draw
from vivax_mda.model import clock
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.outputs import Outcome
from vivax_mda.optimisation.effort import SEARCH_DRAWS
from vivax_mda.optimisation.least_burden import least_burden
from vivax_mda.optimisation.most_elimination import Aim, Place, Search, whole_days
from vivax_mda.study.definition import Point
from vivax_mda.study.options import Options
from vivax_mda.study.timing import SEARCHES
from vivax_mda.tasks.tally import Tally, Values


def estimate(
    point: Point, options: Options, seed: int, report: Callable[[int, int], None]
) -> FinishedCampaign:
    assert point.scenario
    draws, scenario = Draws(point.scenario, point.uncertainty), point.scenario
    if isinstance(central := start_of_draw(draws, None), str):
        raise InputError(central)
    (size,) = options.sizes
    counts = size.replicates_by_draw() if point.uncertainty else [size.replicates]
    by_replicates = point.timing.kind == "elimination"
    places = (
        _places(draws, max(len(counts), SEARCH_DRAWS if by_replicates else 0))
        if point.uncertainty
        else [Place(scenario, central)]
    )
    runner = Runner(
        point.engine, seed, threads=available_threads(), averted=bool(scenario.symptomatic_share)
    )
    days, *usual = _schedules(point, options, central.calibration, places, runner)
    work = [
        Block(
            start, [campaign_of(drawn, each) for each in (days, *usual)], range(counts[draw]), draw
        )
        for drawn, start, draw in places
        if draw < len(counts)
    ]
    if too_few_draws(len(work), len(counts)):
        raise InputError("got data that the model cannot reach with most values in the ranges")
    tally, *others = _tallies(runner, work, report)
    gain = None
    if by_replicates:
        gain = _gain(tally, others[0], options.goal) if others else NO_LEAD
    return FinishedCampaign(
        tally=tally,
        goal=options.goal,
        draws=draws,
        draws_asked_for=len(counts),
        calibration=central.calibration,
        round_days=days,
        end_day=clock.verdict_day(scenario, days),
        searched=point.timing.kind in SEARCHES,
        gain=gain,
    )


def _places(draws: Draws, count: int) -> list[Place]:
    with ThreadPoolExecutor(available_threads()) as pool:
        starts = list(pool.map(lambda draw: start_of_draw(draws, draw), range(count)))
    return [
        Place(draws.scenario(n), start, n)
        for n, start in enumerate(starts)
        if not isinstance(start, str)
    ]


def _schedules(
    point: Point, options: Options, calibration: Calibration, places: list[Place], runner: Runner
) -> list[tuple[float, ...]]:
    """The round days, then those of least burden if a search has bettered them."""
    scenario, timing = point.scenario, point.timing
    assert scenario
    if timing.kind == "days":
        return [timing.numbers]
    if timing.kind == "intervals":
        return [clock.days_from_intervals(scenario, calibration.peak_day, timing.numbers)]
    optimum = least_burden(
        scenario, calibration, point.rounds, options.starts, point.least_interval
    )
    if timing.kind == "optimal":
        return [optimum.round_days]
    aim = Aim(options.goal, point.least_interval, options.search_replicates)
    searched = [place for place in places if place.draw < SEARCH_DRAWS]
    best = Search(scenario, calibration, searched, replace(runner, averted=False), aim).best_days(
        optimum
    )
    return [*dict.fromkeys([best, whole_days(optimum.round_days)])]


def _tallies(runner: Runner, work: list[Block], report: Callable[[int, int], None]) -> list[Tally]:
    lock, done, total = threading.Lock(), [0], sum(len(block.replicates) for block in work)

    def keep(block: Block, index: int, outcome: Outcome) -> tuple[int, Values]:
        campaign = block.campaigns[index]
        with lock:
            if index == 0:
                done[0] += len(block.replicates)
            report(done[0], total)
        return block.draw, Values.of(outcome, runner.engine, campaign.scenario, campaign.end_day)

    tallies = []
    for blocks in runner.run(work, keep):
        tallies.append(Tally())
        for draw, values in blocks:
            tallies[-1].add_replicates(draw, values)
    return tallies


def _gain(ours: Tally, theirs: Tally, goal: str) -> Estimate:
    def in_both() -> int:
        first, second = (np.hstack(each.successes)[[*GOALS].index(goal)] for each in (ours, theirs))
        return int(np.count_nonzero(first & second))

    return paired_lead(ours, theirs, goal, in_both if len(ours.totals) == 1 else None)
