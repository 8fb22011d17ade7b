import numpy as np
from conftest import Z
from scipy import stats

from vivax_mda.compute import bulk, bulk_lanes  # noqa: F401 (which gives Numba its versions)
from vivax_mda.compute.hashing import below, chance, few, normal, word
from vivax_mda.compute.jit import kernel


def fill(words, waits, stream):
    for start in range(0, len(words), bulk.WIDTH):
        bulk.fill_random(words, start, stream)
        bulk.fill_waits(waits, start, stream, 60.0)


def test_bulk_operations_follow_their_plain_versions():
    fast, plain = np.zeros((2, 2, 4096), np.uint32)
    kernel(fill)(*fast, np.uint64(2**63 + 12345))
    fill(*plain, np.uint64(2**63 + 12345))
    assert (fast[0] == plain[0]).all()
    assert (fast[1] != plain[1]).sum() <= 2  # single precision may tip a rounding
    assert stats.kstest(fast[0] / 2**32, "uniform").pvalue > 1e-4


@kernel
def sample(values, stream):
    for n in range(values.shape[1]):
        values[0, n], values[1, n] = chance(stream, n), normal(word(stream, -1), n)
        values[2, n], values[3, n] = few(word(stream, n), 0.7), below(word(stream, -2), n, 7)


def test_counted_random_numbers_have_their_distributions():
    sample(values := np.zeros((4, 100_000)), np.uint64(1))
    assert stats.kstest(values[0], "uniform").pvalue > 1e-4
    assert stats.kstest(values[1], "norm").pvalue > 1e-4
    counts = np.bincount(np.minimum(values[2], 5).astype(int))
    expected = np.diff([0, *stats.poisson.cdf(range(5), 0.7), 1]) * 100_000
    assert stats.chisquare(counts, expected).pvalue > 1e-4
    assert stats.chisquare(np.bincount(values[3].astype(int), minlength=7)).pvalue > 1e-4
    assert abs(np.corrcoef(values[0, 1:], values[0, :-1])[0, 1]) < Z / 100_000**0.5
