"""A block of individual-based replicates."""

import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vivax_mda import limits
from vivax_mda.calibration.equilibrium import Start, start_of
from vivax_mda.compute.arrays import copied
from vivax_mda.compute.streams import Purpose, generator, random_words
from vivax_mda.engines.course import Course
from vivax_mda.engines.ensemble import Ensemble, Fates, Records
from vivax_mda.engines.individual import events, rounds
from vivax_mda.engines.individual.population import (
    ALL_BITES,
    ALL_RELAPSES,
    CLEAR_SINCE,
    LATE_LOCAL_BITES,
    MOSQUITO_E,
    MOSQUITO_I,
    MOSQUITO_S,
    PEOPLE_INFECTED,
    PROTECTION_ENDS,
    Equilibrium,
    Population,
    enlarged,
    with_pools,
)
from vivax_mda.errors import InputError
from vivax_mda.model.clock import nearest_day
from vivax_mda.model.scenario import Scenario, rates_of

_PARASITES_IN_BLOCK = 4_000_000


def parasites_per_person(scenario: Scenario) -> tuple[float, float]:
    """Mean hypnozoites and broods, were the force of infection always at its peak."""
    rates, force = rates_of(scenario), start_of(scenario).yearly_force.max()
    hypnozoites = force * rates.per_bite / (rates.activation + rates.hypnozoite_death)
    return hypnozoites, (force + rates.activation * hypnozoites) / rates.recovery


class Individuals(Ensemble):
    def __init__(self, scenario: Scenario, seed: int, replicates: range) -> None:
        super().__init__(scenario, seed, replicates)
        equilibrium = Equilibrium(rates_of(scenario), self.start, scenario.humans)
        streams = random_words(
            seed, np.array(replicates), Purpose.TRANSMISSION, events.STREAM_WORDS
        )
        self.populations = []
        for replicate, stream in zip(replicates, streams.T, strict=True):
            tally = np.zeros(PROTECTION_ENDS + 1, np.int64)
            mosquitoes = np.rint(np.array(self.start.mosquitoes) * scenario.humans)
            tally[[MOSQUITO_S, MOSQUITO_E, MOSQUITO_I]] = mosquitoes
            loads, protected = (
                np.zeros(scenario.humans, np.uint32),
                np.zeros(scenario.humans, np.int32),
            )
            parasites = equilibrium.draw(generator(seed, replicate, Purpose.START))
            blank = Population(*parasites, loads, protected, tally, stream.copy())
            self.populations.append(with_pools(blank, *parasites))
        self._traits: list[rounds.Traits] = []
        self._ever_treated = np.zeros((len(replicates), scenario.humans), bool)
        self._doses = np.zeros((2, len(replicates)), np.int64)  # all, and with radical cure

    @classmethod
    def check(cls, scenario: Scenario) -> Start:
        hypnozoites, broods = parasites_per_person(scenario)
        for got, most, what in [
            (hypnozoites, limits.HYPNOZOITES_PER_PERSON, "hypnozoites per person"),
            (broods, limits.BROODS_PER_PERSON, "broods per person"),
            ((hypnozoites + broods) * scenario.humans, limits.PARASITES, "parasites in all"),
        ]:
            if got > most:
                raise InputError(
                    f"humans, m0 and rates: got {got:,.0f} {what} at equilibrium, "
                    f"expected at most {most:,} with the individual engine"
                )
        return super().check(scenario)

    @staticmethod
    def block_size(scenario: Scenario) -> int:
        size = scenario.humans * (4 + sum(parasites_per_person(scenario)))
        return int(min(max(_PARASITES_IN_BLOCK / size, 1), 64))

    def counts(self) -> NDArray[np.int32]:
        tallies = np.array([people.tally for people in self.populations]).T
        carriers = [np.count_nonzero(people.loads) for people in self.populations]
        infected, mosquitoes = tallies[PEOPLE_INFECTED], tallies[MOSQUITO_E] + tallies[MOSQUITO_I]
        return np.array([infected, carriers - infected, mosquitoes], np.int32)

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.populations = [copied(people) for people in self.populations]
        twin._ever_treated, twin._doses = self._ever_treated.copy(), self._doses.copy()
        return twin

    def advance(self, course: Course, until: int, records: Records) -> None:
        rates, stretch = rates_of(course.scenario), self.stretch(course, until, records)
        words = np.empty(events.BATCH, np.uint32)
        for column, people in enumerate(self.populations):
            recording, done = (records.counts, records.infections, column, words), 0
            while (done := events.advance(people, rates, stretch, done, *recording)) < len(
                stretch.record_rows
            ):
                self.populations[column] = people = enlarged(people)
        self.day = until

    def give_round(self, course: Course, index: int) -> None:
        scenario, (_, coverage) = course.scenario, course.rounds[index]
        self._traits = self._traits or [
            rounds.draw_traits(scenario, generator(self.seed, replicate, Purpose.PEOPLE))
            for replicate in self.replicates
        ]
        protected_until = nearest_day((self.day + scenario.prophylaxis_days) * self.steps_per_day)
        for column, replicate in enumerate(self.replicates):
            random, traits = (
                generator(self.seed, replicate, Purpose.ROUNDS, index),
                self._traits[column],
            )
            treated = rounds.draw_treated(scenario, coverage, traits, random)
            self.populations[column] = rounds.dose(
                self.populations[column], scenario, treated, traits, protected_until, random
            )
            self._ever_treated[column] |= treated
            self._doses[:, column] += (
                np.count_nonzero(treated),
                np.count_nonzero(treated & traits.eligible),
            )

    def fates(self, course: Course) -> Fates:
        tallies = np.array([people.tally for people in self.populations]).T
        clear_since = tallies[CLEAR_SINCE] / self.steps_per_day
        return Fates(
            elimination_day=np.where(self.counts().any(axis=0), np.nan, clear_since),
            no_local_infection=tallies[LATE_LOCAL_BITES] == 0,
            doses=self._doses[0],
            radical_cure_doses=self._doses[1],
            never_treated=np.count_nonzero(~self._ever_treated, axis=1),
            infections=tallies[[ALL_BITES, ALL_RELAPSES]].astype(float),
        )
