"""How work is divided, and that the division leaves no trace in the results."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vivax_mda import InputError
from vivax_mda.pipeline.packing import Piece, tiling
from vivax_mda.pipeline.planning import plan_study
from vivax_mda.replicates.bands import QUANTILES, Bands, bin_of
from vivax_mda.study.reading import read_study


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 20), st.booleans())),
    st.integers(1, 40),
    st.booleans(),
)
def test_a_tiling_counts_each_replicate_once(found, replicates, bands):
    pieces = [Piece(first, first + size, has, "file") for first, size, has in found]
    tiles = tiling(pieces, replicates, bands)
    assert [n for tile in tiles for n in range(tile.first, tile.stop)] == list(range(replicates))
    assert all(tile.bands >= bands for tile in tiles)
    now_on_disk = [tile._replace(file="new") for tile in tiles]
    assert all(tile.file for tile in tiling(pieces + now_on_disk, replicates, bands))


@given(
    st.sampled_from([10, 300, 16_383, 10**7]),
    st.sets(st.integers(1, 5999), max_size=5),
    st.integers(0, 9),
)
def test_quantiles_merge_exactly_however_replicates_are_split(humans, cuts, seed):
    counts = np.random.default_rng(seed).integers(humans + 1, size=(3, 2, 6000)) >> seed
    merged = Bands(humans)
    for first, stop in pairwise([0, *sorted(cuts), 6000]):
        shard = Bands(humans)
        shard.add(bin_of(counts[:, :, first:stop]))
        merged.add(shard.array())
    expected = np.moveaxis(np.quantile(counts, QUANTILES, axis=2, method="inverted_cdf"), 0, 2)
    np.testing.assert_allclose(merged.quantiles(), expected, rtol=0 if humans < 16_384 else 5e-4)


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(text):
        (tmp_path / "study.yaml").write_text(text)
        return plan_study(read_study([tmp_path / "study.yaml"]))

    return plan


def cases(plan):
    orders = [order for order in plan.orders.values() if order["stage"] == "shard"]
    return [
        (c["key"], t["first"], t["stop"]) for o in orders for t in o["tasks"] for c in t["cases"]
    ]


def test_a_scenario_that_experiments_share_is_computed_once(plan):
    one = "experiments:\n  a: {vary: {rounds: [0, 2], p_rad: [0.7, 0.9]}}\n"
    assert (
        len(cases(plan(one))) == 4
    )  # no rounds, two drugs, and the run that averted infections are counted against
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
    orders = plan(f"scenario: {{coverage: 0.5}}\nexperiments:\n  a: {experiment}").orders.values()
    searches = [t["elimination"] for o in orders if o["stage"] == "optimise" for t in o["tasks"]]
    assert [search["engine"] for search in searches if search] == ["individual"]
