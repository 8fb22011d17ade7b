"""How the logarithm of a place's cases moves from year to year.

The fit describes the past in these terms, and `mechanisms/futures.py` continues it in them.
Each month adds a drift and a lasting random step. On top lies a passing part, the good and bad
spells, which fades. Drifts and steps have one size at few cases and another at many.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.inlining import compiled, inline

ByLevel = tuple[float, float]  # at few cases a year, and at many
FEW_CASES, MANY_CASES = 30, 3000
PASSING = 1.5  # the passing part's standard deviation, over that of a year's lasting steps
PASSING_KEPT = math.exp(-1 / 12)  # from month to month, so that a spell lasts about a year
DRIFT_KEPT = 0.9  # from one coming year to the next, since no trend lasts for ever
_HALF_DRIFT_CASES = 3  # a year
_LEAST_ROOM = 2  # cases can always rise to so many times today's
_PASSING_STEP = PASSING * math.sqrt(1 - PASSING_KEPT**2)


@inline
def _toward_many(cases: Any) -> Any:
    """From 0 at few cases to 1 at many."""
    within = np.minimum(np.maximum(cases, FEW_CASES), MANY_CASES)
    return np.log(within / FEW_CASES) / math.log(MANY_CASES / FEW_CASES)


@inline
def _drift_left(cases: Any) -> Any:
    """A drift ends as the cases run out, since no count can show it below that."""
    return cases / (cases + _HALF_DRIFT_CASES)


def level_weights(cases: Floats) -> Floats:
    """How much of the values at few and at many cases applies, along a new last axis."""
    many = _toward_many(cases)
    return np.stack([1 - many, many], axis=-1)


def drift_weights(cases: Floats) -> Floats:
    return level_weights(cases) * _drift_left(cases)[..., None]


class Course(NamedTuple):
    """Where a series stands today, and how it moves."""

    cases: float  # a year
    drift: ByLevel
    wandering: ByLevel
    excess: float  # the passing part of today's log cases


def paths(course: Course, most_cases: float, further_drift: Floats, normals: Floats) -> Floats:
    """Cases relative to today's, by replicate and month.

    `further_drift` is by replicate. `normals` are by replicate, month, and then for the lasting and
    the passing step.
    """
    replicates, months, _ = normals.shape
    ceiling = math.log(max(most_cases / course.cases, _LEAST_ROOM))
    numbers = np.array([course.cases, course.excess, *course.drift, *course.wandering], float)
    logs = np.zeros((replicates, months + 1))
    _wander(numbers, ceiling, further_drift, normals, logs)
    return np.exp((logs[:, 1:] + logs[:, :-1]) / 2)


@compiled
def _wander(
    course: Floats, ceiling: float, further_drift: Floats, normals: Floats, logs: Floats
) -> None:
    """Fill in the logarithms at the months' ends. A year's steps are sized by its first cases."""
    today, excess, few_drift, many_drift, few_size, many_size = course
    for replicate in range(len(logs)):
        lasting, passing = -excess, excess
        for month in range(normals.shape[1]):
            if month % 12 == 0:
                cases = today * math.exp(logs[replicate, month])
                many = _toward_many(cases)
                size = math.sqrt(few_size**2 + many * (many_size**2 - few_size**2))
                drift = few_drift + many * (many_drift - few_drift) + further_drift[replicate]
                drift *= _drift_left(cases) * DRIFT_KEPT ** (month / 12)
                lasting = min(lasting, ceiling) if month else lasting
            lasting += drift / 12 + size * normals[replicate, month, 0] / math.sqrt(12)
            passing = PASSING_KEPT * passing + size * _PASSING_STEP * normals[replicate, month, 1]
            logs[replicate, month + 1] = min(min(lasting, ceiling) + passing, ceiling)
            drift *= DRIFT_KEPT ** (1 / 12)
