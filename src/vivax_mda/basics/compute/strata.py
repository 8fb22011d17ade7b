"""The error of a mean over draws that are spread evenly over each input's range.

Cut an input's range into equal *strata*. Each gets its share of the draws, so the differences
between strata add nothing to the error of the mean. What counts is the scatter that is left within
them (Stein 1987, on Latin hypercubes). Only inputs that plainly matter are allowed for, since the
best of many idle ones would seem to explain some of the scatter by chance.
"""

from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics.compute.arrays import Floats

_FEWEST_DRAWS = 32  # With fewer, the scatter within strata is too poorly known.
_FEWEST_STRATA, _MOST_STRATA, _DRAWS_A_STRATUM = 8, 16, 8
_FALSE_ALARM = 0.003  # for each input


class Scatter(NamedTuple):
    variance: Any  # of the sum over all the draws
    freedom: int


def scatter_of(deviations: Any, levels: Floats | None = None) -> Scatter:
    """`deviations` from the mean have the draws along their first axis, and may have days too.

    `levels` say where in its range, from 0 to 1, each input lies in each draw.
    """
    draws = len(deviations)
    freedom, from_imbalance = draws - 1, 0.0
    if levels is not None and len(levels) and draws >= _FEWEST_DRAWS:
        strata = _MOST_STRATA if draws >= _MOST_STRATA * _DRAWS_A_STRATUM else _FEWEST_STRATA
        # By input, stratum and draw.
        members = 1.0 * ((levels * strata).astype(int)[:, None] == np.arange(strata)[:, None])
        while freedom - strata >= draws // 2:
            last_day = deviations.reshape(draws, -1)[:, -1]
            if (chosen := _clearest_input(members, last_day, freedom)) is None:
                break
            counts = members[chosen].sum(axis=1)
            means = members[chosen] / np.maximum(counts, 1)[:, None] @ deviations
            # Some numbers of draws, or draws that the data rule out, leave the strata unequal.
            from_imbalance += ((counts - draws / strata) @ means) ** 2
            deviations, freedom = deviations - members[chosen].T @ means, freedom - (strata - 1)
    return Scatter((deviations**2).sum(axis=0) * draws / freedom + from_imbalance, freedom)


def _clearest_input(members: Floats, deviations: Floats, freedom: int) -> int | None:
    """The one whose strata differ most, if by an F-test that is more than chance."""
    from scipy.special import fdtri  # slow to import

    counts = members.sum(axis=2)
    explained = ((members @ deviations) ** 2 / np.maximum(counts, 1)).sum(axis=1)
    explained[(counts == 0).any(axis=1)] = 0  # Nothing is known of an empty stratum.
    best, between = int(explained.argmax()), members.shape[1] - 1
    within = freedom - between
    unexplained = max(float(deviations @ deviations) - explained[best], 0)
    threshold = fdtri(between, within, 1 - _FALSE_ALARM)
    return best if explained[best] / between > threshold * unexplained / within else None
