"""How work is divided, and that the division leaves no trace in the results."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vivax_mda import InputError
from vivax_mda.tasks.code import code_digests, is_as_planned, vouch_for_source
from vivax_mda.tasks.definitions import Stored
from vivax_mda.workflow.packing import job_seconds, tiling
from vivax_mda.workflow.planning import plan_study


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 20), st.booleans())),
    st.integers(1, 40),
    st.booleans(),
)
def test_a_tiling_counts_each_replicate_once(found, replicates, bands):
    pieces = [Stored(first, first + size, has, "file") for first, size, has in found]
    tiles = tiling(pieces, replicates, bands)
    assert [n for tile in tiles for n in range(tile.first, tile.stop)] == list(range(replicates))
    assert all(tile.bands >= bands for tile in tiles)
    now_on_disk = [tile._replace(file="new") for tile in tiles]
    assert all(tile.file for tile in tiling(pieces + now_on_disk, replicates, bands))


@pytest.mark.parametrize(
    ("seconds", "jobs"), [(0, 1), (9, 1), (15, 2), (40, 4), (300, 8), (900, 16), (18_000, 100)]
)
def test_a_small_study_has_jobs_that_divide_evenly_among_cores(seconds, jobs):
    assert job_seconds(seconds, None) == pytest.approx(seconds / jobs, abs=1e-3)


@pytest.fixture
def plan(study_of):
    return lambda *texts: plan_study(study_of(*texts))


def tasks(plan, stage):
    jobs = (json.loads(plan.instructions[job.digest]) for job in plan.stage(stage).values())
    return [task for job in jobs for task in job["tasks"]]


def cases(plan):
    shards = tasks(plan, "shard")
    return [(each["key"], t["first"], t["stop"]) for t in shards for each in t["ensembles"]]


def test_a_scenario_that_experiments_share_is_computed_once(plan):
    one = "experiments:\n  a: {vary: {rounds: [0, 2], p_rad: [0.7, 0.9]}}\n"
    assert len(cases(plan(one))) == 3  # no rounds, and two drugs
    assert cases(plan(one + "  b: {rounds: 2}\n")) == cases(plan(one))


def test_a_large_study_makes_hundreds_of_jobs_that_last_minutes(plan):
    jobs = (
        plan("replicates: 1e8\nexperiments:\n  a: {vary: {rounds: [1, 2, 3]}}\n")
        .stage("shard")
        .values()
    )
    assert 100 <= len(jobs) <= 500
    assert all(120 < job.seconds < 600 for job in jobs)
    assert all(job.minutes(2) == 2 * job.minutes(1) > job.seconds / 60 for job in jobs)


def test_the_user_can_size_jobs_within_reason(plan):
    study = "replicates: 1e8\nexperiments:\n  a: {rounds: 1}\nshard_minutes: "
    assert all(
        job.seconds == pytest.approx(1800, rel=0.2)
        for job in plan(study + "30").stage("shard").values()
    )
    with pytest.raises(InputError, match="expected at most 20,000"):
        plan(study + "0.001")


def test_searches_are_spread_over_jobs(plan):
    prevalences = [share / 100 for share in range(10, 90)]
    assert (
        len(plan(f"experiments:\n  a: {{vary: {{prevalence: {prevalences}}}}}").stage("optimise"))
        >= 4
    )


def test_a_search_for_the_base_scenario_uses_the_engine_that_the_base_needs(plan):
    experiment = "{timing: elimination, reoptimise: no, vary: {coverage: [0.5, 1]}}"
    searches = tasks(
        plan(f"scenario: {{coverage: 0.5}}\nexperiments:\n  a: {experiment}"), "optimise"
    )
    assert [search["engine"] for search in searches if search["engine"]] == ["individual"]


def test_adding_or_reordering_sites_changes_no_other(plan):
    study = "preset: field\nsites: sites.csv\nexperiments: {a: {rounds: 0}}"
    rows = ["A,5000,30,", "B,9000,80,50% to 60%", "C,7000,10,"]
    few, more = (
        {key for key, *_ in cases(plan(study, "\n".join(["site,people,cases,care_seeking", *own])))}
        for own in (rows[::2], rows[::-1])
    )
    assert len(few) == 2
    assert few < more


def test_a_job_checks_its_code_unless_the_planner_had_the_very_same_source(monkeypatch):
    edited = {"burden": "the digest of other code"}
    monkeypatch.setenv("VIVAX_MDA_SOURCE", "the digest of other source")
    assert is_as_planned(code_digests(["burden"]))
    assert not is_as_planned(edited)
    vouch_for_source()
    assert is_as_planned(edited)
