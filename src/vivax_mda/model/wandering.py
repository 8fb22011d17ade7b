"""How the logarithm of a place's cases moves from year to year.

The fit describes the past in these terms, and `mechanisms/futures.py` continues it in them.
Each month adds a drift and a lasting random step. On top lies a passing part, the good and bad
spells, which fades. Drifts and steps have one size at few cases and another at many.
"""

import math
from typing import NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats

ByLevel = tuple[float, float]  # at few cases a year, and at many
FEW_CASES, MANY_CASES = 30, 3000
PASSING = 1.5  # the passing part's standard deviation, over that of a year's lasting steps
PASSING_KEPT = math.exp(-1 / 12)  # from month to month, so that a spell lasts about a year
DRIFT_KEPT = 0.9  # from one coming year to the next, since no trend lasts for ever
_HALF_DRIFT_CASES = 3  # a year
_LEAST_ROOM = 2  # cases can always rise to so many times today's
# By the end of each month of a year: how far a drift of 1 has led, what is kept of the passing part
# with which the year began, and what each earlier month's passing step has left.
_DRIFTED = np.cumsum(DRIFT_KEPT ** (np.arange(12) / 12)) / 12
_KEPT = PASSING_KEPT ** np.arange(1, 13)
_CARRIED = np.triu(_KEPT / _KEPT[:, None]) * math.sqrt(1 - PASSING_KEPT**2)


def _toward_many(cases: Floats) -> Floats:
    """From 0 at few cases to 1 at many."""
    within = np.minimum(np.maximum(cases, FEW_CASES), MANY_CASES)
    return np.log(within / FEW_CASES) / math.log(MANY_CASES / FEW_CASES)


def _drift_left(cases: Floats) -> Floats:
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

    `further_drift` is by replicate. `normals` are by replicate, month of some whole years, and
    then for the lasting and the passing step. Each year's steps are sized by its first cases.
    """
    replicates, months, _ = normals.shape
    ceiling = math.log(max(most_cases / course.cases, _LEAST_ROOM))
    lasting_steps = normals[..., 0].reshape(replicates, -1, 12).cumsum(axis=-1) / math.sqrt(12)
    passing_steps = PASSING * normals[..., 1].reshape(replicates, -1, 12) @ _CARRIED
    (few_drift, many_drift), (few_size, many_size) = course.drift, course.wandering
    lasting, passing = np.full((2, replicates, 1), [[[-course.excess]], [[course.excess]]])
    logs = np.zeros((replicates, months + 1))
    for year, first in enumerate(range(0, months, 12)):
        cases = course.cases * np.exp(logs[:, first : first + 1])
        many = _toward_many(cases)
        size = np.sqrt(few_size**2 + many * (many_size**2 - few_size**2))
        drift = few_drift + many * (many_drift - few_drift) + further_drift[:, None]
        drifted = drift * _drift_left(cases) * (DRIFT_KEPT**year * _DRIFTED)
        lasting = np.minimum(lasting[:, -1:] + drifted + size * lasting_steps[:, year], ceiling)
        passing = passing[:, -1:] * _KEPT + size * passing_steps[:, year]
        logs[:, first + 1 : first + 13] = np.minimum(lasting + passing, ceiling)
    return np.exp((logs[:, 1:] + logs[:, :-1]) / 2)
