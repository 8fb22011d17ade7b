"""A brood takes hold in the blood, and clears by itself."""

from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.compute.bulk import WIDTH, fill_waits
from vivax_mda.compute.hashing import int64, purpose, word
from vivax_mda.processes.base.people import (
    AT_ONCE,
    RELAPSE,
    People,
    count_new_end,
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
            # Two passes, or each count would wait for a person to arrive from memory.
            for brood in range(some):
                slot, end = host_of(people, first + brood), soonest + waits[np.uint64(brood)]
                before = people.clear_at[slot]
                people.clear_at[slot] = max(before, end)
                changes[changed, 0], changes[changed, 1], changes[changed, 2] = slot, before, end
                changed += np.uint64(end > before)
                relapses += people.starting[np.uint64(first + brood)] >= RELAPSE
            for row in range(changed):
                slot, before, end = np.uint32(changes[row, 0]), changes[row, 1], changes[row, 2]
                count_new_end(people, keys, slot, int64(before), int64(end))
        tally.relapses += relapses
        tally.primary_infections += tally.starting - relapses
