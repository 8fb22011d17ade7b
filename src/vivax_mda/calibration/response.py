"""How people respond to a force of infection.

Under a weak force the response is linear, so one bite's course gives it for any level, season
and trend. Saturation is then a correction, measured under steady forces and under a marked
season. Where treatment ties a person's broods together, all this comes from the engine's own
people; elsewhere the closure is exact.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.errors import UnreachableError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual.hosts import Hosts
from vivax_mda.model.abundance import Floats
from vivax_mda.model.scenario import Scenario, hosts_only, leaves_closure, rates_of
from vivax_mda.model.within_host import bite_at, integrands, memory_days

# Near the threshold an error in a bite's course adds up over generations, so it must be 0.1%.
_COHORTS, _BITES_IN_COHORT = 96, 12_000
# Steady forces, as the mean broods that they would give untreated people; and bites to spend.
_STEADY = (
    (0.5, 300_000),
    (1.3, 150_000),
    (3, 60_000),
    (8, 60_000),
    (25, 80_000),
    (100, 80_000),
    (500, 80_000),
)
_YEARS, _UNSETTLED_YEARS = 9, 2
_SEASON = 2.5  # the marked season's force follows exp(_SEASON cos ωt)


@dataclass(frozen=True, eq=False)
class Response:
    step: float
    blood_stage: Floats  # the chance in each step after a lone bite
    cases: Floats  # treated, per day
    broods: Floats  # log(1 + u), where u is the linear response to a steady force
    corrections: Floats  # at those: the logs of prevalence / (1 - exp(-u)), and of cases / linear
    # At those, for both: what a season adds, as multiples of its strength squared, and of its
    # strength times the cosine and the sine of the time since its peak.
    seasonal: Floats
    hosts: Scenario | None = None  # if they had to be simulated, and with what effort
    effort: float = 1

    @property
    def ages(self) -> Floats:
        return (np.arange(len(self.blood_stage)) + 0.5) * self.step

    @property
    def blood_stage_days(self) -> float:
        return float(self.blood_stage.sum() * self.step)

    @property
    def cases_per_bite(self) -> float:
        return float(self.cases.sum() * self.step)

    def prevalence(self, force: Floats) -> Floats:
        """Of people who are all under a steady force."""
        u = force * self.blood_stage_days
        correction = np.interp(np.log1p(u), self.broods, self.corrections[0])
        return np.minimum(-np.expm1(-u) * np.exp(correction), 1)

    def case_rate(self, force: Floats) -> Floats:
        """Treated cases per person and day. They rise no further past the strongest force."""
        force = np.minimum(force, math.expm1(self.broods[-1]) / self.blood_stage_days)
        correction = np.interp(
            np.log1p(force * self.blood_stage_days), self.broods, self.corrections[1]
        )
        return force * self.cases_per_bite * np.exp(correction)


def response_of(scenario: Scenario, effort: float = 1) -> Response:
    """Less `effort` is for draws, whose errors are independent and small beside their spread."""
    return _response(hosts_only(scenario), effort if leaves_closure(scenario) else 1)


@lru_cache(1024)
def _response(scenario: Scenario, effort: float) -> Response:
    rates = rates_of(scenario)
    if not leaves_closure(scenario):
        step = 0.25 / math.ceil(10 * max(rates.recovery, rates.activation * rates.per_bite))
        ages = np.arange(step / 2, memory_days(rates), step)
        blood_stage = integrands(rates, bite_at(rates, ages)).u
        return Response(
            step,
            blood_stage,
            0 * blood_stage,
            np.array([0.0, 50.0]),
            np.zeros((2, 2)),
            np.zeros((2, 3, 2)),
        )
    from scipy.interpolate import PchipInterpolator  # slow to import

    step, blood_stage, cases = _lone_bites(scenario, effort)
    if not blood_stage.any():
        raise UnreachableError(
            f"treatment_delay_days: got {scenario.treatment_delay_days:g} with every infection "
            "treated, so that none reaches a mosquito; expected a longer delay, or less care"
        )
    nodes = steady_nodes(scenario, effort)
    force, prevalence, case_rate = np.array(
        [_yearly(scenario, *node, 0).mean(axis=1) for node in nodes]
    ).T
    u = force * blood_stage.sum() * step
    ratios = [prevalence / -np.expm1(-u), case_rate / (force * max(cases.sum() * step, 1e-300))]
    broods = np.log1p(u[-1]) * np.linspace(0, 1, 200) ** 2

    def smooth(measured: Floats) -> Floats:
        from_none = np.insert(measured, 0, 0, axis=-1)
        return PchipInterpolator(np.log1p([0, *u[: measured.shape[-1]]]), from_none, axis=-1)(
            np.minimum(broods, np.log1p(u[measured.shape[-1] - 1]))
        )

    steady = Response(
        step, blood_stage, cases, broods, smooth(np.log(np.maximum(ratios, 1e-6))), np.zeros(0)
    )
    seasonal = [_seasonal(steady, _yearly(scenario, *node, _SEASON)) for node in nodes[:-1]]
    added = smooth(np.stack(seasonal, axis=-1))
    return replace(steady, seasonal=added, hosts=scenario, effort=effort)


def steady_nodes(scenario: Scenario, effort: float) -> list[tuple[float, float]]:
    """The forces at which saturation is measured, and the bites to spend on each."""
    rates = rates_of(scenario)
    relapses = rates.per_bite * rates.activation / (rates.activation + rates.hypnozoite_death)
    return [(broods * rates.recovery / (1 + relapses), bites * effort) for broods, bites in _STEADY]


def hosts_for(scenario: Scenario, people: float, force: float, days: int) -> tuple[Scenario, Hosts]:
    humans = min(max(round(people), limits.FEWEST_HUMANS), 200_000)
    scenario = scenario.model_copy(update={"humans": humans})
    return scenario, Hosts(scenario, force, days, round(1e9 * force))


def _seasonal(steady: Response, measured: Floats) -> list[Floats]:
    """Regress what a marked season gave on what steady forces predict for it."""
    force, *outcomes = measured
    angles = 2 * np.pi * (np.arange(len(force)) + 0.5) / len(force)
    strength = np.cos(angles) @ force / force.sum()
    terms = np.column_stack(
        [np.full_like(angles, strength**2), strength * np.cos(angles), strength * np.sin(angles)]
    )
    added = []
    for course, curve, outcome in zip(
        (steady.blood_stage, steady.cases),
        (steady.prevalence, steady.case_rate),
        outcomes,
        strict=True,
    ):
        folded = np.bincount(np.arange(len(course)) % len(force), course, len(force)) / max(
            course.sum(), 1e-300
        )
        felt = np.fft.irfft(np.fft.rfft(force) * np.fft.rfft(folded), len(force))
        predicted = np.maximum(curve(np.maximum(felt, 0)), 1e-300)
        weights = np.sqrt(predicted)  # so that the yearly mean comes out right
        added.append(np.linalg.lstsq(terms * weights[:, None], (outcome - predicted) / weights)[0])
    return added


def _lone_bites(scenario: Scenario, effort: float) -> tuple[float, Floats, Floats]:
    """Cohorts bitten in one step, among so many people that nobody is bitten twice."""
    crowd, rates = scenario.model_copy(update={"humans": limits.HUMANS}), rates_of(scenario)
    days = math.ceil(0.6 * memory_days(rates) + scenario.treatment_delay_days)
    count = max(round(_COHORTS * effort), 1)
    courses: list[Any] = []
    batches = []
    for number in range(count):
        hosts = Hosts(crowd, 0, days, number)
        forces = np.zeros(days * hosts.per_day)
        forces[0] = _BITES_IN_COHORT * _COHORTS * effort / count / crowd.humans * hosts.per_day
        log = hosts.run(crowd, forces)
        bites = log["local_bites"][1]
        courses.append(
            np.array([log["blood_stage"][1:], np.diff(log["cases"]) * hosts.per_day]) / bites
        )
        batches.append(log["hypnozoites"][1] / bites)
    course = np.mean(courses, axis=0)
    if count > 4 and rates.per_bite:  # regress out the luck of the batches, whose mean is known
        half_step = bite_at(rates, 0.5 / hosts.per_day).dormant
        luck = np.array(batches) - np.mean(batches)
        slope = np.tensordot(luck, courses, 1) / (luck @ luck)
        course -= slope * (np.mean(batches) - rates.per_bite * half_step)
    blood_stage, cases = np.maximum(course, 0)
    return 1 / hosts.per_day, blood_stage, cases


def _yearly(scenario: Scenario, force: float, bites: float, season: float) -> Floats:
    """The force that was in fact met, prevalence, and cases per day, through a mean year."""
    scenario, hosts = hosts_for(scenario, bites / (force * _YEARS * YEAR), force, _YEARS * YEAR)
    steps = YEAR * hosts.per_day
    shape = np.exp(season * np.cos(2 * np.pi * (np.arange(steps) + 0.5) / steps))
    log = hosts.run(scenario, np.tile(force * shape / shape.mean(), _YEARS))
    bites_met, cases = (np.diff(log[name]) * hosts.per_day for name in ("local_bites", "cases"))
    years = np.reshape([bites_met, log["blood_stage"][1:], cases], (3, _YEARS, steps))
    return years[:, _UNSETTLED_YEARS * bool(season) :].mean(axis=1) / scenario.humans
