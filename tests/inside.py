"""The engines' own state, which shows more than `simulate` does."""

import numpy as np
import pytest

from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.engines.engine import Seeds
from vivax_mda.engines.individual.cohort import Cohort
from vivax_mda.engines.mean_field.tau_leap import MOSQUITO_I, MOSQUITO_S
from vivax_mda.engines.runner import engine_named
from vivax_mda.model.campaign import campaign_of

DAYS = [2070, 2100, 2130, 2160]
ENGINES = ("mean_field", "individual")
both_engines = pytest.mark.parametrize("engine", ENGINES)


def _advanced(engine, scenario, rounds, day, replicates):
    campaign, start = campaign_of(scenario, rounds, day), start_of(scenario)
    needs, days = engine_named(engine).needs(campaign, start), np.array([0, day])
    block = engine_named(engine)(scenario, start, Seeds(1, 1), range(replicates), days, needs)
    block.advance(campaign, day)
    return block


def people_on(scenario, rounds, day, replicates):
    block = _advanced("individual", scenario, rounds, day, replicates)
    return list(block.populations())


def steady(force, since=-np.inf, until=np.inf):
    """A local force between two days, and no imports."""
    return lambda days: (np.where((since <= days) & (days < until), force, 0.0), 0.0 * days)


def cohort_on_day_0(scenario, force, last_day):
    cohort = Cohort(scenario, steady(force), range(-1200, last_day), 1)
    cohort.run(0)
    return cohort


def living_mosquitoes(scenario, day, replicates):
    block = _advanced("mean_field", scenario, [], day, replicates)
    return block.state.counts[MOSQUITO_S : MOSQUITO_I + 1].sum(axis=0)
