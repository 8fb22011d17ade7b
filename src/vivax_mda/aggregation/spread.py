"""How a result varies over the draws, and with which assumption, free of simulation noise.

A draw's mean is its true value plus noise, whose size its own replicates show. The means are
regressed on polynomials of the assumptions' ranks, adding terms while they explain more than
chance would. What is left over is shrunk to the part that noise does not account for.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import fdtri

from vivax_mda.basics.compute.arrays import Floats

_DEGREE = 6
_FALSE_ALARM = 0.02  # the chance of finding some spread where there is none


class Spread(NamedTuple):
    q05: float
    q95: float
    influence: dict[str, float]  # first-order Sobol indices; NaN if there is no spread


class Assumptions:
    """The terms that a set of draws offers."""

    def __init__(self, scores: Mapping[str, Sequence[Floats]]) -> None:
        """Each assumption has one or more columns of scores, with a value for each draw."""
        self.names = list(scores)
        columns = [(name, np.argsort(np.argsort(each))) for name in scores for each in scores[name]]
        polynomials = [
            (name, legvander((2 * ranks + 1) / len(ranks) - 1, _DEGREE)[:, 1:])
            for name, ranks in columns
        ]
        self._owners = [name for name, _ in polynomials for _ in range(_DEGREE)]
        terms = [term for _, own in polynomials for term in own.T]
        # A term is tried once one of the two simpler ones that it builds on is in.
        builds_on = [(term - 1, term - 2) for term in range(len(terms))]
        for first, second in combinations(range(0, len(terms), _DEGREE), 2):
            self._owners.append("")
            terms.append(terms[first] * terms[second])
            builds_on.append((first, second))
        self._is_simplest = np.array(
            [term < len(columns) * _DEGREE and term % _DEGREE < 2 for term in range(len(terms))]
        )
        self._builds_on = np.array(builds_on)
        self._terms = np.transpose(terms) - np.mean(terms, axis=1)  # by draw and term
        self._lengths = (self._terms**2).sum(axis=0)

    def spread(self, sums: Floats, squares: Floats, sizes: Floats) -> Spread:
        means, within = sums / sizes, int((sizes - 1).sum())
        if not within or len(means) < 4:
            return Spread(np.nan, np.nan, dict.fromkeys(self.names, np.nan))
        noise = max(float((squares - sums * means).sum()), 0) / within * float((1 / sizes).mean())
        centred = means - means.mean()
        chosen, weights = self._regress(centred)
        terms = self._terms[:, chosen]
        fitted = terms @ weights
        freedom = len(means) - 1 - len(chosen)
        unexplained = float(((centred - fitted) ** 2).sum()) / freedom
        real = unexplained > noise * fdtri(freedom, within, 1 - _FALSE_ALARM / 2)
        by_chance = unexplained / len(means)  # what each term explains of pure noise
        variance = max(fitted.var() - by_chance * len(chosen), 0)
        if real:
            variance += unexplained - noise
        middle = float(sums.sum() / sizes.sum())
        if variance <= 1e-18 * middle**2:
            return Spread(middle, middle, dict.fromkeys(self.names, np.nan))
        true = fitted + (centred - fitted) * (1 - noise / unexplained if real else 0) ** 0.5
        true *= min((variance / true.var()) ** 0.5, 1)
        low, high = np.clip(
            middle + np.quantile(true, [0.05, 0.95], method="hazen"), means.min(), means.max()
        )
        shares = {}
        for name in self.names:
            own = [place for place, term in enumerate(chosen) if self._owners[term] == name]
            shares[name] = (
                max((terms[:, own] @ weights[own]).var() - by_chance * len(own), 0) / variance
            )
        excess = max(sum(shares.values()), 1)
        return Spread(
            float(low), float(high), {name: float(share / excess) for name, share in shares.items()}
        )

    def _regress(self, centred: Floats) -> tuple[list[int], Floats]:
        """Forward selection. The first term's test allows for all that were tried."""
        chosen: list[int] = []
        basis = np.zeros((len(centred), 0))  # at right angles, and spanning the chosen terms
        # What the chosen terms leave of the means, and of each other term's squared length.
        left, lengths, ready = centred, self._lengths, self._is_simplest
        while 2 * (len(chosen) + 1) < len(centred) and left @ left > 1e-20:
            gains = (left @ self._terms) ** 2 / np.maximum(lengths, 1e-6)
            gains[~ready | (lengths <= 1e-6)] = 0
            best, freedom = int(gains.argmax()), len(centred) - 2 - len(chosen)
            risk = min((0.5 if chosen else _FALSE_ALARM / 2) / ready.sum(), 0.05)
            if gains[best] * freedom <= (left @ left - gains[best]) * fdtri(1, freedom, 1 - risk):
                break
            term = self._terms[:, best]
            unit = (term - basis @ (term @ basis)) / lengths[best] ** 0.5
            left, lengths = left - unit * (unit @ left), lengths - (unit @ self._terms) ** 2
            ready = ready | (self._builds_on == best).any(axis=1)
            basis = np.column_stack([basis, unit])
            chosen.append(best)
        return chosen, np.linalg.lstsq(self._terms[:, chosen], centred)[0]
