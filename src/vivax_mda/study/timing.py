"""How an experiment times its rounds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vivax_mda.basics.errors import closest
from vivax_mda.basics.quantities import SEVERAL_VALUES, Number, is_list, refusal
from vivax_mda.model.clock import read_days

SEARCHES = ("optimal", "elimination")


@dataclass(frozen=True)
class Timing:
    kind: str  # optimal, elimination, every, days or intervals
    numbers: tuple[float, ...] = ()

    @property
    def rounds(self) -> int | None:
        """The number of rounds, if the timing fixes it."""
        return len(self.numbers) if self.kind in {"days", "intervals"} else None

    def in_order(self) -> "Timing":
        return Timing("days", tuple(sorted(self.numbers))) if self.kind == "days" else self

    def __str__(self) -> str:
        numbers = " ".join(f"{number:.15g}" for number in self.numbers)
        return f"every {numbers} days" if self.kind == "every" else f"{self.kind} {numbers}".strip()


class TimingReader:
    def __str__(self) -> str:
        return "optimal, elimination, every N days, a list of round days, or intervals x0 x1 ..."

    def __call__(self, value: Any) -> Timing:
        if isinstance(value, Timing):
            return value
        if is_list(value) and any(str(each)[:1].isalpha() for each in value):
            raise refusal(value, str(self), SEVERAL_VALUES)
        if is_list(value) or (isinstance(value, int | float) and not isinstance(value, bool)):
            return Timing("days", read_days(value))
        if isinstance(value, Mapping) and len(value) == 1:
            ((word, rest),) = value.items()
        else:
            word, _, rest = " ".join(str(value).lower().split()).partition(" ")
        if word in SEARCHES and not rest:
            return Timing(word)
        if word == "every":
            gap = re.sub(r"^(?=day|week|month|year)", "1 ", str(rest))
            return Timing("every", (Number(0, 3650, "days")(gap),))
        if word == "intervals":
            return Timing("intervals", read_days(rest))
        if word in {"day", "days", "round_days"}:
            return self([] if rest == "" else read_days(rest))
        if word[:1].isdigit():
            return self(read_days(value))
        match = closest(word, SEARCHES, 0.6)
        raise refusal(value, str(self), f"did you mean '{match}'?" if match else "")
