"""What an engine is asked to run, and which engine can run it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

from vivax_mda.basics import limits
from vivax_mda.basics.arguments import ENGINE, argument
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.fingerprint import digest
from vivax_mda.basics.quantities import listed
from vivax_mda.model import clock
from vivax_mda.model.mechanisms import with_hook
from vivax_mda.model.mechanisms.surveillance import reported_share
from vivax_mda.model.scenario import (
    Scenario,
    in_campaign,
    unseen_by_deterministic_model,
    without_rounds,
)


@dataclass(frozen=True)
class Campaign:
    """A scenario, its rounds as (day, coverage), and the day of the verdict."""

    scenario: Scenario
    rounds: tuple[tuple[int, float], ...]
    end_day: int
    count_from: int  # infections are counted from this day
    from_start: bool = False  # if so, it began with its rivals, whenever it acts

    @property
    def local_from(self) -> int:
        return max(self.end_day - clock.LOCAL_INFECTION_WINDOW, 0)

    @cached_property
    def first_act(self) -> float:
        """Up to this day, it is the same as any other campaign in its place. It may be infinite."""
        return min(
            self.rounds[0][0] if self.rounds else math.inf, clock.lasting_change(self.scenario)
        )

    @property
    def remembered_days(self) -> float:
        days = (each.remembered_days(self.scenario) for each in with_hook("remembered_days"))
        return max(days) if self.rounds else 0

    @property
    def began(self) -> int:
        day = self.first_act if self.first_act < self.end_day else clock.burn_in_end(self.scenario)
        return min(math.floor(day), self.count_from if self.from_start else self.end_day)


def campaign_of(
    scenario: Scenario,
    round_days: Iterable[float],
    end_day: int | None = None,
    from_start: bool = False,
) -> Campaign:
    """If `from_start`, it is judged from the end of the burn-in, not from its first round."""
    given = list(round_days)
    by_day = sorted(
        zip(given, clock.coverages(scenario, len(given)), strict=True), key=itemgetter(0)
    )
    days = [day for day, _ in by_day]
    end_day = end_day or clock.verdict_day(scenario, [] if from_start else days)
    try:
        clock.check_horizon(days, end_day)
    except InputError as error:
        raise error.at("round_days") from None
    rounds = tuple((clock.nearest_day(day), share) for day, share in by_day if share > 0)
    count_from = clock.nearest_day(days[0]) if days else max(end_day - scenario.follow_up_days, 0)
    if from_start:
        count_from = min(count_from, clock.burn_in_end(scenario))
    return Campaign(scenario, rounds, end_day, count_from, from_start)


def seed_of(seed: int, site: str | None) -> int:
    """Each site has random numbers of its own, which depend on its name alone."""
    return seed if site is None else int(digest(seed, site), 16)


def keys_needing_individuals(scenario: Scenario, rounds: int) -> list[str]:
    """A round that reaches everybody or nobody is within the mean field's power."""
    shares = listed(scenario.coverage)
    if {*shares} == {0, 1}:
        scenario = scenario.model_copy(update={"coverage": 1.0})
    acting = scenario if rounds and any(shares) else without_rounds(scenario)
    needs = list(unseen_by_deterministic_model(acting))
    if scenario.humans > limits.MEAN_FIELD_HUMANS:
        needs.append(f"over {limits.MEAN_FIELD_HUMANS:,} people")
    return needs


def reports_cases(scenario: Scenario) -> bool:
    """Whether a case can be reported once the campaign has begun."""
    return reported_share(in_campaign(scenario)) > 0


def check_goal(goal: str, scenario: Scenario, named_engine: str | None) -> None:
    """Where no case can be reported, every run would reach `no_local_case`."""
    if goal != "no_local_case":
        return
    if named_engine == "mean_field":
        raise InputError(
            "goal: got no_local_case with engine: mean_field, which has no cases; expected the "
            "individual engine, or the goal no_local_infection"
        )
    if not reports_cases(scenario):
        raise InputError(
            "goal: got no_local_case, but no case is ever reported here; expected preset: field, "
            "or symptomatic_share, care_seeking and reporting_rate above 0, or else the goal "
            "no_local_infection"
        )


def choose_engine(scenario: Scenario, rounds: int, named: str | None) -> str:
    """The named engine, or else the fastest that can represent the scenario."""
    needs = keys_needing_individuals(scenario, rounds)
    if named is None:
        return "individual" if needs else "mean_field"
    if (engine := argument("engine", named, ENGINE)) == "mean_field" and needs:
        raise InputError(
            f"engine: got mean_field, which cannot represent {' or '.join(needs)}; "
            "expected individual, or no engine"
        )
    return engine
