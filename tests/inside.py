"""The engines' own state, which shows more than `simulate` does."""

import numpy as np
import pytest

from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.engines.mean_field.tau_leap import MOSQUITO_I, MOSQUITO_S
from vivax_mda.engines.runner import ENGINES
from vivax_mda.model.campaign import campaign_of

DAYS = [2070, 2100, 2130, 2160]
both_engines = pytest.mark.parametrize("engine", ENGINES)


def _advanced(engine, scenario, rounds, day, replicates):
    block = ENGINES[engine](scenario, start_of(scenario), 1, range(replicates), np.array([0, day]))
    block.advance(campaign_of(scenario, rounds, day), day)
    return block


def people_on(scenario, rounds, day, replicates):
    block = _advanced("individual", scenario, rounds, day, replicates)
    return [each.people for each in block.populations()]


def living_mosquitoes(scenario, day, replicates):
    block = _advanced("mean_field", scenario, [], day, replicates)
    return block.state.counts[MOSQUITO_S : MOSQUITO_I + 1].sum(axis=0)
