"""The bite history as a few dozen weighted cohorts, so that a step costs the same on any day.

Each step's bites are a cohort, and neighbouring cohorts form groups. Integrands vary
smoothly with the time of the bite, so two groups can be replaced by a few of their members,
who take over the others' weights by polynomial interpolation. A merge is made only if it
reproduces every integrand of every member to a *relative* tolerance. That one test keeps
the tail accurate, adapts to the parameters, and stops merges across a round.

Merges depend on the rounds but not on the weights, so replicates can share them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import kernel, subroutine
from vivax_mda.basics.compute.lanes import bitmask, lane, like, loader, store, sum_of, where
from vivax_mda.model.scenario import Rates
from vivax_mda.model.within_host import (
    Bite,
    Integrals,
    accumulated,
    aged,
    bite_at,
    dosed,
    integrands,
    remains,
    round_closure,
    round_integrands,
)

TOLERANCE = 5e-4
GROUP = 6
WIDTH = 8  # cohorts are handled this many at a time; those past the last are all zero
PAIR = 16  # lanes that hold the members of two groups
BORN, DORMANT, RELAPSING, PRIMARY, WEIGHT = range(5)  # rows of History.cohorts
_COHORTS, _GROUPS, _ROOM = range(3)  # entries of History.counts
_PLACES = (1 - np.cos(np.linspace(0, np.pi, GROUP))) / 2
_MEMBERS = np.arange(PAIR, dtype=float)
_IMMATERIAL = 1e-8  # an integrand this far below a bite's remains need not be relatively exact
_FORGOTTEN = 1e-22  # nor need anything this small
load, load_pair = loader(WIDTH), loader(PAIR)


class History(NamedTuple):
    cohorts: NDArray[np.float64]  # a column for each cohort, oldest first
    members: NDArray[np.int64]  # the size of each group
    retry: NDArray[np.float64]  # the day on which to try again to merge a group with the next
    counts: NDArray[np.int64]  # cohorts, groups, and free places in the youngest group
    keepers: NDArray[np.int64]  # the last merge: which members stayed,
    shares: NDArray[np.float64]  # and how much of each member's weight each of them took


def empty_history(capacity: int = 1000) -> History:
    return History(
        cohorts=np.zeros((5, capacity + 2 * PAIR)),
        members=np.zeros(capacity, np.int64),
        retry=np.zeros(capacity),
        counts=np.zeros(3, np.int64),
        keepers=np.zeros(GROUP, np.int64),
        shares=np.zeros((GROUP, PAIR)),
    )


def with_room(history: History, more: int) -> History:
    """The history itself if it has room for so many more cohorts, or else a larger copy."""
    if size(history) + more <= len(history.members):
        return history
    larger = empty_history(2 * (size(history) + more))
    for old, new in zip(history, larger, strict=True):
        new[..., : old.shape[-1]] = old
    return larger


@inline
def size(history: History) -> Any:
    return history.counts[_COHORTS]


@inline
def bites_from(cohorts: NDArray[np.float64], first: int) -> Bite:
    dormant, relapsing = load(cohorts[DORMANT], first), load(cohorts[RELAPSING], first)
    return Bite(dormant, relapsing, load(cohorts[PRIMARY], first))


@inline
def _set_bites(cohorts: NDArray[np.float64], first: int, bites: Bite) -> None:
    store(cohorts[DORMANT], first, bites.dormant)
    store(cohorts[RELAPSING], first, bites.relapsing)
    store(cohorts[PRIMARY], first, bites.primary)


@inline
def integrals(history: History, rates: Rates) -> Integrals:
    cohorts = history.cohorts
    zero = like(load(cohorts[WEIGHT], 0), 0.0)
    total = Integrals(zero, zero, zero, zero, zero, zero)
    for first in range(0, size(history), WIDTH):
        terms = integrands(rates, bites_from(cohorts, first))
        total = accumulated(total, load(cohorts[WEIGHT], first), terms)
    u, d, g, e, r, f = total
    return Integrals(sum_of(u), sum_of(d), sum_of(g), sum_of(e), sum_of(r), sum_of(f))


@inline
def age(history: History, span: Bite) -> None:
    for first in range(0, size(history), WIDTH):
        _set_bites(history.cohorts, first, aged(bites_from(history.cohorts, first), span))


@inline
def add(history: History, born: float, bite: Bite, weight: float) -> None:
    counts, cohort = history.counts, size(history)
    if cohort == len(history.members):
        raise OverflowError("the bite history needs more cohorts than it has room for")
    if counts[_ROOM] == 0:
        history.members[counts[_GROUPS]] = 0
        history.retry[counts[_GROUPS]] = born
        counts[_GROUPS] += 1
        counts[_ROOM] = GROUP
    history.members[counts[_GROUPS] - 1] += 1
    counts[_ROOM] -= 1
    counts[_COHORTS] += 1
    for row, value in enumerate((born, bite.dormant, bite.relapsing, bite.primary, weight)):
        history.cohorts[row, cohort] = value


@inline
def weighed_round(history: History, rates: Rates, weights: Any) -> tuple[float, float]:
    """`round_closure` for a dose about to be given, if the cohorts have these weights."""
    cohorts = history.cohorts
    d_before = z = u = d = c = 0.0
    for cohort in range(size(history)):
        bite = Bite(cohorts[DORMANT, cohort], cohorts[RELAPSING, cohort], cohorts[PRIMARY, cohort])
        term, weight = round_integrands(rates, bite), weights[cohort]
        d_before, z = d_before + weight * term[0], z + weight * term[1]
        u, d, c = u + weight * term[2], d + weight * term[3], c + weight * term[4]
    return round_closure(rates, d_before, z, u, d, c)


@inline
def dose(history: History, rates: Rates) -> None:
    for first in range(0, size(history), WIDTH):
        _set_bites(history.cohorts, first, dosed(rates, bites_from(history.cohorts, first)))
    history.counts[_ROOM] = 0


@subroutine
def merge_next(
    history: History, rates: Rates, now: float, tolerance: float
) -> tuple[int, int, int]:
    """Merge one pair of groups, if any can be.

    Returns its first cohort and its size before and after; the sizes are 0 if there is none.
    """
    first = 0
    for group in range(history.counts[_GROUPS] - (2 if history.counts[_ROOM] else 1)):
        older = history.members[group]
        if history.retry[group] <= now:
            count = older + history.members[group + 1]
            born = history.cohorts[BORN, first:]
            old, young = born[older - 1] - born[0], born[count - 1] - born[older]
            # If one group dwarfed the other, too few members would be left to test the fit.
            balanced = count > GROUP and max(old, young) <= 2.5 * min(old, young)
            kept = _fit(history, rates, first, count, balanced, tolerance)
            if kept:
                _replace_groups(history, group, first, count, kept)
                return first, count, kept
            history.retry[group] = now + 0.2 * (now - born[count - 1])
        first += older
    return 0, 0, 0


@inline
def _fit(
    history: History, rates: Rates, first: int, count: int, balanced: bool, tolerance: float
) -> int:
    """Fill in `keepers` and `shares`. Returns how many are kept, or 0 if they do not fit."""
    rows = history.cohorts
    born = load_pair(rows[BORN], first)
    dormant, relapsing = load_pair(rows[DORMANT], first), load_pair(rows[RELAPSING], first)
    bites = Bite(dormant, relapsing, load_pair(rows[PRIMARY], first))
    is_member = load_pair(_MEMBERS, 0) < count
    # Integrands are interpolated as multiples of what remains, which takes out their decay.
    scale = remains(rates, bites) + _FORGOTTEN / 1000
    faint = lane(scale, count - 1) < tolerance  # such bites act linearly: one can stand for all
    if not (faint or balanced):
        return 0
    terms = integrands(rates, bites)
    for kept in (1, GROUP):
        if not (faint if kept == 1 else balanced):
            continue
        _choose_keepers(history.keepers, rows[BORN, first:], count, kept)
        errors, misfits = terms, 0
        for keeper in range(kept):
            at = history.keepers[keeper]
            share = scale
            for other in range(kept):
                if other != keeper:
                    share *= born - rows[BORN, first + history.keepers[other]]
            share = where(is_member, share * (1 / lane(share, at)), 0.0)
            store(history.shares[keeper], 0, share)
            errors = accumulated(errors, -share, _terms_of(terms, at))
            misfits |= bitmask(abs(share) > 1e6)  # weights must stay within single precision
        # The faint tail is folded forward again and again, and its errors add up.
        allowed = tolerance if kept > 1 else tolerance / 10
        slack = allowed * _IMMATERIAL * scale + _FORGOTTEN
        for which in range(len(terms)):
            misfits |= bitmask(is_member & ~(abs(errors[which]) <= allowed * terms[which] + slack))
        if not misfits:
            return kept
    return 0


@inline
def _terms_of(terms: Integrals, at: int) -> Integrals:
    u, d, g, e, r, f = terms
    return Integrals(lane(u, at), lane(d, at), lane(g, at), lane(e, at), lane(r, at), lane(f, at))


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
def _replace_groups(history: History, group: int, first: int, count: int, kept: int) -> None:
    cohorts, counts = history.cohorts, history.counts
    weights = load_pair(cohorts[WEIGHT], first)
    for keeper in range(kept):
        for row in range(WEIGHT):
            cohorts[row, first + keeper] = cohorts[row, first + history.keepers[keeper]]
        cohorts[WEIGHT, first + keeper] = sum_of(weights * load_pair(history.shares[keeper], 0))
    for start in range(first + kept, counts[_COHORTS], WIDTH):
        for row in range(WEIGHT + 1):
            store(cohorts[row], start, load(cohorts[row], start + count - kept))
    counts[_COHORTS] -= count - kept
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
        while merge_next(history, rates, now, TOLERANCE)[1]:
            pass
    return integrals(history, rates)
