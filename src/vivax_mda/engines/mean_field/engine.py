"""A block of mean-field replicates: their start, their rounds, and retiring those that end."""

import copy
import math

import numpy as np
from numba import int64
from numpy.typing import NDArray

from vivax_mda.basics.compute.arrays import copied, mapped
from vivax_mda.basics.compute.bulk import BIT_PATTERNS
from vivax_mda.basics.compute.jit import kernel
from vivax_mda.basics.compute.quantiles import binomial_quantile
from vivax_mda.basics.compute.streams import Purpose, random_words
from vivax_mda.engines.engine import Engine, Finished, Ints, Needs, Seeds
from vivax_mda.engines.mean_field import tau_leap
from vivax_mda.engines.mean_field.shared_cohorts import advance_cohorts
from vivax_mda.engines.mean_field.tau_leap import (
    ALL_BITES,
    ALL_RELAPSES,
    CLEAR_SINCE,
    COUNTS,
    HUMAN_I,
    HUMAN_L,
    HYPNOZOITES,
    INFECTIONS,
    LANES,
    LOG_NO_LOCAL,
    MOSQUITO_E,
    MOSQUITO_I,
    Recorder,
    State,
)
from vivax_mda.model import history as bites
from vivax_mda.model.campaign import Campaign
from vivax_mda.model.history import History
from vivax_mda.model.scenario import Rates, Scenario
from vivax_mda.model.start import Start

_STRETCH_STEPS = 256  # the shared cohorts of so many steps stay in cache


class MeanField(Engine):
    lanes = LANES

    def __init__(
        self,
        scenario: Scenario,
        start: Start,
        seeds: Seeds,
        replicates: range,
        days: Ints,
        needs: Needs | None = None,
    ) -> None:
        super().__init__(scenario, start, seeds, replicates, days)
        self.history = copied(self.start.history)
        self._ids = np.array(replicates)
        self._live = np.arange(len(replicates))
        self._clear_since = np.zeros(len(replicates), np.int32)
        self._sums = np.zeros((4, len(replicates)))

        shares = (*self.start.humans[1:], *self.start.mosquitoes, 0)
        counts = np.rint(np.array(shares) * scenario.humans).astype(np.int32)
        counts[HUMAN_L] = min(counts[HUMAN_L], scenario.humans - counts[HUMAN_I])
        cohorts = self.history.cohorts[:, : bites.size(self.history)]
        weights = cohorts[bites.WEIGHT].astype(np.float32)
        sums = np.zeros(4)
        sums[HYPNOZOITES] = (
            scenario.hypnozoites_per_bite * (cohorts[bites.WEIGHT] * cohorts[bites.DORMANT]).sum()
        )
        padded = _padded(self._live)
        self.state = State(
            counts=np.repeat(counts[:, None], len(padded), axis=1),
            sums=np.repeat(sums[:, None], len(padded), axis=1),
            streams=random_words(seeds.own, self._ids[padded], Purpose.TRANSMISSION, 4),
            weights=np.repeat(weights[:, None], len(padded), axis=1),
        )
        self._counts = np.zeros((len(days), len(COUNTS), len(replicates)), np.int32)
        self._infections = np.zeros((len(days), len(INFECTIONS), len(replicates)))
        self._counts[0] = self.counts()

    @staticmethod
    def block_size(campaign: Campaign, start: Start) -> int:
        return 2048

    def counts(self) -> NDArray[np.int32]:
        now = self.state.counts[:, : len(self._live)]
        return np.array([now[HUMAN_I], now[HUMAN_L], now[MOSQUITO_E] + now[MOSQUITO_I]])

    def finish(self, campaign: Campaign, last: bool = False) -> Finished:
        twin, rows = copy.copy(self), np.searchsorted(self.days, campaign.end_day) + 1
        twin.history, twin.state = copied(self.history), copied(self.state)
        twin._clear_since, twin._sums = self._clear_since.copy(), self._sums.copy()
        twin._counts, twin._infections = self._counts[:rows].copy(), self._infections[:rows].copy()
        for number, (day, _) in enumerate(campaign.rounds):
            twin.advance(campaign, day)
            twin._give_round(campaign, number)
        twin.advance(campaign, campaign.end_day)
        return twin._finished()

    def advance(self, campaign: Campaign, until: int) -> None:
        rates = self.start.rates_with(campaign.scenario)
        while self.day < until and len(self._live):
            stop = min(until, self.day + _STRETCH_STEPS // self.steps_per_day)
            steps = self.steps(campaign, stop)
            self.history = bites.with_room(self.history, _STRETCH_STEPS)
            shared = advance_cohorts(self.history, rates, steps)
            if (missing := shared.cohorts[-1] - len(self.state.weights)) > 0:
                grown = np.pad(self.state.weights, ((0, missing), (0, 0)))
                self.state = self.state._replace(weights=grown)
            recorder = Recorder(self._counts, self._infections, self._live)
            room = tau_leap.work_space(shared)
            tau_leap.advance(self.state, rates, steps, shared, recorder, room)
            self.day = stop
            if rates.importation == 0:
                self._retire_eliminated()
        self.day = until

    def _retire_eliminated(self) -> None:
        """Pack the replicates that still have infection into as few lanes as they need."""
        self._note_ends()
        infected = self.counts().any(axis=0)
        going_on = np.flatnonzero(infected)
        if len(_padded(going_on)) < self.state.counts.shape[1]:
            self._live = self._live[going_on]
            self.state = mapped(lambda array: array.take(_padded(going_on), axis=1), self.state)

    def _note_ends(self) -> None:
        self._clear_since[self._live] = self.state.counts[CLEAR_SINCE, : len(self._live)]
        self._sums[:, self._live] = self.state.sums[:, : len(self._live)]

    def _give_round(self, campaign: Campaign, index: int) -> None:
        if len(self._live):
            rates = self.start.rates_with(campaign.scenario)
            ids = self._ids[_padded(self._live)]
            words = random_words(self.seeds.own, ids, Purpose.ROUNDS, 3 * (index + 1))[-3:]
            _dose(self.state, self.history, rates, words)

    def _finished(self) -> Finished:
        self._note_ends()
        elimination_day = self._clear_since / self.steps_per_day
        elimination_day[self._live[self.counts().any(axis=0)]] = np.nan
        chance, *rounding = (
            random_words(self.seeds.own, self._ids, Purpose.ORIGIN, 3) / BIT_PATTERNS
        )
        if self.start.rates.importation == 0:  # the days after elimination were not simulated
            over = self.days[: len(self._counts), None, None] >= elimination_day
            np.copyto(self._infections, self._sums[[ALL_BITES, ALL_RELAPSES]], where=over)
        # Only the chance that no late infection was local is known, so one is drawn.
        local_bites = np.zeros(self._counts[:, 0].shape, bool)
        local_bites[-1] = chance >= np.exp(self._sums[LOG_NO_LOCAL])
        arrays = (*self._counts.swapaxes(0, 1), *self._infections.swapaxes(0, 1), local_bites)
        series = dict(zip((*COUNTS, *INFECTIONS, "local_bites"), arrays, strict=True))
        return Finished(series, elimination_day, dict(zip(INFECTIONS, rounding, strict=True)))


def _padded(columns: NDArray[np.int64]) -> NDArray[np.int64]:
    """Fill the last lanes with repeats, which are computed and never read."""
    return np.resize(columns, math.ceil(len(columns) / LANES) * LANES)


@kernel
def _dose(state: State, history: History, rates: Rates, words: NDArray[np.uint32]) -> None:
    counts = state.counts
    for column in range(counts.shape[1]):
        cured, emptied = bites.weighed_round(history, rates, state.weights[:, column])
        blood_stage, liver_stage = int64(counts[HUMAN_I, column]), int64(counts[HUMAN_L, column])
        cleared = binomial_quantile(blood_stage, rates.p_blood, int64(words[0, column]))
        i_to_s = binomial_quantile(cleared, emptied, int64(words[1, column]))
        l_to_s = binomial_quantile(liver_stage, cured, int64(words[2, column]))
        counts[HUMAN_I, column] -= cleared
        counts[HUMAN_L, column] += cleared - i_to_s - l_to_s
        state.sums[HYPNOZOITES, column] *= 1 - rates.p_rad
    bites.dose(history, rates)
