"""A brood takes hold in the blood, and clears by itself."""

from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.bulk import WIDTH, fill_waits
from vivax_mda.compute.hashing import purpose, word
from vivax_mda.processes.base.people import (
    AT_ONCE,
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
        tally, waits, changes = people.tally, people.work.words, people.work.changes
        soonest, relapses = tally.now + 1, 0
        for first in range(0, tally.starting, AT_ONCE):
            some, changed = min(AT_ONCE, tally.starting - first), np.uint64(0)
            for start in range(0, some, WIDTH):
                fill_waits(waits, start, word(this_step(people, _STREAM), first), keys.brood_steps)
            # Only a brood that outlasts its host's others changes anything.
            for brood in range(some):
                slot, end = host_of(people, first + brood), soonest + waits[np.uint64(brood)]
                changes[changed] = brood
                changed += np.uint64(end > people.clear_at[slot])
                relapses += people.starting[np.uint64(first + brood)] >= RELAPSE
            for brood in changes[:changed]:
                slot, end = host_of(people, first + brood), soonest + waits[brood]
                clear_blood_at(people, keys, slot, max(end, people.clear_at[slot]))
        tally.relapses += relapses
        tally.primary_infections += tally.starting - relapses
