"""What a force of infection would cause if a person's bites ran their courses side by side.

That is exact where no mechanism acts. Elsewhere it gives the shape of seasons and trends, and
runs of the engine say by how much its level is off.

An *effective* force is the past force of infection, averaged with a bite's course as the weights.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.calibration.course import Course
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.population import biting_by_age, shares_between, strata
from vivax_mda.model.scenario import Scenario

_BINS = 40


class Exposures(NamedTuple):
    """People in groups, by how much they are bitten."""

    shares: Floats
    means: Floats  # of their relative exposure ζψ
    of_bitten: Floats  # the mean over their bites instead, which is a little higher


def all_exposures(scenario: Scenario) -> tuple[Floats, Floats]:
    """The share and the exposure of each stratum at each age."""
    return _by_stratum_and_age(*_what_sets_exposure(scenario))


def exposures_of(scenario: Scenario) -> Exposures:
    return _grouped(*_what_sets_exposure(scenario))


def _what_sets_exposure(scenario: Scenario) -> tuple[int, float, float, float]:
    people = people_at_risk(scenario)
    return people, scenario.biting_variance, scenario.mean_age, scenario.newborn_exposure


@lru_cache(4)
def _by_stratum_and_age(
    people: int, variance: float, mean_age: float, newborn_exposure: float
) -> tuple[Floats, Floats]:
    sizes, exposures = strata(people, variance)
    shares = np.outer(sizes / sizes.sum(), shares_between(mean_age))
    return shares.ravel(), np.outer(exposures, biting_by_age(mean_age, newborn_exposure)).ravel()


@lru_cache(16)
def _grouped(people: int, variance: float, mean_age: float, newborn_exposure: float) -> Exposures:
    shares, exposures = _by_stratum_and_age(people, variance, mean_age, newborn_exposure)
    logs = np.log(exposures)
    bins = ((logs - logs.min()) * (_BINS / (np.ptp(logs) + 1e-6))).astype(int)
    bitten = shares * exposures
    sizes, bites, squares = (
        np.bincount(bins, each).astype(float) for each in (shares, bitten, bitten * exposures)
    )
    used = sizes > 0
    return Exposures(sizes[used], bites[used] / sizes[used], squares[used] / bites[used])


class FirstGuess(NamedTuple):
    course: Course
    exposures: Exposures

    def prevalence(self, local: Floats, imported: Floats | float) -> Floats:
        return self._infected(self.exposures.means, local, imported) @ self.exposures.shares

    def infectiousness(self, local: Floats, imported: Floats | float) -> Floats:
        """The share of mosquitoes' bites that fall on people with a brood."""
        shares, means, of_bitten = self.exposures
        return self._infected(of_bitten, local, imported) @ (shares * means)

    def case_rate(self, force: Any) -> Any:
        """Reported cases a person and day."""
        return force * self.course.cases_per_bite

    def _infected(self, exposures: Floats, local: Floats, imported: Floats | float) -> Floats:
        forces = np.multiply.outer(local, exposures) + np.asarray(imported)[..., None]
        return -np.expm1(-self.course.days_infected * forces)
