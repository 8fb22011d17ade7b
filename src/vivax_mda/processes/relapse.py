"""Hypnozoites activate, which starts a brood, or die."""

import math
from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.bulk import WIDTH, fill_random, fill_waits, sift
from vivax_mda.compute.hashing import few, int64, purpose, word
from vivax_mda.compute.inlining import inline
from vivax_mda.processes.base.outputs import count
from vivax_mda.processes.base.people import (
    RELAPSE,
    People,
    Slots,
    add_hypnozoites,
    drawn,
    this_step,
)
from vivax_mda.processes.base.process import Process, Run, new_draw

_ACTIVATIONS, _DEATHS = new_draw(), new_draw()
_OLD, _NEW = purpose("relapse"), purpose("early_relapse")
_BATCHES = purpose("batches")


class Relapse(Process):
    class Keys(Settings):
        activation_rate: float = key(
            1 / 332, Number(0, 0.2, "rate"), "Hypnozoite activation (α).", mean_field=True
        )
        hypnozoite_death_rate: float = key(
            1 / 425, Number(0, 1, "rate"), "Hypnozoite death (μ).", mean_field=True
        )
        hypnozoites_per_bite: float = key(
            8.5, Number(0, 50), "Mean hypnozoites from a bite (ν).", mean_field=True
        )

    outputs = (count("relapses", "relapses", variable="relapse_share", per="infections"),)
    topic = "Relapse"
    assumption = (
        "A bite leaves {{ hypnozoites_per_bite }} hypnozoites on average. Each activates at "
        "{{ activation_rate }} and dies at {{ hypnozoite_death_rate }} a day, with no latency."
    )

    @staticmethod
    def conflicts(scenario: Any) -> list[str]:
        activation, death = scenario.activation_rate, scenario.hypnozoite_death_rate
        return [
            f"activation_rate and hypnozoite_death_rate: got {activation:g} and {death:g}, "
            f"expected a sum of at least {limits.SLOWEST_RATE:g} per day, "
            "or hypnozoites would pile up for ever"
        ] * (activation + death < limits.SLOWEST_RATE)

    @staticmethod
    def constants(run: Run) -> dict[str, Any]:
        """The mean darts at one hypnozoite in a step and in half of one. The first kind wins."""
        keys, times = run.scenario, np.array([run.step, run.step / 2])
        leaving = keys.activation_rate + keys.hypnozoite_death_rate
        activating = -np.log1p(keys.activation_rate / leaving * np.expm1(-leaving * times))
        scale = 1 / math.log1p(1 / keys.hypnozoites_per_bite) if keys.hypnozoites_per_bite else 0.0
        return {
            "leaving": leaving * run.step,
            "activating": activating,
            "dying": np.maximum(leaving * times - activating, 0),
            "batch_scale": scale,
        }

    @staticmethod
    def at_step(people: People, keys: Any) -> None:
        people.work.means[_ACTIVATIONS] = people.tally.hypnozoites * keys.activating[0]
        people.work.means[_DEATHS] = people.tally.hypnozoites * keys.dying[0]

    @staticmethod
    def events(people: People, keys: Any) -> None:
        activations, deaths = drawn(people, _ACTIVATIONS), drawn(people, _DEATHS)
        if activations + deaths > 0:
            _leave(people, 0, activations, deaths, this_step(people, _OLD), people.tally.ghosts > 0)

    @staticmethod
    def at_arrivals(people: People, keys: Any) -> None:
        """Each bite leaves a geometric batch. It falls in mid-step, and so ages by half a step."""
        tally, first = people.tally, people.tally.hypnozoites
        bites = sift(people.batch, tally.starting, people.starting, people.starting, RELAPSE - 1)
        if bites == 0:
            return
        fill_waits(people.words, bites, this_step(people, _BATCHES), keys.batch_scale, 0.0)
        add_hypnozoites(people, people.batch[:bites], people.words)
        new, stream = tally.hypnozoites - first, this_step(people, _NEW)
        activations = few(word(stream, 1), new * keys.activating[1])
        deaths = few(word(stream, 2), new * keys.dying[1])
        if activations + deaths > 0:
            _leave(people, first, activations, deaths, word(stream, 0), False)


@inline
def _leave(
    people: People, first: int, activations: int, deaths: int, stream: Any, haunted: bool
) -> None:
    """Short loops let the processor wait for many people's memory at once."""
    tally, words, darts = people.tally, people.words, activations + deaths
    if tally.starting + darts + WIDTH >= len(people.starting):
        raise OverflowError("more relapses in one step than there is room for")
    pool = people.hypnozoites[first : tally.hypnozoites]
    fill_random(words, darts, stream)
    inactive = _throw(pool, len(pool), words[:activations])
    left = _throw(pool, inactive, words[activations:darts])
    tally.hypnozoites = first + left
    if haunted:
        _release_among_ghosts(people, pool[left:], inactive - left, ~stream)
    else:
        _release(people, pool[left:inactive], pool[inactive:])


@inline
def _release(people: People, dead: Slots, activated: Slots) -> None:
    started = np.uint64(people.tally.starting)
    for slot in dead:
        people.hosts[slot].dormant -= 1
    for slot in activated:
        people.hosts[slot].dormant -= 1
        people.starting[started] = slot + RELAPSE
        started += np.uint64(1)
    people.tally.starting = started


@inline
def _release_among_ghosts(people: People, leavers: Slots, dead: int, stream: Any) -> None:
    """The dead come first. Which of a person's hypnozoites are ghosts is not stored, but drawn."""
    fill_random(people.words, len(leavers), stream)
    started, gone = np.uint64(people.tally.starting), 0
    for each, slot in enumerate(leavers):
        host, luck = people.hosts[slot], int64(people.words[np.uint64(each)])
        ghosts, real = host.ghosts, host.dormant
        is_ghost = int64(luck * (ghosts + real) >> 32 < ghosts)
        host.ghosts, host.dormant = ghosts - is_ghost, real + is_ghost - 1
        people.starting[started] = slot + RELAPSE
        started += np.uint64((each >= dead) > is_ghost)
        gone += is_ghost
    people.tally.starting = started
    people.tally.ghosts -= gone


@inline
def _throw(pool: Slots, left: int, darts: Any) -> int:
    """Throw darts at random places in the pool. Those hit go behind those left, which are counted.

    A hypnozoite hit twice leaves once. So a Poisson number of darts, of mean rate × time × size,
    spares each with chance exp(-rate × time) exactly.
    """
    unhit, size = np.uint64(left), np.uint64(len(pool))
    for dart in darts:
        place = dart * size >> np.uint64(32)
        if place < unhit:
            unhit -= np.uint64(1)
            pool[place], pool[unhit] = pool[unhit], pool[place]
    return int64(unhit)
