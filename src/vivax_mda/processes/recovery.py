"""A brood takes hold in the blood, and clears by itself."""

from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.bulk import fill_waits, sift
from vivax_mda.compute.hashing import purpose
from vivax_mda.processes.base.people import (
    RELAPSE,
    People,
    clear_blood_at,
    host_of,
    this_step,
)
from vivax_mda.processes.base.process import Process, Run

_STREAM = purpose("recovery")


class Recovery(Process):
    class Keys(Settings):
        recovery_rate: float = key(
            1 / 60,
            Number(limits.SLOWEST_RATE, 1, "rate"),
            "Clearance of a blood-stage brood (γ).",
            mean_field=True,
        )

    counters = ("primary_infections", "relapses")
    topic = "Recovery"
    assumption = "An untreated brood clears at {{ recovery_rate }} a day. Nobody is immune."

    @staticmethod
    def constants(run: Run) -> dict[str, Any]:
        return {"brood_steps": 1 / (run.scenario.recovery_rate * run.step)}

    @staticmethod
    def at_new_broods(people: People, keys: Any) -> None:
        """Broods start in mid-step on average."""
        tally, broods, ends, known = people.tally, people.starting, people.words, people.found
        count = tally.starting
        fill_waits(ends, count, this_step(people, _STREAM), keys.brood_steps, tally.now + 1.5)
        # Only a brood that outlasts its host's others changes anything.
        for each in range(np.uint64(count)):
            known[each] = people.hosts[host_of(broods[each])].clear_at
        longer = sift(people.batch, count, broods, known, ends)
        sift(ends, count, ends, known, ends)
        for each in range(np.uint64(longer)):
            slot = host_of(people.batch[each])
            clear_blood_at(people, keys, slot, max(ends[each], people.hosts[slot].clear_at))
        relapses = sift(known, count, broods, RELAPSE, broods)
        tally.relapses += relapses
        tally.primary_infections += count - relapses
