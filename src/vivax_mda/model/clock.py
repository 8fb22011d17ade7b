"""When rounds fall and runs end."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import accumulate

from vivax_mda.basics import limits
from vivax_mda.basics.dates import MONTHS, date_after
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR, Number, listed
from vivax_mda.model.mechanisms import with_hook
from vivax_mda.model.mechanisms.place import burn_in_end as burn_in_end
from vivax_mda.model.scenario import Scenario

LOCAL_INFECTION_WINDOW = 3 * YEAR
_DAY = Number(0, limits.DAYS, "days")


def lasting_change(scenario: Scenario) -> float:
    """The first day on which a campaign acts other than by rounds; infinite if it never does."""
    return min(mechanism.first_act(scenario) for mechanism in with_hook("first_act"))


def latest_first_interval(scenario: Scenario) -> float:
    """A search for x0 spans a year, or runs on to a year after a lasting change."""
    delay = lasting_change(scenario) - burn_in_end(scenario)
    return YEAR + (min(max(delay, 0), scenario.follow_up_days) if delay < math.inf else 0)


def days_from_intervals(
    scenario: Scenario, peak_day: float, intervals: Iterable[float]
) -> tuple[float, ...]:
    return tuple(accumulate(intervals, initial=burn_in_end(scenario) + peak_day))[1:]


def nearest_day(day: float) -> int:
    """Halves go up, so that rounds a whole number of days apart stay so."""
    return math.floor(day + 0.5)


def verdict_day(scenario: Scenario, round_days: Sequence[float]) -> int:
    start = nearest_day(round_days[0]) if round_days else burn_in_end(scenario)
    return start + scenario.follow_up_days


def read_days(value: object) -> tuple[float, ...]:
    if isinstance(value, str) and re.fullmatch(r"0,\d+", value):  # two days, not a part of one
        value = value.split(",")
    days = tuple(map(_DAY, listed(value)))
    if len(days) > limits.ROUNDS:
        raise ValueError(f"got {len(days)} rounds, expected at most {limits.ROUNDS}")
    return days


def check_horizon(
    round_days: Sequence[float], end_day: float, in_words: Callable[[float], str] | None = None
) -> None:
    if round_days and nearest_day(max(round_days)) >= end_day:
        last, end = map(in_words or "day {:g}".format, (max(round_days), end_day))
        raise InputError(
            f"got a round on {last}, past the horizon; "
            f"expected every round before {end}, when the run ends"
        )
    if end_day > limits.DAYS:
        raise InputError(f"got a run of {end_day:,g} days, expected at most {limits.DAYS:,}")


def longest_span(scenario: Scenario) -> int:
    """From the first round to the last, with a day to spare for rounding."""
    return scenario.follow_up_days - 2


def check_room(scenario: Scenario, rounds: int, least_interval: float) -> None:
    if (rounds - 1) * least_interval > longest_span(scenario):
        raise InputError(
            f"rounds and least_interval: got {rounds} rounds at least {least_interval:g} days "
            f"apart, expected them to fit in the horizon of {scenario.follow_up_days} days"
        )


def coverages(scenario: Scenario, rounds: int) -> tuple[float, ...]:
    """The coverage of each round."""
    if not isinstance(scenario.coverage, tuple):
        return (scenario.coverage,) * rounds
    if rounds and len(scenario.coverage) != rounds:
        raise InputError(
            f"coverage: got {len(scenario.coverage)} values, "
            f"expected one value, or one for each of the {rounds} rounds"
        )
    return scenario.coverage[:rounds]


def campaign_year(scenario: Scenario, day: float) -> int:
    """Year 1 begins when the burn-in ends."""
    return (nearest_day(day) - burn_in_end(scenario)) // YEAR + 1


def day_of_year_in_words(scenario: Scenario, day: float) -> str:
    when = date_after(date(2001, 1, 1), nearest_day(day) + scenario.start_day_of_year)
    return f"{when.day} {MONTHS[when.month - 1]}"


def describe_day(scenario: Scenario, day: float) -> str:
    """'day 2070', with the date where local seasons tie day 0 to the calendar."""
    whole = nearest_day(day)
    if scenario.monthly_abundance is None:
        return f"day {whole}"
    year = campaign_year(scenario, day)
    return f"{day_of_year_in_words(scenario, day)} of year {year} (day {whole})"
