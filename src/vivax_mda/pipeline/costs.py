"""Rough costs on one core, fitted to docs/performance.md. They size jobs and nothing else."""

import math
from collections.abc import Sequence

from vivax_mda.model import clock
from vivax_mda.model.scenario import YEAR, Scenario, rates_of
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.pipeline.tasks import Task
from vivax_mda.schedule.effort import SEARCH_REPLICATES_BY_ENGINE, typical_candidates
from vivax_mda.shards.bands import band_bytes

CALIBRATION_SECONDS = 0.005
CASE_SECONDS = 0.01  # besides its replicates
START_SECONDS = 1.5  # of any job
COMPILE_SECONDS = 12
BASE_MEGABYTES = 700


def _parasites_per_person(scenario: Scenario) -> float:
    rates = rates_of(scenario)
    # Mean broods per person; from m0, a rough guess is all there is before calibration.
    broods = 1.3 * (
        -math.log1p(-scenario.prevalence) if scenario.prevalence else 3.3 * (scenario.m0 or 0)
    )
    leaving = rates.activation + rates.hypnozoite_death
    force = broods * rates.recovery / (1 + rates.per_bite * rates.activation / leaving)
    return broods + force * rates.per_bite / leaving


def day_seconds(scenario: Scenario, engine: str) -> float:
    """One replicate for one day."""
    steps = steps_per_day(scenario, 0)
    if engine == "mean_field":
        return 30e-9 * steps
    parasites = scenario.humans * _parasites_per_person(scenario)
    out_of_cache = 1 + 0.5 * math.log10(max(parasites / 1e5, 1))
    return 0.4e-6 * steps + 2e-11 * parasites * out_of_cache


def end_day(scenario: Scenario, case: Task) -> int:
    """A typical one, where the timing is still to be found."""
    timing = case["timing"]
    known = clock.verdict_day(scenario, timing.get("days", ()))
    return known + ("task" in timing) * YEAR


def replicate_seconds(cases: Sequence[tuple[Scenario, Task]]) -> float:
    """One replicate of some cases that share a burn-in."""
    scenario, first = cases[0]
    ends = [end_day(*case) for case in cases]
    ends.append(max(ends))  # with no campaign, for what is averted
    shared = min(clock.burn_in_end(scenario), *ends)
    return day_seconds(scenario, first["engine"]) * (shared + sum(end - shared for end in ends))


def case_band_bytes(scenario: Scenario, case: Task, replicates: int) -> int:
    days = end_day(scenario, case) // case["record_every"]
    return band_bytes(scenario.humans, days, replicates) if case["bands"] else 0


def search_seconds(scenario: Scenario, task: Task) -> float:
    effort = task["starts"] * (0.0012 + 0.0005 * task["rounds"] ** 2)
    seconds = effort * scenario.follow_up_days / 2190 * steps_per_day(scenario, 0)
    if search := task["elimination"]:
        replicates = search["replicates"] or SEARCH_REPLICATES_BY_ENGINE[search["engine"]]
        days = scenario.follow_up_days + YEAR
        each = replicates * days * day_seconds(scenario, search["engine"])
        seconds += typical_candidates(task["rounds"]) * each
    return float(seconds)


def engine_megabytes(scenario: Scenario, engine: str) -> float:
    """Beyond the base: pools with room to grow, their copy at a fork, and a round's arrays."""
    if engine == "mean_field":
        return 0
    return 60e-6 * scenario.humans * (2 + _parasites_per_person(scenario))
