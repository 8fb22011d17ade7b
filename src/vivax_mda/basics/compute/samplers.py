"""Poisson and binomial draws on lanes.

Each draw inverts the distribution function at one 32-bit number. A stream thus advances
alike in every scenario, and similar scenarios get similar draws. Single precision settles
all but a few draws in a thousand; the doubtful ones go to `quantiles`.
"""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.elementary import (
    SMALLEST_NORMAL_TAIL,
    exp_and_expm1,
    log1p,
    normal_quantile,
)
from vivax_mda.basics.compute.hashing import chance_in, int64, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import never_inline, subroutine
from vivax_mda.basics.compute.lanes import (
    Lanes,
    bitmask,
    floor,
    fma,
    lane,
    like,
    lowest_set_bit,
    sqrt,
    to_float,
    to_int,
    where,
    with_lane,
)
from vivax_mda.basics.compute.quantiles import binomial_quantile, poisson_quantile
from vivax_mda.basics.compute.streams import Stream, next_bits, uniform

FEW = 30  # a compartment below this size loses members binomially
_LARGE_MEAN = 8.0
_STEPS_PER_TEST = 4
_LARGEST_CHANCE = 0.9  # keeps (1 - chance)**FEW within single precision


@inline
def poisson(mean: Lanes, bits: Lanes) -> Lanes:
    return _draw(like(to_int(mean), 1), mean, mean < 0.0, bits)


@inline
def leavers(size: Lanes, chance: Lanes, bits: Lanes) -> Lanes:
    """How many of `size` leave: binomial from fewer than FEW, otherwise Poisson."""
    return min(_draw(size, min(chance, _LARGEST_CHANCE), size < FEW, bits), size)


@inline
def two_exits(
    size: Lanes, first: Lanes, second: Lanes, stream: Stream
) -> tuple[Lanes, Lanes, Stream]:
    """Leavers by two exits with these chances: multinomial from few, otherwise Poisson."""
    first_bits, stream = next_bits(stream)
    second_bits, stream = next_bits(stream)
    few = size < FEW
    by_first = leavers(size, first, first_bits)
    staying = size - by_first
    if bitmask(few):
        size = where(few, staying, size)
        second = where(few, second / max(1.0 - first, 1 - _LARGEST_CHANCE), second)
    by_second = _draw(size, min(second, _LARGEST_CHANCE), few, second_bits)
    return by_first, min(by_second, staying), stream


@inline
def second_chance(size: int, first: float, second: float) -> float:
    """With `second_leavers`, this does what `two_exits` does, but both draws can be made at once.

    Draw the `leavers` of the whole compartment once with the `first` chance, and once with this.
    """
    return second / max(1 - first, 1 - _LARGEST_CHANCE) if size < FEW else second


@inline
def second_leavers(size: int, by_first: int, drawn: int, stream: Any) -> int:
    """Of those `drawn` for the second exit, the ones that did not leave by the first."""
    if size >= FEW:
        return min(int64(drawn), size - by_first)
    gone = 0
    for each in range(drawn if by_first else 0):
        gone += chance_in(word(stream, each)) * (size - each) < by_first - gone
    return drawn - gone


@subroutine
def _draw(size: Lanes, chance: Lanes, binomial: Lanes, bits: Lanes) -> Lanes:
    """Binomial(size, chance) where `binomial`, and elsewhere Poisson(size * chance)."""
    never_inline()
    mean = to_float(size) * chance
    below, above = uniform(bits), uniform(~bits)
    small = binomial | (mean < _LARGE_MEAN)
    doubtful = min(below, above) < SMALLEST_NORMAL_TAIL
    count = like(size, 0)
    if bitmask(~small):
        count, borderline = _by_expansion(max(mean, _LARGE_MEAN), below, above)
        doubtful |= borderline & ~small
    if bitmask(small):
        target = where(small & ~doubtful, above, 2.0)  # no tail exceeds 2, so those lanes rest
        count = where(small, _by_search(mean, chance, binomial, size, target), count)
    pending = bitmask(doubtful)
    while pending:
        i = lowest_set_bit(pending)
        pending &= pending - 1
        own_bits = int(lane(bits, i))
        if (bitmask(binomial) >> i) & 1:
            exact = binomial_quantile(int(lane(size, i)), 1.0 * lane(chance, i), own_bits)
        else:
            exact = poisson_quantile(1.0 * lane(mean, i), own_bits)
        count = with_lane(count, i, exact)
    return count


@inline
def _by_search(mean: Lanes, chance: Lanes, binomial: Lanes, size: Lanes, above: Lanes) -> Lanes:
    """Count upward from 0 until the probability of exceeding the count falls below `above`."""
    log_none, lead, slope = -mean, mean, like(mean, 0.0)
    if bitmask(binomial):
        chance = where(binomial, chance, 0.0)
        slope = chance / (1.0 - chance)
        lead = where(binomial, to_float(size) * slope, mean)
        log_none = where(binomial, to_float(size) * log1p(-chance), log_none)
    mass, minus_tail = exp_and_expm1(log_none)
    # After k steps, `mass` and `excess` are k! times their true values, which spares divisions.
    excess, count, steps = -minus_tail - above, like(size, 0), np.float32(0)
    while bitmask(excess > 0.0):
        mass = where(excess > 0.0, mass, 0.0)  # or settled lanes would sink into slow denormals
        for _ in range(_STEPS_PER_TEST):
            count += to_int(excess > 0.0)
            steps += np.float32(1)
            mass *= lead
            excess = fma(excess, steps, -mass)
            lead -= slope
    return count


@inline
def _by_expansion(mean: Lanes, below: Lanes, above: Lanes) -> tuple[Lanes, Lanes]:
    """The Poisson quantile's expansion around the normal's (Giles 2016, Algorithm 955).

    Its integer part is the exact quantile unless it lies within its error bound of a
    whole number. The bound holds for means from 8 and tails down to 2**-13.
    """
    w = normal_quantile(below, above)
    w2 = w * w
    root = sqrt(mean)
    inverse = 1.0 / root
    series = fma(fma(w2, 1 / 270, 7 / 810), w2, -8 / 405)
    series = fma(series, inverse, w * fma(w2, -1 / 72, -1 / 36))
    series = fma(series, inverse, fma(w2, 1 / 6, 1 / 3))
    whole = floor(mean)  # kept apart, so that a large mean does not swallow the fraction
    offset = fma(root, w, series + (mean - whole))
    step = floor(offset)
    error = fma(w2 * w2, w2 * 0.0012, 0.02) * (inverse * inverse * inverse)
    return to_int(whole) + to_int(step), abs(offset - step - 0.5) > 0.5 - error
