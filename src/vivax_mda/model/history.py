"""The bite history as a few dozen weighted cohorts, so that a step costs the same on any day.

Each step's bites are a cohort, and neighbouring cohorts form groups. Integrands vary
smoothly with the time of the bite, so two groups can be replaced by a few of their members,
who take over the others' weights by polynomial interpolation. A merge is made only if it
reproduces every integrand of every member to a *relative* tolerance. That one test keeps
the tail accurate, adapts to the parameters, and stops merges across a round.

Merges depend on the rounds but not on the weights, so replicates can share them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.compute.jit import inline, kernel, reduction, subroutine
from vivax_mda.model.scenario import Rates
from vivax_mda.model.within_host import (
    INTEGRALS,
    Bite,
    Integrals,
    accumulated,
    aged,
    bite_at,
    dosed,
    integrands,
    remains,
    round_integrands,
)

TOLERANCE = 1e-4
GROUP = 6
CAPACITY = 1000
BORN, DORMANT, RELAPSING, PRIMARY, WEIGHT = range(5)  # rows of History.cohorts
_COHORTS, _GROUPS, _ROOM = range(3)  # entries of History.counts
_PLACES = tuple(float(x) for x in (1 - np.cos(np.linspace(0, np.pi, GROUP))) / 2)
_NEGLIGIBLE = 1e-25


class History(NamedTuple):
    cohorts: NDArray[np.float64]  # a column for each cohort, oldest first
    members: NDArray[np.int64]  # the size of each group
    retry: NDArray[np.float64]  # the day on which to try again to merge a group with the next
    counts: NDArray[np.int64]  # cohorts, groups, and free places in the youngest group
    keepers: NDArray[np.int64]  # the last merge: which members stayed,
    shares: NDArray[np.float64]  # and how much of each member's weight each of them took
    profiles: NDArray[np.float64]  # work space: a member's integrands over its remains


def empty_history() -> History:
    return History(
        cohorts=np.zeros((5, CAPACITY)),
        members=np.zeros(CAPACITY, np.int64),
        retry=np.zeros(CAPACITY),
        counts=np.zeros(3, np.int64),
        keepers=np.zeros(GROUP, np.int64),
        shares=np.zeros((GROUP, 2 * GROUP)),
        profiles=np.zeros((2 * GROUP, INTEGRALS + 1)),
    )


def copied(history: History) -> History:
    return History(*(array.copy() for array in history))


@inline
def size(history: History) -> int:
    return history.counts[_COHORTS]  # type: ignore[no-any-return]


@inline
def bite_of(history: History, cohort: int) -> Bite:
    cohorts = history.cohorts
    return Bite(cohorts[DORMANT, cohort], cohorts[RELAPSING, cohort], cohorts[PRIMARY, cohort])


@inline
def _set_bite(history: History, cohort: int, bite: Bite) -> None:
    history.cohorts[DORMANT, cohort] = bite.dormant
    history.cohorts[RELAPSING, cohort] = bite.relapsing
    history.cohorts[PRIMARY, cohort] = bite.primary


@reduction
def integrals(history: History, rates: Rates) -> Integrals:
    total = Integrals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for cohort in range(size(history)):
        term = integrands(rates, bite_of(history, cohort))
        total = accumulated(total, history.cohorts[WEIGHT, cohort], term)
    return total


@subroutine
def age(history: History, span: Bite) -> None:
    for cohort in range(size(history)):
        _set_bite(history, cohort, aged(bite_of(history, cohort), span))


@subroutine
def add(history: History, born: float, bite: Bite, weight: float) -> None:
    counts, cohort = history.counts, size(history)
    if cohort == CAPACITY:
        raise OverflowError("the bite history needs more cohorts than it has room for")
    if counts[_ROOM] == 0:
        history.members[counts[_GROUPS]] = 0
        history.retry[counts[_GROUPS]] = born
        counts[_GROUPS] += 1
        counts[_ROOM] = GROUP
    history.members[counts[_GROUPS] - 1] += 1
    counts[_ROOM] -= 1
    counts[_COHORTS] += 1
    history.cohorts[BORN, cohort], history.cohorts[WEIGHT, cohort] = born, weight
    _set_bite(history, cohort, bite)


def give_round(history: History, rates: Rates) -> NDArray[np.float64]:
    """Dose every cohort. Returns their `round_integrands`, a row for each integral."""
    states = history.cohorts[DORMANT : PRIMARY + 1, : size(history)]
    terms = np.array(round_integrands(rates, Bite(*states)))
    states[:] = dosed(rates, Bite(*states))
    history.counts[_ROOM] = 0
    return terms


@inline
def merge_next(history: History, rates: Rates, now: float, tolerance: float) -> tuple[int, int, int]:
    """Merge one pair of groups, if any can be.

    Returns its first cohort and its size before and after; the sizes are 0 if there is none.
    """
    first = 0
    for group in range(history.counts[_GROUPS] - (2 if history.counts[_ROOM] else 1)):
        if history.retry[group] <= now:
            before = history.members[group] + history.members[group + 1]
            after = _try_merge(history, rates, group, first, tolerance)
            if after:
                return first, before, after
            history.retry[group] = now + 0.2 * (now - history.cohorts[BORN, first + before - 1])
        first += history.members[group]
    return 0, 0, 0


@inline
def merge_all(history: History, rates: Rates, now: float, tolerance: float) -> None:
    while merge_next(history, rates, now, tolerance)[1]:
        pass


@subroutine
def _try_merge(history: History, rates: Rates, group: int, first: int, tolerance: float) -> int:
    older = history.members[group]
    count = older + history.members[group + 1]
    born = history.cohorts[BORN, first:]
    # Faint bites act linearly, so one can stand for all.
    faint = remains(rates, bite_of(history, first + count - 1)) < tolerance
    # If one group dwarfed the other, too few members would be left to test the fit.
    widths = born[older - 1] - born[0], born[count - 1] - born[older]
    balanced = count > GROUP and max(widths) <= 2.5 * min(widths)
    if not (faint or balanced):
        return 0
    for member in range(count):
        bite = bite_of(history, first + member)
        history.profiles[member, INTEGRALS] = scale = remains(rates, bite) + _NEGLIGIBLE
        for which, value in enumerate(integrands(rates, bite)):
            history.profiles[member, which] = value * (1 / scale)
    for kept in (1, GROUP):
        if faint if kept == 1 else balanced:
            _choose_keepers(history.keepers, born, count, kept)
            if _interpolate(history, born, count, kept, tolerance):
                _replace_groups(history, group, first, count, kept)
                return kept
    return 0


@inline
def _choose_keepers(
    keepers: NDArray[np.int64], born: NDArray[np.float64], count: int, kept: int
) -> None:
    """The members nearest the Chebyshev points of their span; of one, the youngest."""
    member = 0
    for keeper in range(kept):
        target = born[0] + _PLACES[GROUP - kept + keeper] * (born[count - 1] - born[0])
        while member < count - kept + keeper and born[member] + born[member + 1] < 2 * target:
            member += 1
        keepers[keeper] = member
        member += 1


@inline
def _interpolate(
    history: History, born: NDArray[np.float64], count: int, kept: int, tolerance: float
) -> bool:
    """Fill in `shares`, and say whether they reproduce every member's integrands."""
    keepers, shares, profiles = history.keepers, history.shares, history.profiles
    for keeper in range(kept):
        spread = 1.0
        for member in range(count):
            shares[keeper, member] = 1.0
        for other in range(kept):
            if other != keeper:
                spread *= born[keepers[keeper]] - born[keepers[other]]
                for member in range(count):
                    shares[keeper, member] *= born[member] - born[keepers[other]]
        for member in range(count):
            shares[keeper, member] *= 1 / spread
    for member in range(count):
        slack = 1e-8 * tolerance + 1000 * _NEGLIGIBLE / profiles[member, INTEGRALS]
        for which in range(INTEGRALS):
            error = -profiles[member, which]
            for keeper in range(kept):
                error += shares[keeper, member] * profiles[keepers[keeper], which]
            if not abs(error) <= tolerance * profiles[member, which] + slack:
                return False
        for keeper in range(kept):
            shares[keeper, member] *= (
                profiles[member, INTEGRALS] / profiles[keepers[keeper], INTEGRALS]
            )
            if abs(shares[keeper, member]) > 1e6:  # weights must stay within single precision
                return False
    return True


@inline
def _replace_groups(history: History, group: int, first: int, count: int, kept: int) -> None:
    cohorts, counts = history.cohorts, history.counts
    for keeper in range(kept):
        weight = 0.0
        for member in range(count):
            weight += history.shares[keeper, member] * cohorts[WEIGHT, first + member]
        history.profiles[keeper, 0] = weight
    for keeper in range(kept):
        for row in range(WEIGHT):
            cohorts[row, first + keeper] = cohorts[row, first + history.keepers[keeper]]
        cohorts[WEIGHT, first + keeper] = history.profiles[keeper, 0]
    counts[_COHORTS] -= count - kept
    for row in range(WEIGHT + 1):
        for cohort in range(first + kept, counts[_COHORTS]):
            cohorts[row, cohort] = cohorts[row, cohort + count - kept]
    counts[_GROUPS] -= 1
    history.members[group] = kept
    for later in range(group + 1, counts[_GROUPS]):
        history.members[later] = history.members[later + 1]
        history.retry[later] = history.retry[later + 1]


@kernel
def expose(
    history: History, rates: Rates, start: float, step: float, forces: NDArray[np.float64]
) -> Integrals:
    """Advance under a given force of infection, one value for the middle of each step."""
    span, fresh = bite_at(rates, step), bite_at(rates, step / 2)
    for index in range(len(forces)):
        now = start + (index + 1) * step
        age(history, span)
        add(history, now - step / 2, fresh, forces[index] * step)
        merge_all(history, rates, now, TOLERANCE)
    return integrals(history, rates)
