"""Local mosquitoes bite people."""

from typing import Any

from vivax_mda.basics.quantities import YEAR, Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.hashing import chance, purpose
from vivax_mda.compute.inlining import inline
from vivax_mda.processes.base.outputs import Outcome, Output
from vivax_mda.processes.base.people import People, drawn, infect, slot_of, this_step
from vivax_mda.processes.base.process import Process, new_draw

_BITES, _STREAM = new_draw(), purpose("biting")


def _no_local_infection(outcome: Outcome) -> Any:
    bites = outcome.series["local_bites"]
    return bites[-1] == bites[outcome.row(outcome.local_from)]


class Biting(Process):
    class Keys(Settings):
        biting_rate: float = key(
            80 / YEAR,
            Number(0, 3, "rate", open_low=True),
            "Bites on people by one mosquito (a).",
            mean_field=True,
        )
        transmission_to_human: float = key(
            0.5,
            Number(0, 1, "share", open_low=True),
            "Chance that an infectious bite infects (b).",
            mean_field=True,
        )

    counters = ("local_bites",)
    outputs = (
        Output(
            "no_local_infection",
            "no locally acquired infection in the last three years",
            "chance",
            _no_local_infection,
            variable="p_no_local_infection",
        ),
    )
    topic = "Biting"
    assumption = "Everybody is bitten alike."

    @staticmethod
    def rates(people: People, keys: Any) -> None:
        people.work.means[_BITES] = people.tally.local_force * keys.humans * keys.step

    @staticmethod
    def events(people: People, keys: Any) -> None:
        stream = this_step(people, _STREAM)
        for bite in range(drawn(people, _BITES)):
            infect(
                people, keys, bitten(people, keys, chance(stream, 2 * bite)), stream, 2 * bite + 1
            )
        people.tally.local_bites += drawn(people, _BITES)


@inline
def bitten(people: People, keys: Any, uniform: float) -> Any:
    return slot_of(people, int(uniform * keys.humans), keys.humans)
