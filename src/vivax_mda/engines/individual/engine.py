"""A block of individual-based replicates."""

from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.errors import InputError
from vivax_mda.compute.arrays import copied
from vivax_mda.compute.bulk import WIDTH
from vivax_mda.compute.streams import Purpose, random_words
from vivax_mda.engines.engine import Engine, Finished, Ints, Steps
from vivax_mda.engines.individual.past_bites import past_bites, populate
from vivax_mda.engines.individual.state import MOSQUITOES, TALLY, keys_record, nobody, with_room
from vivax_mda.engines.individual.stepping import advance
from vivax_mda.model.campaign import Campaign
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start
from vivax_mda.model.within_host import parasites_per_person
from vivax_mda.processes.base.people import FIRST_STEP, People
from vivax_mda.processes.base.process import Run
from vivax_mda.processes.place import ANY_INFECTION

_PARASITES_IN_BLOCK = 1_000_000


def _parasites(scenario: Scenario, start: Start) -> float:
    return scenario.humans * parasites_per_person(start.rates, start.yearly_force.max())


class Individuals(Engine):
    def __init__(
        self, place: Scenario, start: Start, seed: int, replicates: range, days: Ints
    ) -> None:
        super().__init__(place, start, seed, replicates, days)
        numbers = np.array(replicates)
        self._seeds = random_words(seed, numbers, Purpose.TRANSMISSION, 4 * WIDTH).T.copy()
        self._log = np.zeros((len(replicates), len(days)), TALLY)
        first = self._log[:, 0]
        first["seed"] = random_words(seed, numbers, Purpose.START, 2).T.copy().view(np.uint64)[:, 0]
        first["origin"] = first["now"] = first["clear_since"] = FIRST_STEP
        for name, share in zip(MOSQUITOES, start.mosquitoes, strict=True):
            first[name] = round(share * place.humans)
        keys, past = (
            keys_record(Run(place, 1 / self.steps_per_day, ())),
            past_bites(start, place.humans),
        )
        self.populations = []
        for column in range(len(replicates)):
            people = nobody(
                first[column].copy(),
                np.zeros(days[-1] * self.steps_per_day + 2, np.int32),
                place.humans,
                past.expected[-1],
                past.hypnozoites,
            )
            populate(people, keys, past)
            first[column] = people.tally
            self.populations.append(people)

    @classmethod
    def check(cls, scenario: Scenario, start: Start) -> None:
        if (parasites := _parasites(scenario, start)) > limits.PARASITES:
            raise InputError(
                f"humans, m0 and rates: got {parasites:,.0f} parasites in all at equilibrium, "
                f"expected at most {limits.PARASITES:,} with the individual engine"
            )
        super().check(scenario, start)

    @staticmethod
    def block_size(scenario: Scenario, start: Start) -> int:
        return int(min(max(_PARASITES_IN_BLOCK / (1 + _parasites(scenario, start)), 1), 64))

    def advance(self, campaign: Campaign, until: int) -> None:
        keys, steps = self._keys(campaign), self.steps(campaign, until)
        for column, people in enumerate(self.populations):
            self.populations[column] = self._step(
                people, keys, steps, self._seeds[column], self._log[column]
            )
        self.day = until

    def finish(self, campaign: Campaign, last: bool = False) -> Finished:
        keys, steps = self._keys(campaign), self.steps(campaign, campaign.end_day)
        log = self._log[:, : np.searchsorted(self.days, campaign.end_day) + 1].copy()
        for people, seeds, own in zip(self.populations, self._seeds, log, strict=True):
            self._step(people if last else copied(people), keys, steps, seeds.copy(), own)
        series = {name: log[name].T for name in TALLY.names or ()}
        series["infected_mosquitoes"] = (
            series["exposed_mosquitoes"] + series["infectious_mosquitoes"]
        )
        remains = sum(series[name][-1] for name in ANY_INFECTION) > 0
        clear_since = (series["clear_since"][-1] - FIRST_STEP) / self.steps_per_day
        return Finished(series, np.where(remains, np.nan, clear_since), {})

    def _keys(self, campaign: Campaign) -> Any:
        return keys_record(Run(campaign.scenario, 1 / self.steps_per_day, campaign.rounds))

    def _step(self, people: People, keys: Any, steps: Steps, seeds: Any, log: Any) -> People:
        while not advance(people, keys, self.start.rates, steps, seeds, log):
            people = with_room(people, keys)
        return people
