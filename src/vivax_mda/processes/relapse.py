"""Hypnozoites activate, which starts a brood, or die."""

import math
from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.bulk import WIDTH, fill_random
from vivax_mda.compute.hashing import below, few, int64, purpose, word
from vivax_mda.compute.inlining import inline
from vivax_mda.processes.base.outputs import count
from vivax_mda.processes.base.people import AT_ONCE, RELAPSE, People, Slots, drawn, this_step
from vivax_mda.processes.base.process import Process, Run, new_draw

_ACTIVATIONS, _DEATHS = new_draw(), new_draw()
_OLD, _NEW = purpose("relapse"), purpose("early_relapse")
_EDGES = -np.log(np.linspace(1e-100, 1, 4097))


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

    counters = ("old_hypnozoites",)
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
        # The batch for each 4096th of the random words, or -1 where it takes a logarithm to tell.
        batches = (_EDGES * scale).astype(np.int16)
        return {
            "activating": activating,
            "dying": np.maximum(leaving * times - activating, 0),
            "batch_scale": scale,
            "batches": np.where(batches[:-1] == batches[1:], batches[1:], -1),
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
        people.tally.old_hypnozoites = people.tally.hypnozoites

    @staticmethod
    def at_arrivals(people: People, keys: Any) -> None:
        """Bites fall in mid-step on average, so their hypnozoites age by half a step."""
        first = people.tally.old_hypnozoites
        new = people.tally.hypnozoites - first
        if new > 0:
            stream = this_step(people, _NEW)
            activations = few(word(stream, 1), new * keys.activating[1])
            deaths = few(word(stream, 2), new * keys.dying[1])
            if activations + deaths > 0:
                _leave(people, first, activations, deaths, word(stream, 0), False)


@inline
def _leave(
    people: People, first: int, activations: int, deaths: int, stream: Any, haunted: bool
) -> None:
    tally, pool = people.tally, people.hypnozoites[first : people.tally.hypnozoites]
    inactive = _throw(people, pool, len(pool), activations, word(stream, 0))
    left = _throw(people, pool, inactive, deaths, word(stream, 1))
    tally.hypnozoites, started = first + left, tally.starting
    if started + len(pool) - inactive >= len(people.starting):
        raise OverflowError("more relapses in one step than there is room for")
    if haunted:
        gone = 0
        for place in range(left, len(pool)):
            slot = pool[np.uint64(place)]
            # Which of a person's hypnozoites are the ghosts is not stored, but drawn.
            ghosts, real = people.state[slot].ghosts, people.dormant[slot]
            is_ghost = int64(below(stream, place + 2, ghosts + real) < ghosts)
            people.state[slot].ghosts, people.dormant[slot] = ghosts - is_ghost, real + is_ghost - 1
            people.starting[np.uint64(started)] = slot + RELAPSE
            started += (place >= inactive) > is_ghost
            gone += is_ghost
        tally.ghosts -= gone
    else:
        for slot in pool[left:inactive]:
            people.dormant[slot] -= 1
        for slot in pool[inactive:]:
            people.dormant[slot] -= 1
            people.starting[np.uint64(started)] = slot + RELAPSE
            started += 1
    tally.starting = started


@inline
def _throw(people: People, pool: Slots, left: int, darts: int, stream: Any) -> int:
    """Throw darts at random places in the pool. Those hit go behind those left, which are counted.

    A hypnozoite hit twice leaves once. So a Poisson number of darts, of mean rate × time × size,
    spares each with chance exp(-rate × time) exactly.
    """
    unhit, size, words = np.uint64(left), np.uint64(len(pool)), people.work.words
    for thrown in range(0, darts, AT_ONCE):
        some = min(AT_ONCE, darts - thrown)
        for start in range(0, some, WIDTH):
            fill_random(words, start, word(stream, thrown))
        for dart in range(some):
            place = words[np.uint64(dart)] * size >> np.uint64(32)
            if place < unhit:
                unhit -= np.uint64(1)
                pool[place], pool[unhit] = pool[unhit], pool[place]
    return int64(unhit)
