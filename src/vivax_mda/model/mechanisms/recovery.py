"""A brood clears by itself, after an exponential time."""

from __future__ import annotations

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.model.mechanism import Mechanism


class Recovery(Mechanism):
    class Keys(Settings):
        recovery_rate: float = key(
            1 / 60,
            Number(limits.SLOWEST_RATE, 1, "rate"),
            "Clearance of a blood-stage brood (γ).",
            mean_field=True,
        )

    topic = "Recovery"
    assumption = "An untreated brood clears at {{ recovery_rate }} a day."
