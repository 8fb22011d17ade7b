import numba
import numpy as np
import pytest
from conftest import Z
from hypothesis import given
from hypothesis import strategies as st
from plain.mean_field import xoshiro128
from scipy import stats

from vivax_mda.basics.compute.elementary import exp_and_expm1, log, log1p
from vivax_mda.basics.compute.hashing import word as word_of
from vivax_mda.basics.compute.lanes import loader, store
from vivax_mda.basics.compute.quantiles import binomial_quantile, poisson_quantile
from vivax_mda.basics.compute.samplers import (
    leavers,
    poisson,
    second_chance,
    second_leavers,
    two_exits,
)
from vivax_mda.basics.compute.streams import Purpose, next_bits, random_words
from vivax_mda.engines.mean_field.tau_leap import LANES

load = loader(LANES)
MEANS = [1e-6, 1e-4, 0.01, 0.5, 1, 3, 7.99, 8, 8.6, 11, 15, 29.5, 100, 1e3, 1e5, 1e7]


@numba.njit
def draw(sizes, chances, words):
    """Poisson where the size is negative, and otherwise leavers."""
    counts = np.empty_like(sizes)
    for at in range(0, len(words), LANES):
        chance, bits = load(chances, at), load(words, at)
        store(
            counts,
            at,
            poisson(chance, bits) if sizes[at] < 0 else leavers(load(sizes, at), chance, bits),
        )
    return counts


@numba.njit
def exact(size, chance, words):
    return np.array(
        [
            poisson_quantile(chance, w) if size < 0 else binomial_quantile(size, chance, w)
            for w in words
        ]
    )


@numba.njit
def stream_words(seeds, steps):
    stream = load(seeds[0], 0), load(seeds[1], 0), load(seeds[2], 0), load(seeds[3], 0)
    words = np.empty((steps, LANES), np.uint32)
    for step in range(steps):
        bits, stream = next_bits(stream)
        store(words[step], 0, bits)
    return words


def seeds(seed=1):
    return random_words(seed, np.arange(LANES), Purpose.TRANSMISSION, 4)


def words_with_tails():
    """Even ones, and ones spread evenly in the logarithm of each tail, out to the last."""
    tail = np.geomspace(1, 2**31, 32 * LANES).astype(np.int64) - 1
    even = np.random.default_rng(1).integers(2**32, size=400 * LANES)
    return np.concatenate([tail, 2**32 - 1 - tail, even])


def sample(size, chance, words):
    sizes = np.full(len(words), size, np.int32)
    return draw(sizes, np.full(len(words), chance, np.float32), words.astype(np.uint32))


def assert_inverts(law, counts, words, absolute, relative):
    """Each count is the law's quantile at a point this close to its word."""
    below = (words + 0.5) / 2**32
    tail = np.minimum(below, 1 - below)
    slack = np.minimum(absolute, relative * tail)
    values, which = np.unique(counts, return_inverse=True)
    assert (law.cdf(values - 1)[which] <= below + slack).all()
    assert (law.cdf(values)[which] >= below - slack).all()


class ExactPoisson:
    """scipy's pmf, summed: its cdf is itself off by percents in the far tails at 1e7."""

    def __init__(self, mean):
        reach = 12 * mean**0.5 + 30
        self.first = max(int(mean - reach), 0)
        mass = stats.poisson.pmf(np.arange(self.first, mean + reach), mean)
        self.sums = np.concatenate([[0], np.cumsum(mass / mass.sum())])

    def cdf(self, counts):
        return self.sums[counts - self.first + 1]


@pytest.mark.parametrize("mean", MEANS)
def test_poisson_inverts_scipys_distribution_out_to_the_last_word(mean):
    mean, words = float(np.float32(mean)), words_with_tails()
    assert_inverts(ExactPoisson(mean), sample(-1, mean, words), words, 1e-6, 5e-3)
    assert_inverts(ExactPoisson(mean), exact(-1, mean, words[::9]), words[::9], 1e-7, 1e-4)


@given(st.floats(0.01, 200))
def test_poisson_agrees_with_its_plain_version_at_any_mean(mean):
    mean, words = float(np.float32(mean)), words_with_tails()
    assert_inverts(ExactPoisson(mean), sample(-1, mean, words), words, 1e-6, 5e-3)


@pytest.mark.parametrize("size", [0, 1, 2, 7, 29])
@pytest.mark.parametrize("chance", [0, 1e-6, 0.003, 0.1, 0.25, 0.6])
def test_few_leave_binomially(size, chance):
    chance, words = float(np.float32(chance)), words_with_tails()
    assert_inverts(stats.binom(size, chance), sample(size, chance, words), words, 2e-6, 1e-2)


@pytest.mark.parametrize("size", [1, 30, 1000, 10**7])
@pytest.mark.parametrize("chance", [0, 1e-6, 0.1, 0.5, 0.9, 1 - 1e-6, 1])
def test_binomial_of_a_round_inverts_scipys_distribution(size, chance):
    words = words_with_tails()[::9]
    assert_inverts(stats.binom(size, chance), exact(size, float(chance), words), words, 1e-7, 1e-4)


def test_a_draw_does_not_depend_on_its_neighbours():
    random = np.random.default_rng(2)
    sizes = (10 ** random.uniform(0, 5, 200 * LANES)).astype(np.int32)
    chances = random.uniform(0, 0.25, len(sizes)).astype(np.float32)
    words = random.integers(2**32, size=len(sizes), dtype=np.uint32)
    order = np.argsort(sizes)
    assert (
        draw(sizes, chances, words)[order] == draw(sizes[order], chances[order], words[order])
    ).all()


@pytest.mark.parametrize("mean", [0.05, 4, 9, 400])
def test_draws_from_the_streams_pass_a_chi_square_test(mean):
    counts = sample(-1, mean, stream_words(seeds(), 20_000).ravel())
    edges = np.unique(
        stats.poisson.ppf([1e-5, 1e-3, *np.linspace(0.02, 0.98, 30), 0.999, 1 - 1e-4], mean)
    )
    edges = edges[stats.poisson.sf(edges, mean) * len(counts) > 5]  # or a cell would be too rare
    expected = np.diff([0, *stats.poisson.cdf(edges, mean), 1]) * len(counts)
    seen = np.bincount(np.searchsorted(edges, counts), minlength=len(expected))
    assert stats.chisquare(seen, expected).pvalue > 1e-4


def test_two_exits_drawn_at_once_are_multinomial_too():
    random, size, first, second = np.random.default_rng(1), 4, 0.3, 0.4
    by_first = random.binomial(size, first, 10_000)
    drawn = random.binomial(size, second_chance(size, first, second), len(by_first))
    with np.errstate(over="ignore"):
        by_second = [
            second_leavers(size, gone, more, word_of(np.uint64(1), trial))
            for trial, (gone, more) in enumerate(zip(by_first, drawn, strict=True))
        ]
    cells, seen = np.unique([by_first, by_second], axis=1, return_counts=True)
    law = stats.multinomial(size, [first, second, 1 - first - second])
    expected = [law.pmf([one, other, size - one - other]) * seen.sum() for one, other in cells.T]
    assert stats.chisquare(seen, expected).pvalue > 1e-4


def test_two_exits_from_few_are_multinomial():
    @numba.njit
    def both(words, sizes, first, second):
        stream = load(words[0], 0), load(words[1], 0), load(words[2], 0), load(words[3], 0)
        counts = np.empty((2, 3000 * LANES), np.int32)
        for at in range(0, counts.shape[1], LANES):
            one, other, stream = two_exits(load(sizes, 0), load(first, 0), load(second, 0), stream)
            store(counts[0], at, one)
            store(counts[1], at, other)
        return counts

    chances = (np.full(LANES, chance, np.float32) for chance in (0.1, 0.15))
    cells, seen = np.unique(
        both(seeds(), np.full(LANES, 3, np.int32), *chances), axis=1, return_counts=True
    )
    law = stats.multinomial(3, [0.1, 0.15, 0.75])
    expected = [law.pmf([one, other, 3 - one - other]) * seen.sum() for one, other in cells.T]
    assert stats.chisquare(seen, expected).pvalue > 1e-4


def test_streams_are_xoshiro128():
    words = stream_words(seeds(), 100)
    for index in (0, 7, LANES - 1):
        plain = xoshiro128(*seeds()[:, index].tolist())
        assert words[:, index].tolist() == [next(plain) for _ in range(100)]


def test_neighbouring_seeds_and_replicates_share_nothing():
    words = np.hstack([stream_words(seeds(seed), 4000) for seed in (1, 2)]).astype(float)
    correlations = np.corrcoef(words.T)[np.triu_indices(2 * LANES, 1)]
    assert np.abs(correlations).max() < (Z + 1.5) / 4000**0.5  # wider, for 8,000 pairs


def test_elementary_functions_keep_relative_accuracy():
    @numba.njit
    def evaluate(x):
        results = np.empty((4, len(x)), np.float32)
        for at in range(0, len(x), LANES):
            lanes = load(x, at)
            for row, values in enumerate((*exp_and_expm1(-lanes), log(lanes), log1p(lanes))):
                store(results[row], at, values)
        return results

    x = np.geomspace(1e-25, 79, 100 * LANES).astype(np.float32)
    wide = x.astype(float)
    np.testing.assert_allclose(
        evaluate(x), [np.exp(-wide), np.expm1(-wide), np.log(wide), np.log1p(wide)], rtol=4e-7
    )
