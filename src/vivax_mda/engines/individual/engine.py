"""A block of individual-based replicates."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.bulk import BIT_PATTERNS
from vivax_mda.basics.compute.streams import Purpose, random_words
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.engine import Engine, Finished, Ints, Needs, Seeds
from vivax_mda.engines.individual.factors import monthly_factors
from vivax_mda.engines.individual.plans import plan_of, rules_of
from vivax_mda.engines.individual.replicate import SEED_WORDS, Past, run
from vivax_mda.engines.individual.room import copied
from vivax_mda.engines.individual.state import (
    COUNTERS,
    FIRST_STEP,
    LEVELS,
    LOG,
    MOSQUITOES,
    People,
    Plan,
)
from vivax_mda.model import abundance
from vivax_mda.model.campaign import Campaign, campaign_of
from vivax_mda.model.mechanism import Run
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.place import ANY_INFECTION
from vivax_mda.model.scenario import Scenario, in_campaign
from vivax_mda.model.start import Start
from vivax_mda.model.trends import peak_since
from vivax_mda.model.within_host import parasites_per_person

_BYTES_IN_BLOCK = 60_000_000
_MOST_ATTEMPTS = 200  # at a start with some infection
_INFECTION = ("blood_stage", "liver_stage", *MOSQUITOES[1:])


def _parasites(scenario: Scenario, start: Start) -> float:
    force = start.yearly_force.max() * peak_since(start.growth, YEAR)
    return people_at_risk(scenario) * parasites_per_person(start.rates, force)


def _words(log: Any) -> Any:
    """Its rows as whole numbers, along a new last axis."""
    return log.view(np.int64).reshape(*log.shape, -1)


class Individuals(Engine):
    def __init__(
        self,
        place: Scenario,
        start: Start,
        seeds: Seeds,
        replicates: range,
        days: Ints,
        needs: Needs,
        copies: int = 1,
    ) -> None:
        """Each replicate may have the people of several `copies` of the place."""
        super().__init__(place, start, seeds, replicates, days)
        self.humans *= copies
        past_days, remembered, hooked = needs
        self._remembered, self.day = remembered, -past_days
        self._log = np.zeros((len(replicates), len(days)), LOG)
        # Before day 0, people meet the calibrated force, whatever their mosquitoes carry.
        idle = campaign_of(place.model_copy(update={"mosquitoes": "regulated"}), [], int(days[-1]))
        steps = self.steps(idle, 0)
        middles = (steps.first_step + 0.5 + np.arange(len(steps.arrivals))) * steps.step
        self._warm_up = plan_of(place, start.rates, steps, (), remembered, start.forces(middles))
        self._past = Past(place, start.forces, self._warm_up, int(days[-1]), hooked, copies)
        season = abundance.expected(place, np.array([-1.0 * past_days]))
        self._mosquitoes = self.humans * np.array(start.mosquitoes) * season
        months = math.ceil(12 * days[-1] / YEAR) + 1
        self._factors = monthly_factors(Run(place, start, (), months), seeds, replicates)
        # A place that is said to have malaria today has some, however little that is.
        has_malaria = (
            place.burn_in_years == 0
            and start.calibration.endemic
            and not (place.m0 and start.rates.importation)
        )
        self._attempts = _MOST_ATTEMPTS if has_malaria else 1
        self._shared: list[Plan] = []  # what `advance` was asked for
        self._held: list[People] = []
        self.day = 0

    def populations(self) -> Iterator[People]:
        """Today's replicates, made one by one, so that each can reuse the last one's memory."""
        numbers = np.array(self.replicates)
        words = random_words(self.seeds.own, numbers, Purpose.TRANSMISSION, SEED_WORDS + 1).T
        for own, log, mosquitoes, imports in zip(words, self._log, *self._factors, strict=True):
            yield self._today(self._on_day_0(own, log), log, mosquitoes, imports)

    def _today(self, people: People, log: Any, mosquitoes: Floats, imports: Floats) -> People:
        people.mosquito_factors, people.import_factors = mosquitoes, imports
        for plan in self._shared:
            people = run(people, plan, log)
        return people

    def _on_day_0(self, words: Any, log: Any) -> People:
        for _ in range(self._attempts):
            people = self._past.people(words[:-1], log)
            levels = log[0]["levels"]
            for name, expected in zip(MOSQUITOES, self._mosquitoes, strict=True):
                people.levels[name] = levels[name] = int(expected + words[-1] / BIT_PATTERNS)
            if len(self._warm_up.record_rows):
                people = run(people, self._warm_up, log)
            if any(levels[name] for name in _INFECTION):
                break
            (words,) = random_words(int(people.seed), np.zeros(1, int), Purpose.START, len(words)).T
        people.counts_in_a_row[:] = log["counts"][0] = 0  # They run from day 0.
        return people

    @staticmethod
    def needs(campaign: Campaign, start: Start) -> Needs:
        days, remembered = start.settling_days, campaign.remembered_days
        if campaign.first_act < remembered and start.calibration.endemic:
            days = max(days, math.ceil(remembered))
        stretches = rules_of(campaign.scenario), rules_of(in_campaign(campaign.scenario))
        hooked = any(rules.hooks_bites or rules.hooks_broods for rules in stretches)
        return Needs(days, remembered, hooked)

    @classmethod
    def check(cls, scenario: Scenario, start: Start) -> None:
        if (parasites := _parasites(scenario, start)) > limits.PARASITES:
            raise InputError(
                f"humans, m0 and rates: got {parasites:,.0f} parasites in all at equilibrium, "
                f"expected at most {limits.PARASITES:,} with the individual engine"
            )
        super().check(scenario, start)

    @staticmethod
    def block_size(campaign: Campaign, start: Start) -> int:
        scenario, parasites = campaign.scenario, _parasites(campaign.scenario, start)
        steps = campaign.end_day * start.steps_per_day(scenario)
        size = 8 * parasites + 60 * min(people_at_risk(scenario), 2 * parasites) + 100 * steps
        return int(min(max(_BYTES_IN_BLOCK / size, 1), 64))

    def advance(self, campaign: Campaign, until: int) -> None:
        if until > self.day:
            self._shared.append(self._plan(campaign, until))
            self.day = until

    def finish(self, campaign: Campaign, last: bool = False) -> Finished:
        plan = self._plan(campaign, campaign.end_day)
        if not (last or self._held):
            self._held = list(self.populations())
        log = np.empty((len(self.replicates), self.days.searchsorted(campaign.end_day) + 1), LOG)
        for people, own in zip(self._held or self.populations(), log, strict=True):
            run(people if last else copied(people), plan, own)
        shared_rows = np.s_[:, : self.days.searchsorted(self.day, "right")]
        _words(log)[shared_rows] = _words(self._log)[shared_rows]
        return self._finished(log)

    def _finished(self, log: Any) -> Finished:
        by_name = _words(log).T  # then by day and replicate
        series = dict(zip(COUNTERS, by_name, strict=False))
        levels = dict(zip(LEVELS.names or (), by_name[len(COUNTERS) :], strict=True))
        series |= {name: levels[name] for name in ("blood_stage", "liver_stage")}
        series["infected_mosquitoes"] = np.add(*(levels[name] for name in MOSQUITOES[1:]))
        remains = sum(series[name][-1] for name in ANY_INFECTION) > 0
        clear_since = np.maximum(levels["clear_since"][-1] - FIRST_STEP, 0) / self.steps_per_day
        return Finished(series, np.where(remains, np.nan, clear_since), {})

    def _plan(self, campaign: Campaign, until: int) -> Plan:
        steps = self.steps(campaign, until)
        return plan_of(
            campaign.scenario, self.start.rates, steps, campaign.rounds, self._remembered
        )
