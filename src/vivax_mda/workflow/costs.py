"""Rough costs on one core of middling speed. They size jobs, and give `check` its run time."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from vivax_mda.basics.quantities import YEAR
from vivax_mda.fitting.draws import BLOCK
from vivax_mda.model import clock
from vivax_mda.model.mechanisms.surveillance import reported_share, yearly_cases
from vivax_mda.model.scenario import Scenario, leaves_closure, rates_of
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.within_host import parasites_per_person
from vivax_mda.optimisation.effort import SEARCH_REPLICATES_BY_ENGINE, typical_candidates
from vivax_mda.study.options import Options
from vivax_mda.study.sizes import Size
from vivax_mda.tasks.bands import band_bytes
from vivax_mda.tasks.definitions import (
    CalibrationTask,
    EnsembleTask,
    Schedule,
    SearchTask,
    ShardTask,
    Task,
    block_key,
)
from vivax_mda.workflow.study_tasks import StudyTasks

START_SECONDS = 1.5  # of any job
COMPILE_SECONDS = 30
# What every job asks for besides its task's data. Any job may be the first on its node and have to
# compile. That took 410 MB, and Snakemake's own processes in the job 270 MB; the rest is margin.
BASE_MEGABYTES = 1000
_SETTLING_DAYS = 1100
_EXACT_SECONDS, _DRAW_SECONDS, _FITTED_DRAW_SECONDS, _HOSTS_SECONDS = 0.7, 0.03, 0.013, 0.04
_CASES_BEYOND_DOUBT, _REPLICATES_FOR_AVERTED = 250, 350
_LINKED_SLOWER = 1.5
_OUTBREAKS = 2  # A fitted site's futures wander, and so have this many times today's infections.
_MEGABYTES_A_SITE, _MEGABYTES_AN_ENSEMBLE = 0.5, 0.1  # in a linked group


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0  # beyond the base


def cost_of(task: Task | ShardTask, tasks: StudyTasks) -> Cost:
    if isinstance(task, ShardTask) and task.ensembles[0].link:
        return _linked_shard(task, tasks.scenarios)
    if isinstance(task, ShardTask):
        return _shard(task, tasks.scenarios)
    if isinstance(task, SearchTask):
        return _search(tasks.scenarios[task.key], task)
    data = task.uncertainty and task.uncertainty.observations
    if not isinstance(task, CalibrationTask):
        return Cost(0.02 + 0.002 * len(data.periods) + (0.6 if data.survey else 0) if data else 0)
    return _calibration(tasks.scenarios[task.key], task, task.key in tasks.measuring)


def of_replicates(ensembles: list[EnsembleTask], size: Size, tasks: StudyTasks) -> Cost:
    """Of one place, or one group, at that size."""
    shard = ShardTask(
        first=0, stop=size.replicates, ensembles=ensembles, bands=[False] * len(ensembles)
    )
    if any(each.uncertainty for each in ensembles):
        shard = replace(shard, stop=size.draws, parts=((0, size.replicates // size.draws),))
    return cost_of(shard, tasks)


def later_waves(
    ensembles: list[EnsembleTask], size: Size, options: Options, tasks: StudyTasks
) -> float:
    """The seconds that `precision` is likely to add, at a place that has been given this size."""
    assert options.precision
    likely = max(_likely_replicates(tasks.scenarios[e.key], options.precision) for e in ensembles)
    # A group gets what its most doubtful site needs.
    likely *= math.sqrt(len({each.link and each.link.site for each in ensembles}))
    # Replicates beyond the usual ones in a draw do most of the good of further draws.
    so_far = max(size.replicates, size.as_usual().replicates)
    more = max(min(likely, options.sizes[-1].replicates) / so_far - 1, 0)
    places = {each.calibration for each in ensembles if each.uncertainty}
    blocks = [tasks.by_key[block_key(place, 0)] for place in places]
    calibrating = sum(cost_of(block, tasks).seconds for block in blocks) * size.draws / BLOCK
    return more * (calibrating + of_replicates(ensembles, size, tasks).seconds)


def _likely_replicates(scenario: Scenario, precision: float) -> float:
    """Where cases are few, the goal is in doubt and what is averted varies most."""
    if yearly_cases(scenario) > _CASES_BEYOND_DOUBT:
        return max(_REPLICATES_FOR_AVERTED, 8 / precision)
    return max(2 * _REPLICATES_FOR_AVERTED, 1 / precision**2)


def _calibration(place: Scenario, task: CalibrationTask, measures_hosts: bool) -> Cost:
    """Sites share what is measured of their people, but each is corrected by itself."""
    count = 1 if task.block is None else BLOCK
    if not leaves_closure(place):
        return Cost(0.03 * count)
    if task.uncertainty is None:
        return Cost(_EXACT_SECONDS)
    own = _FITTED_DRAW_SECONDS if _has_series(task) and task.block is not None else _DRAW_SECONDS
    return Cost(count * (own + (_HOSTS_SECONDS if measures_hosts else 0)))


def _has_series(task: Task) -> bool:
    data = task.uncertainty and task.uncertainty.observations
    return bool(data and data.periods)


def _shard(task: ShardTask, scenarios: Mapping[str, Scenario]) -> Cost:
    place, engine = scenarios[task.ensembles[0].key], task.ensembles[0].engine
    draws = task.stop - task.first if task.parts else 0
    replicates = (task.stop - task.first) * sum(high - low for low, high in task.parts or [(0, 1)])
    ends = [_end_day(scenarios[each.key], each) for each in task.ensembles]
    shared = min(clock.burn_in_end(place), *ends)
    days = shared + sum(end - shared for end in ends)
    if leaves_closure(place):
        days += _SETTLING_DAYS
    if all(each.schedule != Schedule(from_start=True) for each in task.ensembles):
        days += max(ends) - shared  # with no campaign, for what is averted
    day = _day(place, engine, _OUTBREAKS if _has_series(task.ensembles[0]) else 1)
    bands = sum(
        bands_bytes(scenarios[e.key], e, replicates)
        for e, kept in zip(task.ensembles, task.bands, strict=True)
        if kept
    )
    return Cost(
        replicates * days * day.seconds + (0.01 + 0.003 * draws) * len(ends),
        day.megabytes + bands / 1e6,
    )


def _linked_shard(task: ShardTask, scenarios: Mapping[str, Scenario]) -> Cost:
    """All the sites are held at once."""
    by_site: dict[str, list[int]] = defaultdict(list)
    for index, ensemble in enumerate(task.ensembles):
        assert ensemble.link
        by_site[ensemble.link.site].append(index)
    alone = [
        replace(
            task, ensembles=[task.ensembles[i] for i in own], bands=[task.bands[i] for i in own]
        )
        for own in by_site.values()
    ]
    seconds, megabytes = map(sum, zip(*(_shard(each, scenarios) for each in alone), strict=True))
    held = _MEGABYTES_A_SITE * len(by_site) + _MEGABYTES_AN_ENSEMBLE * len(task.ensembles)
    return Cost(_LINKED_SLOWER * seconds, megabytes + held)


def bands_bytes(scenario: Scenario, task: EnsembleTask, replicates: int) -> int:
    return band_bytes(scenario.humans, _end_day(scenario, task) // task.record_every, replicates)


def _end_day(scenario: Scenario, task: EnsembleTask) -> int:
    """A typical one, where the timing is still to be found."""
    wait = YEAR if task.schedule.follows_the_season else 0
    return clock.verdict_day(scenario, task.schedule.days) + wait


def _day(scenario: Scenario, engine: str, times_todays: float = 1) -> Cost:
    """One replicate for one day."""
    steps, rates = steps_per_day(scenario, 0), rates_of(scenario)
    if engine == "mean_field":
        return Cost(30e-9 * steps)
    leaving = rates.activation + rates.hypnozoite_death
    broods_per_bite = 1 + rates.per_bite * rates.activation / leaving
    broods = times_todays * _broods_per_day(scenario)
    parasites = broods / broods_per_bite * parasites_per_person(rates, 1.0)
    out_of_cache = 14e-9 * math.log10(max(parasites / 1e5, 1))
    each = 45e-9 if leaves_closure(scenario) or scenario.biting_variance else 8e-9
    # Pools and slots with room to grow, and their copy for a campaign.
    megabytes = 20e-6 * parasites + 150e-6 * min(scenario.humans, parasites)
    return Cost(0.35e-6 * steps + (each + out_of_cache) * broods, megabytes)


def _broods_per_day(scenario: Scenario) -> float:
    """A rough guess is all there is before calibration."""
    if cases := yearly_cases(scenario):
        silent = 2 if scenario.clinical_immunity_years else 1  # the immune seldom fall ill
        return silent * cases / YEAR / reported_share(scenario)
    prevalence = min((scenario.prevalence or 0) / scenario.survey_sensitivity, 0.99)
    broods = -math.log1p(-prevalence) * math.exp(
        scenario.biting_variance * prevalence**0.5
    ) or 3.3 * (scenario.m0 or 0)
    return 1.3 * broods * scenario.recovery_rate * scenario.humans


def _search(scenario: Scenario, task: SearchTask) -> Cost:
    effort = task.starts * (0.0012 + 0.0005 * task.rounds**2)
    seconds = effort * scenario.follow_up_days / 2190 * steps_per_day(scenario, 0)
    if task.engine is None:
        return Cost(seconds)
    day = _day(scenario, task.engine)
    replicates = task.replicates or SEARCH_REPLICATES_BY_ENGINE[task.engine]
    days = typical_candidates(task.rounds) * replicates * (scenario.follow_up_days + YEAR)
    return Cost(seconds + days * day.seconds, day.megabytes)
