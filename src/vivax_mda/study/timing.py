"""How an experiment times its rounds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from vivax_mda.basics.dates import Date, read_date
from vivax_mda.basics.errors import InputError, closest
from vivax_mda.basics.quantities import SEVERAL_VALUES, YEAR, Number, is_list, listed, refusal
from vivax_mda.model import clock
from vivax_mda.model.clock import read_days
from vivax_mda.model.scenario import Scenario
from vivax_mda.study.years import refuse_years, states_days

SEARCHES = ("optimal", "elimination")


@dataclass(frozen=True)
class Timing:
    kind: str  # optimal, elimination, every, days, dates or intervals
    numbers: tuple[float, ...] = ()
    dates: tuple[Date, ...] = ()  # of each round, or for `every` of the first
    bare: bool = field(default=False, compare=False)  # days with no word to say that they are

    @property
    def rounds(self) -> int | None:
        """The number of rounds, if the timing fixes it."""
        is_listed = self.kind in {"days", "dates", "intervals"}
        return len(self.numbers or self.dates) if is_listed else None

    def in_order(self) -> "Timing":
        return replace(self, numbers=tuple(sorted(self.numbers))) if self.kind == "days" else self

    def in_days(self, start_date: date | None, first_day: int, rounds: int) -> "Timing":
        """`first_day` is the end of the burn-in, which is the start date."""
        if self.bare:
            refuse_years("timing", self.numbers, start_date)
        days: list[int] = []
        for each in self.dates:
            not_before = days[-1] + 1 if days else 0
            days.append(days_after_start("timing", each, start_date, not_before))
        if self.kind == "every":
            first = first_day + (days[0] if days else 0)
            return Timing("days", tuple(first + n * self.numbers[0] for n in range(rounds)))
        return Timing("days", tuple(float(first_day + day) for day in days)) if self.dates else self

    def __str__(self) -> str:
        numbers = " ".join(f"{n:.15g}" for n in self.numbers)
        dates = ", ".join(map(str, self.dates))
        if self.kind == "every":
            return f"every {numbers} days from {dates}" if dates else f"every {numbers} days"
        return dates or f"{self.kind} {numbers}".strip()


def days_after_start(key: str, when: Date, start_date: date | None, not_before: float = 0) -> int:
    if start_date is None:
        raise InputError(
            f"{key}: got the date {when}, expected a day's number, "
            "or a study with a start_date at its top"
        )
    if (days := when.days_after(start_date, not_before)) < 0:
        raise InputError(
            f"{key}: got {when}, expected a date from the start_date, {start_date}, on"
        )
    return days


class TimingReader:
    def __str__(self) -> str:
        return (
            "optimal, elimination, every N days [from a date], a list of round days, "
            "dates or months, or intervals x0 x1 ..."
        )

    def __call__(self, value: object) -> Timing:
        if isinstance(value, Timing):
            return value
        if dates := self._dates(value):
            return Timing("dates", dates=dates)
        if is_list(value) and any(str(each)[:1].isalpha() for each in listed(value)):
            raise refusal(value, str(self), SEVERAL_VALUES)
        if is_list(value) or (isinstance(value, int | float) and not isinstance(value, bool)):
            return Timing("days", read_days(value), bare=not states_days(value))
        if isinstance(value, Mapping) and len(value) == 1:
            ((word, rest),) = value.items()
        else:
            word, _, rest = " ".join(str(value).lower().split()).partition(" ")
        if word in SEARCHES and not rest:
            return Timing(word)
        if word == "every":
            gap, *first = re.split(r",? (?:from|starting)(?: in| on)? ", str(rest), maxsplit=1)
            if first and len(dates := self._dates(first)) != 1:
                raise refusal(first[0], "a date or a month")
            return Timing(
                "every",
                (Number(0, 3650, "days")(re.sub(r"^(?=day|week|month|year)", "1 ", gap)),),
                dates,
            )
        if word == "intervals":
            return Timing("intervals", read_days(rest))
        if word in {"day", "days", "round_days", "dates"}:
            if dates := self._dates(rest):
                return Timing("dates", dates=dates)
            return Timing("days", read_days([] if rest == "" else rest), bare=word == "dates")
        if word[:1].isdigit():
            return Timing("days", read_days(value), bare=not states_days(value))
        match = closest(word, SEARCHES, 0.6)
        raise refusal(value, str(self), f"did you mean '{match}'?" if match else "")

    def _dates(self, value: object) -> tuple[Date, ...]:
        if is_list(value):
            parts = listed(value)
        elif read_date(value):
            parts = [value]
        else:
            parts = re.split(r"\s*[,;]\s*|\s+(?=\d{4}-)", str(value))
        dates = [read_date(part) for part in parts]
        if any(dates) and not all(dates) and not str(value).lower().startswith(("every", "dates")):
            raise refusal(value, "all dates or months, or all days' numbers")
        return tuple(filter(None, dates)) if all(dates) else ()


def latest_end(scenario: Scenario, timing: Timing) -> int:
    """A day that the verdict cannot pass, known before any search or calibration."""
    if timing.kind == "days":
        return clock.verdict_day(scenario, timing.numbers)
    x0 = clock.latest_first_interval(scenario) if timing.kind in SEARCHES else timing.numbers[0]
    return clock.verdict_day(scenario, clock.days_from_intervals(scenario, YEAR, [x0]))
