"""How a trend alters the saturation of people who are cared for.

Where cases fall, more of them are relapses of old bites, whose hosts have had longer to meet
radical cure. The effect is measured under a rising force, and scaled by the age of the bites.
"""

import math
from functools import lru_cache

import numpy as np

from vivax_mda.basics.quantities import YEAR
from vivax_mda.calibration.response import Response, hosts_for, steady_nodes
from vivax_mda.model.abundance import Floats
from vivax_mda.model.start import growth_since

_RISE = 0.7 / YEAR
_YEARS, _UNSETTLED_YEARS = 5, 2


def added_by_trend(response: Response, growth: float) -> Floats:
    """To the logs of prevalence and of cases, at each of `response.broods`."""
    if not (growth and response.hosts and response.blood_stage[1:].any()):  # or no bite ages
        return np.zeros((2, len(response.broods)))
    return _under_a_rise(response) * _ageing(response, growth) / _ageing(response, _RISE)


def _ageing(response: Response, growth: float) -> float:
    courses = response.blood_stage * growth_since(growth, -response.ages), response.blood_stage
    trending, steady = (np.average(response.ages, weights=course) for course in courses)
    return math.log(trending / steady)


@lru_cache(1024)
def _under_a_rise(response: Response) -> Floats:
    assert response.hosts
    forces, added = [0.0], [np.zeros(2)]
    for force, bites in steady_nodes(response.hosts, response.effort)[:-1]:
        forces.append(force)
        added.append(_measured(response, force, bites))
    broods = np.log1p(np.array(forces) * response.blood_stage_days)
    return np.array([np.interp(response.broods, broods, each) for each in np.transpose(added)])


def _measured(response: Response, force: float, bites: float) -> Floats:
    """The logs of what was measured over what steady forces predict."""
    assert response.hosts
    days = np.arange(response.step / 2, _YEARS * YEAR, response.step)
    settled = days > _UNSETTLED_YEARS * YEAR
    forces = force * np.exp(_RISE * (days - days[settled].mean()))
    people = bites / (force * (_YEARS - _UNSETTLED_YEARS) * YEAR)
    scenario, hosts = hosts_for(response.hosts, people, forces[0], _YEARS * YEAR)
    log = hosts.run(scenario, forces)
    met, cases = (np.diff(log[name]) / response.step for name in ("local_bites", "cases"))
    ratios = []
    for course, curve, outcome in [
        (response.blood_stage, response.prevalence, log["blood_stage"][1:]),
        (response.cases, response.case_rate, cases),
    ]:
        since_steady = np.convolve(met / scenario.humans - forces[0], course)[: len(days)]
        predicted = scenario.humans * curve(forces[0] + since_steady / max(course.sum(), 1e-300))
        ratios.append((outcome[settled].sum() + 1) / (predicted[settled].sum() + 1))
    return np.log(ratios)
