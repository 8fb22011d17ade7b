"""What an engine is asked to run, which engine can run it, and at what step."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

from vivax_mda import limits
from vivax_mda.arguments import ENGINE, argument
from vivax_mda.errors import InputError
from vivax_mda.fingerprint import digest
from vivax_mda.model import clock
from vivax_mda.model.scenario import Scenario, unseen_by_deterministic_model
from vivax_mda.quantities import listed


@dataclass(frozen=True)
class Course:
    """A scenario, its rounds as (day, coverage), and the day of the verdict."""

    scenario: Scenario
    rounds: tuple[tuple[int, float], ...]
    end_day: int
    count_from: int  # infections are counted from this day

    @property
    def local_window_start(self) -> int:
        return max(self.end_day - clock.LOCAL_INFECTION_WINDOW, 0)

    @property
    def acts(self) -> bool:
        return bool(self.rounds) or clock.vector_control_start(self.scenario) < self.end_day

    @property
    def begins(self) -> float:
        """The day of the first round, or of vector control; or else the end of the burn-in."""
        first = self.rounds[0][0] if self.rounds else clock.burn_in_end(self.scenario)
        return min(first, clock.vector_control_start(self.scenario))

    @property
    def shared_until(self) -> int:
        """Up to this day, the course is the same as any other in its place."""
        first_round = self.rounds[0][0] if self.rounds else math.inf
        control = clock.vector_control_start(self.scenario)
        return math.floor(min(first_round, control, self.local_window_start))


def course_of(
    scenario: Scenario, round_days: Iterable[float], end_day: int | None = None
) -> Course:
    listed_days = list(round_days)
    by_day = sorted(
        zip(listed_days, clock.coverages(scenario, len(listed_days)), strict=True),
        key=itemgetter(0),
    )
    days = [day for day, _ in by_day]
    end_day = end_day or clock.verdict_day(scenario, days)
    try:
        clock.check_horizon(days, end_day)
    except InputError as error:
        raise error.at("round_days") from None
    rounds = tuple((clock.nearest_day(day), share) for day, share in by_day if share > 0)
    count_from = clock.nearest_day(days[0]) if days else max(end_day - scenario.follow_up_days, 0)
    return Course(scenario, rounds, end_day, count_from)


def seed_of(seed: int, site: str | None) -> int:
    """Each site has random numbers of its own, which depend on its name alone."""
    return seed if site is None else int(digest(seed, site), 16)


def keys_needing_individuals(scenario: Scenario, rounds: int) -> list[str]:
    """A round that reaches everybody or nobody is within the mean field's power."""
    shares = listed(scenario.coverage)
    if rounds == 0 or not any(shares):
        return []
    partial = any(0 < share < 1 for share in shares)
    keys = unseen_by_deterministic_model(scenario)
    return [name for name in keys if partial or not name.startswith("coverage")]


def choose_engine(scenario: Scenario, rounds: int, named: str | None) -> str:
    """The named engine, or else the fastest that can represent the scenario."""
    needs = keys_needing_individuals(scenario, rounds)
    engine = "individual" if needs else "mean_field"
    if named is not None:
        engine = argument("engine", named, ENGINE)
    if engine == "mean_field" and needs:
        raise InputError(
            f"engine: got mean_field, which cannot represent {' or '.join(needs)}; "
            "expected individual, or no engine"
        )
    if engine == "individual" and scenario.humans > limits.INDIVIDUAL_HUMANS:
        raise InputError(
            f"humans: got {scenario.humans:,}, expected at most {limits.INDIVIDUAL_HUMANS:,} "
            "with the individual engine" + (f", which {needs[0]} needs" if needs else "")
        )
    return engine
