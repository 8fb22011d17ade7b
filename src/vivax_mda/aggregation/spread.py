"""How a result varies over the draws, and with which assumption, free of simulation noise.

A draw's mean is its true value plus noise, whose size its own replicates show. The means are
regressed on polynomials of the assumptions' ranks, adding terms while they explain more than
chance would. What is left over is shrunk to the part that noise does not account for.
"""

from collections.abc import Mapping, Sequence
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
        owners = [name for name in scores for _ in scores[name]]
        ranks = np.argsort(np.argsort([each for own in scores.values() for each in own]))
        draws = ranks.shape[1]
        polynomials = legvander((2 * ranks + 1) / draws - 1, _DEGREE)[..., 1:]
        powers = polynomials.swapaxes(1, 2).reshape(-1, draws)  # by column and degree, and draw
        pairs = _DEGREE * np.transpose(np.triu_indices(len(owners), 1))
        terms = np.vstack([powers, powers[pairs[:, 0]] * powers[pairs[:, 1]]])
        self._owners = [name for name in owners for _ in range(_DEGREE)] + [""] * len(pairs)
        # A term is tried once one of the two simpler ones that it builds on is in.
        self._builds_on = np.vstack([np.arange(len(powers))[:, None] - [1, 2], pairs])
        numbers = np.arange(len(terms))
        self._is_simplest = (numbers < len(powers)) & (numbers % _DEGREE < 2)
        self._terms = terms.T - terms.mean(axis=1)  # by draw and term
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
        shares = dict.fromkeys(self.names, 0.0)
        for name in {self._owners[term] for term in chosen} - {""}:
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
