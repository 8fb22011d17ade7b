"""Rough costs on one core, fitted to docs/performance.md. They size jobs and nothing else."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from vivax_mda.basics.quantities import YEAR
from vivax_mda.model import clock
from vivax_mda.model.scenario import Scenario, rates_of
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.within_host import parasites_per_person
from vivax_mda.replicates.bands import band_bytes
from vivax_mda.schedule.effort import SEARCH_REPLICATES_BY_ENGINE, typical_candidates
from vivax_mda.tasks.definitions import EnsembleTask, SearchTask, ShardTask, Task

START_SECONDS = 1.5  # of any job
COMPILE_SECONDS = 15
BASE_MEGABYTES = 600


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0  # beyond the base


def cost_of(task: Task | ShardTask, scenarios: Mapping[str, Scenario]) -> Cost:
    if isinstance(task, SearchTask):
        return _search(scenarios[task.key], task)
    if not isinstance(task, ShardTask):
        return Cost(0.01)
    place, engine = scenarios[task.ensembles[0].key], task.ensembles[0].engine
    replicates, ends = (
        task.stop - task.first,
        [_end_day(scenarios[e.key], e) for e in task.ensembles],
    )
    shared = min(clock.burn_in_end(place), *ends)
    days = shared + sum(end - shared for end in [*ends, max(ends)])  # the last has no campaign
    day = _day(place, engine)
    bands = sum(
        bands_bytes(scenarios[e.key], e, replicates)
        for e, kept in zip(task.ensembles, task.bands, strict=True)
        if kept
    )
    return Cost(replicates * days * day.seconds + 0.01 * len(ends), day.megabytes + bands / 1e6)


def bands_bytes(scenario: Scenario, task: EnsembleTask, replicates: int) -> int:
    return band_bytes(scenario.humans, _end_day(scenario, task) // task.record_every, replicates)


def _end_day(scenario: Scenario, task: EnsembleTask) -> int:
    """A typical one, where the timing is still to be found."""
    unknown = bool(task.schedule.search or task.schedule.calibration)
    return clock.verdict_day(scenario, task.schedule.days) + unknown * YEAR


def _day(scenario: Scenario, engine: str) -> Cost:
    """One replicate for one day."""
    steps, rates = steps_per_day(scenario, 0), rates_of(scenario)
    if engine == "mean_field":
        return Cost(30e-9 * steps)
    # Mean broods per person; from m0, a rough guess is all there is before calibration.
    broods = 1.3 * (
        -math.log1p(-scenario.prevalence) if scenario.prevalence else 3.3 * (scenario.m0 or 0)
    )
    leaving = rates.activation + rates.hypnozoite_death
    force = broods * rates.recovery / (1 + rates.per_bite * rates.activation / leaving)
    parasites = scenario.humans * parasites_per_person(rates, force)
    out_of_cache = 1 + 0.5 * math.log10(max(parasites / 1e5, 1))
    # Pools and slots with room to grow, and their copy for a campaign.
    megabytes = 20e-6 * parasites + 100e-6 * min(scenario.humans, parasites)
    return Cost(0.4e-6 * steps + 2.5e-11 * parasites * out_of_cache, megabytes)


def _search(scenario: Scenario, task: SearchTask) -> Cost:
    effort = task.starts * (0.0012 + 0.0005 * task.rounds**2)
    seconds = effort * scenario.follow_up_days / 2190 * steps_per_day(scenario, 0)
    if task.engine is None:
        return Cost(seconds)
    day, replicates = (
        _day(scenario, task.engine),
        task.replicates or SEARCH_REPLICATES_BY_ENGINE[task.engine],
    )
    days = typical_candidates(task.rounds) * replicates * (scenario.follow_up_days + YEAR)
    return Cost(seconds + days * day.seconds, day.megabytes)
