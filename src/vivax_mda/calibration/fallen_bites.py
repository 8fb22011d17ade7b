"""The effective forces that a cohort met, by the bites that in fact fell on it.

A first guess that is given these shares most of the cohort's chance, which so cancels out.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.calibration.course import Course
from vivax_mda.calibration.first_guess import all_exposures
from vivax_mda.engines.individual.infections import marginal_effect
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.trends import Forces


class EffectiveForces(NamedTuple):
    """Each has the local and the imported force, by day."""

    for_prevalence: Floats
    for_infectiousness: Floats
    for_cases: Floats | None  # None if no case is ever reported


def effective_forces(
    place: Scenario,
    course: Course,
    forces: Forces,
    days: range,
    last_days: int,
    saturation: float,
    fallen: Floats,
) -> EffectiveForces:
    """In so many of the cohort's last `days`.

    `fallen` has the bites on a person in each of its days, as they were weighed for people and
    for mosquitoes. Before its first day, the expected bites stand in for them.
    """
    first = min(days.start, days.stop - last_days - len(course.blood_stage))
    prescribed = np.array(forces(np.arange(first, days.stop) + 0.5))
    weights = _mean_weights(place, saturation)
    bites = weights @ prescribed
    bites[:, -len(days) :] = fallen
    # What wraps around in a Fourier transform falls before the last days.
    size = _fast_length(bites.shape[1])
    spectra = np.fft.rfft(np.vstack([prescribed, bites]), size)

    def as_fallen(spectrum: Any, kinds: int) -> list[Floats]:
        smoothed = np.fft.irfft(spectra[: 2 + kinds] * spectrum, size)[:, : bites.shape[1]]
        smoothed = np.maximum(smoothed[:, -last_days:], 0)
        expected = weights[:kinds] @ smoothed[:2]
        return [smoothed[:2] * luck for luck in smoothed[2:] / expected]

    blood_stage, cases = _spectra_of(course, size)
    for_people, for_mosquitoes = as_fallen(blood_stage, 2)
    for_cases = as_fallen(cases, 1)[0] if course.cases_per_bite else None
    return EffectiveForces(for_people, for_mosquitoes, for_cases)


def _mean_weights(place: Scenario, saturation: float) -> Floats:
    """For people and for mosquitoes, of a local bite and of an imported one."""
    shares, exposures = all_exposures(place)
    effects = shares * marginal_effect(exposures, saturation)
    by_exposure = effects * exposures
    plain, once, twice = effects.sum(), by_exposure.sum(), by_exposure @ exposures
    return np.array([[once, plain], [twice, once]])


def _fast_length(least: int) -> int:
    """A Fourier transform is fast for 4, 5, 6 or 8 times a power of two."""
    unit = 1 << (least.bit_length() - 3)
    return next(unit * times for times in (4, 5, 6, 8) if unit * times >= least)


@lru_cache(64)
def _spectra_of(course: Course, size: int) -> list[Any]:
    return [np.fft.rfft(each, size) for each in course.shares_by_day()]
