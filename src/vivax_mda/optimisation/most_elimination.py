"""The round days that make elimination most likely.

Candidates are compared on the same replicates (common random numbers). The finalists meet
again on a second set, and what is reported comes from a third, so that chance in the
search is never mistaken for a gain.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.arguments import (
    GOAL,
    GOALS,
    LEAST_INTERVAL,
    REPLICATES,
    SEARCH_REPLICATES,
    SEED,
    argument,
)
from vivax_mda.basics.compute.confidence import paired_difference, wilson
from vivax_mda.basics.quantities import optional
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.engines.runner import Block, Runner, available_threads
from vivax_mda.model import clock
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.campaign import campaign_of, check_goal, choose_engine
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start
from vivax_mda.optimisation.effort import MOVES_PER_STEP, SEARCH_REPLICATES_BY_ENGINE, STEPS
from vivax_mda.optimisation.least_burden import Optimum, distinct_optima, optimise

Days = tuple[int, ...]
# Far beyond the replicates that any result is reported on.
_SEARCH_FROM, _FINAL_FROM = 1 << 40, 1 << 41


@dataclass(frozen=True)
class EliminationOptimum:
    """The best schedule found. The figures come from replicates that the search never saw."""

    round_days: Days
    p_elimination: float
    """Or, with another `goal`, the probability of that."""
    p_elimination_interval: tuple[float, float]
    least_burden_days: Days
    gain: float
    """`p_elimination` minus that of the least-burden schedule."""
    gain_interval: tuple[float, float]
    """95%, paired. A gain is shown only if it lies above 0."""
    engine: str


def maximise_elimination(
    scenario: Scenario,
    rounds: int,
    *,
    replicates: int = 1000,
    seed: int = 1,
    engine: str | None = None,
    least_interval: float = 1.0,
    search_replicates: int | None = None,
    goal: str = "elimination",
) -> EliminationOptimum:
    """Search for the round days most likely to reach the `goal`, and measure what they gain."""
    replicates, seed = argument("replicates", replicates, REPLICATES), argument("seed", seed, SEED)
    effort = argument("search_replicates", search_replicates, optional(SEARCH_REPLICATES))
    aim = Aim(
        argument("goal", goal, GOAL),
        argument("least_interval", least_interval, LEAST_INTERVAL),
        effort,
    )
    check_goal(aim.goal, scenario, engine)
    optimum, start = optimise(scenario, rounds, least_interval=least_interval), start_of(scenario)
    engine = choose_engine(scenario, len(optimum.round_days), engine)
    runner = Runner(engine, seed, threads=available_threads())
    search = Search(scenario, start.calibration, [Place(scenario, start)], runner, aim)
    best = search.best_days(optimum)
    usual = whole_days(optimum.round_days)
    ours, theirs = search.successes([best, usual], range(replicates))
    gain = paired_difference(int((ours > theirs).sum()), int((theirs > ours).sum()), replicates)
    lower, upper = wilson(ours.sum(), replicates)
    return EliminationOptimum(
        round_days=best,
        p_elimination=float(ours.mean()),
        p_elimination_interval=(float(lower), float(upper)),
        least_burden_days=usual,
        gain=gain[0],
        gain_interval=(0.0, 0.0) if best == usual else gain[1:],
        engine=engine,
    )


def whole_days(days: Iterable[float]) -> Days:
    return tuple(map(clock.nearest_day, days))


class Place(NamedTuple):
    """The place, or one draw of it."""

    scenario: Scenario
    start: Start
    draw: int = 0


class Aim(NamedTuple):
    goal: str
    least_interval: float
    replicates: int | None  # for each candidate
    from_start: bool = False  # as in `campaign_of`
    before_peak: bool = False  # whether a round may come before the first peak of prevalence


class Search:
    """A pattern search over whole days, from several starts. One schedule serves all the draws."""

    def __init__(
        self,
        median: Scenario,
        calibration: Calibration,
        places: list[Place],
        runner: Runner,
        aim: Aim,
    ) -> None:
        scenario = self.scenario = median
        self.places = places
        self.runner = runner
        self.aim = aim
        self.least = math.ceil(aim.least_interval)
        self.replicates = aim.replicates or SEARCH_REPLICATES_BY_ENGINE[runner.engine]
        self.peak_day = calibration.peak_day
        self.first_peak = math.ceil(clock.burn_in_end(scenario) + self.peak_day)
        # The first round falls from the earliest day up to, but not on, the latest.
        self.earliest = clock.burn_in_end(scenario) if aim.before_peak else self.first_peak
        self.latest = self.first_peak + clock.latest_first_interval(scenario)
        self.scores: dict[Days, int] = {}

    def best_days(self, optimum: Optimum) -> Days:
        usual = whole_days(optimum.round_days)
        if not usual or not self.places:
            return usual
        others = [days for days in self._other_starts(optimum) if self._allowed(days)]
        ranked = self._ranked([usual, *others])
        summits = [self._climb(days) for days in dict.fromkeys([usual, *ranked[:2]])]
        # Ties go to the least burden, which is listed first.
        finalists = list(dict.fromkeys([usual, *summits, ranked[0]]))
        final = self._count(finalists, range(_FINAL_FROM, _FINAL_FROM + 4 * self.replicates))
        return finalists[int(np.argmax(final))]

    def _other_starts(self, optimum: Optimum) -> Iterator[Days]:
        """Other optima of the burden, and even or widening gaps from each season."""
        for intervals in distinct_optima(optimum)[1:5]:
            yield whole_days(clock.days_from_intervals(self.scenario, self.peak_day, intervals))
        later_rounds = range(1, len(optimum.round_days))
        first_days = [*range(self.first_peak + 30, int(self.latest), 90)]
        if self.aim.before_peak:
            first_days += range(self.earliest, self.first_peak + 1, 90)
        for first_day in first_days:
            for gap in (30, 60, 120, 240):
                for gaps in ([gap for _ in later_rounds], [gap * n // 2 for n in later_rounds]):
                    spaced = (max(each, self.least) for each in gaps)
                    yield tuple(accumulate(spaced, initial=first_day))

    def _climb(self, days: Days) -> Days:
        for step in STEPS:
            for _ in range(MOVES_PER_STEP):
                moves = [
                    (*days[:moved], *(day + shift for day in days[moved:]))
                    for moved in range(len(days))
                    for shift in (-step, step)
                ]
                previous, days = days, self._ranked([days, *filter(self._allowed, moves)])[0]
                if days == previous:
                    break
        return days

    def _allowed(self, days: Days) -> bool:
        origin = clock.burn_in_end(self.scenario) if self.aim.from_start else days[0]
        return (
            self.earliest <= days[0] < self.latest
            and all(later - earlier >= self.least for earlier, later in pairwise(days))
            and days[-1] - origin <= min(clock.longest_span(each.scenario) for each in self.places)
        )

    def _ranked(self, candidates: list[Days]) -> list[Days]:
        if new := [days for days in dict.fromkeys(candidates) if days not in self.scores]:
            counts = self._count(new, range(_SEARCH_FROM, _SEARCH_FROM + self.replicates))
            self.scores.update(zip(new, counts, strict=True))
        return sorted(dict.fromkeys(candidates), key=lambda days: -self.scores[days])

    def _count(self, candidates: list[Days], replicates: range) -> list[int]:
        return [int(each.sum()) for each in self.successes(candidates, replicates)]

    def successes(self, candidates: list[Days], replicates: range) -> list[NDArray[np.bool_]]:
        each = replicates[: math.ceil(len(replicates) / len(self.places))]
        goal = OUTPUTS[GOALS[self.aim.goal]]
        work = [
            Block(
                start,
                [
                    campaign_of(scenario, days, from_start=self.aim.from_start)
                    for days in candidates
                ],
                each,
                draw,
            )
            for scenario, start, draw in self.places
        ]
        kept = self.runner.run(work, lambda _, __, outcome: goal.total(outcome))
        return [np.concatenate(blocks) for blocks in kept]
