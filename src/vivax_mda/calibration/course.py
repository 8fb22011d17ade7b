"""What follows from a lone bite, in somebody who has never had another."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.errors import UnreachableError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual.cohort import Cohort
from vivax_mda.model.scenario import Scenario, leaves_closure, rates_of
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.trends import growth_since
from vivax_mda.model.within_host import bite_at, integrands, memory_days, remains

_BITES_IN_COHORT = 12_000  # so few that their hosts stay in the processor's cache
_LONGEST_LATENCY = 10 * YEAR
_UNSETTLED = 0.003  # the share of today's infection that may stem from before a replicate began


@dataclass(frozen=True, eq=False)
class Course:
    """By the day since the bite, which falls at any time in day 0."""

    hosts: Scenario
    bites: int  # that were spent on it
    blood_stage: Floats  # the chance of having a brood at the day's end
    cases: Floats  # reported in that day
    untouched: Floats  # the parasites that would be left if no mechanism acted

    @cached_property
    def days_infected(self) -> float:
        return float(self.blood_stage.sum())

    @cached_property
    def cases_per_bite(self) -> float:
        return float(self.cases.sum())

    def shares_by_day(self) -> Floats:
        """`blood_stage` and `cases`, each scaled to a sum of 1 unless it is empty."""
        both = np.array([self.blood_stage, self.cases])
        return both / np.maximum(both.sum(axis=1, keepdims=True), 1e-300)

    @cached_property
    def by_month(self) -> list[float]:
        """The share of `blood_stage` in each of the first five years' months."""
        days = np.arange(len(self.blood_stage)) + 0.5
        months = np.bincount(np.rint(days * 12 / YEAR).astype(int), self.blood_stage)[:60]
        return list((months / months.sum()).tolist())


@lru_cache(4)
def settling_days(course: Course, growth: float) -> int:
    """How far back nearly all of today's infection comes from, under a trend."""
    days = 0
    for left in (course.blood_stage, course.untouched):
        so_far = np.cumsum(left * growth_since(growth, -1.0 * np.arange(len(left))))
        days = max(days, int(np.searchsorted(so_far, (1 - _UNSETTLED) * so_far[-1])))
    return max(days, 100)


@lru_cache(256)
def course_of(hosts: Scenario, bites: int) -> Course:
    rates = rates_of(hosts)
    days = memory_days(rates)
    untouched = remains(rates, bite_at(rates, np.arange(days) + 0.5))
    if not leaves_closure(hosts):
        parts = 4 * math.ceil(10 * max(rates.recovery, rates.activation * rates.per_bite))
        ages = (np.arange(days * parts) + 0.5) / parts
        blood_stage = integrands(rates, bite_at(rates, ages)).u.reshape(days, parts).mean(axis=1)
        return Course(hosts, bites, blood_stage, np.zeros(days), untouched)
    blood_stage, cases = _simulated(hosts, math.ceil(bites / _BITES_IN_COHORT), days // 3)
    if not blood_stage.any():
        raise UnreachableError(
            "got keys with which every infection ends at once, so that none reaches a mosquito; "
            "expected a longer treatment_delay_days, or less care"
        )
    return Course(hosts, bites, blood_stage, cases, untouched)


def _simulated(hosts: Scenario, cohorts: int, least_days: int) -> Floats:
    """Each cohort is bitten on one day, among so many people that nobody is bitten twice."""
    alike = {"humans": limits.HUMANS, "biting_variance": 0.0, "newborn_exposure": 1.0}
    place, days = hosts.model_copy(update=alike), range(least_days + _LONGEST_LATENCY + YEAR)

    def forces(days: Floats) -> tuple[Floats, Floats]:
        return np.where(np.floor(days) == 0, _BITES_IN_COHORT / place.humans, 0), 0 * days

    totals, bites, longest = np.zeros((2, len(days))), 0.0, 0
    for number in range(cohorts):
        cohort = Cohort(place, forces, days, steps_per_day(place, 0), number, saturation=1e-12)
        until = least_days
        while until < len(days) and (cohort.day == 0 or _has_parasites(cohort)):
            today, log = cohort.day, cohort.run(until)
            totals[0, today:until] += log["levels"]["blood_stage"][1:]
            totals[1, today:until] += np.diff(log["counts"]["cases"])
            longest, until = max(longest, until), until + YEAR // 2
        bites += cohort.people.levels["bites_for_people"]
    return totals[:, :longest] / bites


def _has_parasites(cohort: Cohort) -> bool:
    """More than a trace, or something is still due to happen."""
    people = cohort.people
    left = people.all_dormant + people.levels["blood_stage"] + people.appointment_count
    return bool(left > 1e-3 * _BITES_IN_COHORT)
