"""Run the engine's people under a prescribed force, and see how far the first guess is off."""

import math
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.fingerprint import digest
from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.course import Course, settling_days
from vivax_mda.calibration.fallen_bites import effective_forces
from vivax_mda.calibration.first_guess import FirstGuess, exposures_of
from vivax_mda.engines.individual.cohort import Cohort
from vivax_mda.engines.individual.state import AVERAGE
from vivax_mda.model.mechanisms.at_risk import people_at_risk
from vivax_mda.model.mechanisms.mosquitoes import seasonal
from vivax_mda.model.mechanisms.surveillance import found_by_survey
from vivax_mda.model.population import AGE_CLASSES, shares_between
from vivax_mda.model.scenario import Scenario, keys_of
from vivax_mda.model.transitions import steps_per_day
from vivax_mda.model.trends import Forces

_MOST_BITES_A_YEAR = 20_000  # in one cohort, so that it stays in the processor's cache
_FEWEST_BITES_A_YEAR = 2000  # a weaker force is raised to give these: it acts linearly anyway
_FEWEST_PEOPLE = 300
_EVERY = 5  # days, between those on which outcomes are compared


class Offsets(NamedTuple):
    """The logarithms of what the engine gives, over the first guess."""

    prevalence: float = 0
    infectiousness: float = 0
    cases: float = 0
    imported_odds: float = 0  # of a case being imported
    surveyed: float = 0  # the share of infections that the survey's test and ages find


class Measurement(NamedTuple):
    offsets: Offsets
    prevalence_by_age: Floats  # by age class, over that of all ages
    illnesses_by_age: Floats  # a person and day, over the prevalence of all ages


def scaled_place(scenario: Scenario, people: float) -> tuple[Scenario, int]:
    """About so many people, as copies of those at risk or as fewer of the same kind."""
    at_risk = people_at_risk(scenario)
    humans = min(at_risk, max(round(people), _FEWEST_PEOPLE))
    copies = min(max(round(people / humans), 1), limits.HUMANS // humans)
    return scenario.model_copy(update={"humans": humans, "at_risk_share": 1.0}), copies


def measure(
    scenario: Scenario, course: Course, forces: Forces, growth: float | None, bites: float
) -> Measurement:
    """Spend about so many bites. Without a trend, and so with no `growth`, all years count."""
    years = min(max(int(bites / 4000) - 3, 2), 20)
    window = range(years * YEAR) if growth is None else range(-YEAR // 2, YEAR // 2)
    days = range(window.start - settling_days(course, growth or 0), window.stop)
    total = np.add(*forces(np.array(days) + 0.5))
    today = total[window.start - days.start :].mean()
    boost = max(_FEWEST_BITES_A_YEAR / (YEAR * today * limits.HUMANS), 1)

    def boosted(days: Floats) -> tuple[Floats, Floats]:
        local, imported = forces(days)
        return boost * local, boost * imported

    people = bites / (boost * total.sum())
    in_cohort = min(people, _MOST_BITES_A_YEAR / (YEAR * boost * total.mean()))
    place, copies = scaled_place(scenario, in_cohort)
    cohorts = max(round(people / (place.humans * copies)), 1)
    saturation = boost * today * course.days_infected
    per_day = steps_per_day(place, 2 * boost * total[-YEAR:].max())
    # Each place has numbers of its own, so that the errors of a study's draws average out.
    first = int(digest(keys_of(scenario), bites), 16) % 2**48
    series, by_age = np.zeros((6, len(days))), np.zeros((3, AGE_CLASSES))
    for number in range(first, first + cohorts):
        cohort = Cohort(place, boosted, days, per_day, number, copies, saturation)
        settling = cohort.run(window.start)
        cohort.people.by_age[:] = 0
        in_window = cohort.run(window.stop, samples_ages=True)
        daily = np.hstack([_daily(settling), _daily(in_window)])
        series += daily / (cohorts * place.humans * copies)
        by_age += cohort.people.by_age.view(float).reshape(-1, 3).T
    return _compared(
        place, course, boosted, days, window, saturation, series, by_age, cohorts * copies
    )


def _daily(log: Any) -> Floats:
    levels, counts = log["levels"], log["counts"]
    running = [counts["cases"], counts["cases"] - counts["cases_from_imports"]]
    running += [levels["bites_for_people"], levels["bites_for_mosquitoes"]]
    states = [levels["blood_stage"][1:], levels["infectiousness"][1:] / AVERAGE]
    return np.array([*states, *np.diff(running)])


def _compared(
    place: Scenario,
    course: Course,
    forces: Forces,
    days: range,
    window: range,
    saturation: float,
    series: Any,
    by_age: Any,
    copies: int,
) -> Measurement:
    blood_stage, infectiousness, cases, local_cases = series[:4, -len(window) :]
    felt = effective_forces(place, course, forces, days, len(window), saturation, series[4:])
    guess, sampled = FirstGuess(course, exposures_of(place)), np.s_[::_EVERY]
    prevalence = guess.prevalence(*felt.for_prevalence[:, sampled])
    infecting = guess.infectiousness(*felt.for_infectiousness[:, sampled])
    # Infectiousness counts for as much as there are mosquitoes to be infected.
    mosquitoes = seasonal(place, np.array(window) + 1.0)
    offsets = Offsets(
        prevalence=_log_ratio(blood_stage[sampled].sum(), prevalence.sum()),
        infectiousness=_log_ratio(
            infectiousness[sampled] @ mosquitoes[sampled], float(infecting @ mosquitoes[sampled])
        ),
    )
    person_days = copies * place.humans * len(window)
    if felt.for_cases is not None:
        from_local, from_imports = guess.case_rate(felt.for_cases.mean(axis=1))
        offsets = offsets._replace(cases=_log_ratio(cases.mean(), from_local + from_imports))
        if min(from_local, from_imports) > 1e-9 * (from_local + from_imports):
            counts = person_days * np.array([local_cases.mean(), (cases - local_cases).mean()])
            offsets = offsets._replace(imported_odds=_odds(counts, from_imports / from_local))

    illnesses, infected, density = by_age
    people = shares_between(place.mean_age)
    relative = infected / people / max(infected.sum(), 1)
    found = found_by_survey(place, relative, density / np.maximum(infected, 1))
    return Measurement(
        offsets._replace(surveyed=_log_ratio(found, place.survey_sensitivity)),
        relative,
        illnesses / people / max(person_days * blood_stage.mean(), 1e-300),
    )


def _log_ratio(measured: float, guessed: float) -> float:
    return math.log(max(measured / guessed, 1e-6))


def _odds(counts: Floats, guessed_odds: float) -> float:
    """The guess counts for fifty cases of the rarer kind, so that a few cannot outweigh it."""
    local, imported = counts + 50 * np.array([1, guessed_odds]) / min(guessed_odds, 1)
    return _log_ratio(imported / local, guessed_odds)
