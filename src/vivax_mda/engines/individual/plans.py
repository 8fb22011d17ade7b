"""Put a scenario and its steps into the form that the kernel reads."""

import math
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.engines.engine import Steps
from vivax_mda.engines.individual.hooks import COMPILED, mechanisms_with
from vivax_mda.engines.individual.state import FIRST_STEP, Keys, Plan, Rules
from vivax_mda.model.clock import burn_in_end
from vivax_mda.model.mechanisms import MECHANISMS, with_hook
from vivax_mda.model.mechanisms.rounds import coverage_score
from vivax_mda.model.scenario import Rates, Scenario, in_campaign

Rounds = tuple[tuple[int, float], ...]
_ON_BITE, _ON_BROOD, _ON_QUARTER = map(mechanisms_with, ("on_bite", "on_new_brood", "on_quarter"))
_NONE = np.zeros(0)
_IN_KERNEL = with_hook(*COMPILED)


@lru_cache(256)
def rules_of(scenario: Scenario) -> Rules:
    is_on = [mechanism in _IN_KERNEL and mechanism.is_on(scenario) for mechanism in MECHANISMS]
    return Rules(
        keys=Keys.of(vars(scenario)),
        is_on=is_on,
        hooks_bites=any(is_on[number] for number in _ON_BITE),
        hooks_broods=any(is_on[number] for number in _ON_BROOD),
        hooks_quarters=any(is_on[number] for number in _ON_QUARTER),
    )


def plan_of(
    scenario: Scenario,
    rates: Rates,
    steps: Steps,
    rounds: Rounds = (),
    remembered_days: float = 0,
    forces: tuple[Floats, Floats] = (_NONE, _NONE),
) -> Plan:
    """`forces` may prescribe the local and the imported force of infection in each step."""
    step, leaving = steps.step, rates.activation + rates.hypnozoite_death
    # Where hits of both kinds fall on one hypnozoite, the one that activates it wins.
    hits = leaving * step, leaving * step / 2
    activating = [-math.log1p(rates.activation / leaving * math.expm1(-each)) for each in hits]
    plan = Plan(
        step=step,
        steps_per_day=1 / step,
        first_step=FIRST_STEP + steps.first_step,
        campaign_starts=FIRST_STEP + round(burn_in_end(scenario) / step),
        before=rules_of(scenario),
        during=rules_of(in_campaign(scenario)),
        rounds=len(rounds),
        round_steps=-1,
        remembered_steps=round(remembered_days / step),
        infecting=rates.infecting,
        exposing=rates.exposing,
        importation=rates.importation,
        activating=activating,
        dying=[max(both - first, 0) for both, first in zip(hits, activating, strict=True)],
        leaving=leaving * step,
        batch_scale=1 / math.log1p(1 / rates.per_bite) if rates.per_bite else 0,
        births_per_head=steps.births_per_head,
        arrivals=steps.arrivals,
        record_rows=steps.record_rows,
        local_forces=forces[0],
        imported_forces=forces[1],
    )
    for number, (day, coverage) in enumerate(rounds):
        plan.round_steps[number] = FIRST_STEP + round(day / step)
        plan.coverage_scores[number] = coverage_score(coverage)
    return plan
