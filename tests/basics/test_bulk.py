import os
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import Z
from running import call
from scipy import stats

from vivax_mda.basics.compute import bulk, bulk_lanes  # noqa: F401 (which gives Numba its versions)
from vivax_mda.basics.compute.hashing import chance, few, normal, word
from vivax_mda.basics.compute.jit import has_avx512, kernel

COUNT = 2_000_000


def fill(words, waits, kept, places, stream):
    bulk.fill_random(words, len(words), stream)
    bulk.fill_waits(waits, len(waits), stream, 60.0, 2**28 + 0.5, 2**28 + 200)
    middle = bulk.sift(kept, 4001, words, words, 2**31)
    return (
        bulk.sift(kept, middle, kept, words, kept),
        bulk.find(places, 4001, 2**30, words),
        bulk.how_many(4001, words, 2**29),
        bulk.successes(4001, stream, 0.3),
        bulk.successes(0, stream, 1.0),
        bulk.successes(17, stream, 1.0),
    )


def test_bulk_operations_follow_their_plain_versions():
    fast, plain = np.zeros((2, 4, 4096), np.uint32)
    counts = kernel(fill)(*fast, np.uint64(2**63 + 12345))
    assert counts == fill(*plain, np.uint64(2**63 + 12345))
    assert min(counts[:4]) > 100
    assert counts[4:] == (0, 17)
    for row, count in zip((2, 3), counts, strict=False):
        assert (fast[row, :count] == plain[row, :count]).all()
    assert (fast[0] == plain[0]).all()
    assert (fast[1] != plain[1]).sum() <= 2  # single precision may tip a rounding
    assert stats.kstest(fast[0] / 2**32, "uniform").pvalue > 1e-4


def sift_copies(words, firsts, seconds):
    bulk.copy(firsts, words, 1001)
    bulk.copy(seconds, words[7:], 1001)
    return bulk.sift_pairs(firsts, seconds, 1001, firsts, seconds)


def test_pairs_are_sifted_as_by_the_plain_version():
    words = np.random.default_rng(1).integers(2**32, size=1040, dtype=np.uint32)
    fast, plain = np.zeros((2, 2, 1040), np.uint32)
    count = kernel(sift_copies)(words, *fast)
    assert count == sift_copies(words, *plain) == (words[:1001] <= words[7:1008]).sum()
    assert (fast[:, :count] == plain[:, :count]).all()


@pytest.mark.skipif(not has_avx512(), reason="the tests above have tried the narrow vectors")
def test_they_do_so_with_narrow_vectors_too(tmp_path):
    avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2"}
    folders = os.pathsep.join(str(folder) for folder in Path(__file__).parents[:2])
    script = (
        "import test_bulk; test_bulk.test_bulk_operations_follow_their_plain_versions(); "
        "test_bulk.test_pairs_are_sifted_as_by_the_plain_version()"
    )
    call([sys.executable, "-c", script], tmp_path, env=os.environ | avx2 | {"PYTHONPATH": folders})


@kernel
def sample(values, stream):
    for n in range(values.shape[1]):
        values[0, n], values[1, n] = chance(stream, n), normal(word(stream, -1), n)
        values[2, n] = few(word(stream, n), 0.7)


def test_counted_random_numbers_have_their_distributions():
    sample(values := np.zeros((3, COUNT)), np.uint64(1))
    assert stats.kstest(values[0], "uniform").pvalue > 1e-4
    assert stats.kstest(values[1], "norm").pvalue > 1e-4
    counts = np.bincount(np.minimum(values[2], 5).astype(int))
    expected = np.diff([0, *stats.poisson.cdf(range(5), 0.7), 1]) * COUNT
    assert stats.chisquare(counts, expected).pvalue > 1e-4
    edges = [0, 0.1, 0.2, 1, 2, 3, 3.65, 3.9, 4.2, np.inf]  # the ziggurat's tip, wedges and tail
    seen = np.histogram(np.abs(values[1]), edges)[0]
    assert stats.chisquare(seen, 2 * COUNT * np.diff(stats.norm.cdf(edges))).pvalue > 1e-4
    assert abs(np.corrcoef(values[0, 1:], values[0, :-1])[0, 1]) < Z / COUNT**0.5


def test_the_words_of_many_short_streams_are_uniform_and_unrelated():
    @kernel
    def rows(words):
        for row in range(len(words)):
            bulk.fill_random(words[row], words.shape[1], word(np.uint64(1), row))

    rows(words := np.zeros((50_000, 32), np.uint32))
    for shift in (28, 0):
        digits = (words >> shift & 15).astype(int)
        for lag in (1, 2, 16):
            pairs = 16 * digits[:, :lag] + digits[:, lag : 2 * lag]
            assert stats.chisquare(np.bincount(pairs.ravel())).pvalue > 1e-4
