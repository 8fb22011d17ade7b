"""Infections acquired elsewhere fall evenly on everybody."""

from typing import Any

from vivax_mda.basics.quantities import YEAR, Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.hashing import chance, purpose
from vivax_mda.compute.inlining import inline
from vivax_mda.processes.base.people import People, drawn, infect, slot_of, this_step
from vivax_mda.processes.base.process import Process, new_draw

_IMPORTS, _STREAM = new_draw(), purpose("importation")


class Importation(Process):
    class Keys(Settings):
        importation: float = key(
            0.0,
            Number(0, 10_000, "rate", rate_days=YEAR),
            "Imported infections per 1000 people.",
            mean_field=True,
        )

    topic = "Importation"
    assumption = "{{ importation }} infections per 1000 people a year."

    @staticmethod
    def rates(people: People, keys: Any) -> None:
        people.work.means[_IMPORTS] = people.tally.imported_force * keys.humans * keys.step

    @staticmethod
    def events(people: People, keys: Any) -> None:
        stream = this_step(people, _STREAM)
        for each in range(drawn(people, _IMPORTS)):
            infect(
                people, keys, anybody(people, keys, chance(stream, 2 * each)), stream, 2 * each + 1
            )


@inline
def anybody(people: People, keys: Any, uniform: float) -> Any:
    return slot_of(people, int(uniform * keys.humans), keys.humans)
