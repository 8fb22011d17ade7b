"""Where people are kept in memory changes no result."""

import numpy as np
import pytest
import xarray as xr

import vivax_mda as vm
from vivax_mda.engines.individual import replicate, state
from vivax_mda.engines.individual.hosts import Hosts

PLACE = vm.Scenario(
    prevalence=0.01,
    humans=50_000,
    mosquitoes="regulated",
    burn_in_years=1,
    biting_variance=1,
    symptomatic_share=0.3,
    care_seeking=0.5,
    routine_radical_cure=0.5,
    routine_prophylaxis_days=20,
    prophylaxis_days=60,
    coverage=0.7,
    importation=5,
)


@pytest.mark.parametrize("strategy", ["mda", "serology"])
def test_forgetting_people_gives_the_same_as_a_slot_for_everybody(strategy, monkeypatch):
    moves = []

    def run():
        moves.clear()
        scenario, rounds = PLACE.replace(strategy=strategy), [365, 400, 1500]
        return vm.simulate(scenario, rounds, 4, record_every=30, threads=1, averted=True)

    def with_room(people, keys):
        moves.append(len(people.lookup) > 0)
        return state.with_room(people, keys)

    monkeypatch.setattr(replicate, "with_room", with_room)
    forgetful = run()
    assert sum(moves) >= 8
    monkeypatch.setattr(state, "SPARE_SLOTS", PLACE.humans)
    xr.testing.assert_equal(run(), forgetful)
    assert not any(moves)


@pytest.mark.parametrize("humans", [1001, 1_000_003])
def test_those_with_hypnozoites_only_are_counted_in_every_slot(humans):
    scenario, force = vm.Scenario(humans=humans), 2 / humans
    hosts = Hosts(scenario, force, 200)
    counted = hosts.run(scenario, np.full(200, force))["liver_stage"][-1]
    each, now = hosts.people.hosts, hosts.people.tally["now"]
    assert counted == ((each["dormant"] > 0) & (each["clear_at"] <= now)).sum() > 100
