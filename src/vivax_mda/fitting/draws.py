"""A draw is one value of every uncertain key, and of what the data leave open."""

from dataclasses import dataclass, field
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np

from vivax_mda.fitting.fit import Fit
from vivax_mda.model.scenario import Scenario, quantile
from vivax_mda.model.uncertainty import Uncertainty

BLOCK = 16  # draws that are calibrated together
_NORMAL = NormalDist()
# Dimensions of the sequence in an order that keeps pairs unrelated in as few as 64 points.
_BEST = [*range(7), 9, 10, 11, 13, 136, 145, 30, 34, 127, 87, 106, 7, 29, 208, 21, 82, 229]
_ORDER = [*_BEST, *(each for each in range(96) if each not in _BEST)]


@lru_cache(8)
def sobol(seed: int, log2_count: int) -> Any:
    """More points only add to fewer."""
    from scipy.stats import qmc  # slow to import

    return qmc.Sobol(max(_ORDER) + 1, rng=seed).random_base2(log2_count)[:, _ORDER]


@lru_cache(8)
def _shifts(site_seed: int) -> Any:
    return np.random.default_rng(site_seed).random(len(_ORDER))


@dataclass(frozen=True)
class Draws:
    """Draws are numbered from 0. The draw None has the median of everything."""

    given: Scenario
    uncertainty: Uncertainty | None = None
    fit: Fit = field(default_factory=Fit)

    def scores(self, draw: int | None) -> dict[str, float]:
        """As standard normals, before the data have narrowed them."""
        if draw is None or (known := self.uncertainty) is None:
            return {}
        levels = sobol(known.seed, max(draw.bit_length(), 6))[draw].copy()
        levels[known.shared :] += _shifts(known.site_seed)[known.shared :]
        levels = np.clip(levels % 1, 1e-6, 1 - 1e-6).tolist()
        return {name: _NORMAL.inv_cdf(levels[place]) for name, place in known.dimensions.items()}

    def most_humans(self) -> int:
        return (
            self.at({"humans": 9}).humans
            if self.uncertainty and "humans" in self.uncertainty.ranges
            else self.given.humans
        )

    def season_known(self) -> bool:
        return self.given.monthly_abundance is not None or bool(
            self.fit.series and self.fit.series.season_known and self.scenario().monthly_abundance
        )

    def scenario(self, draw: int | None = None) -> Scenario:
        return self.at(self.fit.narrowed(self.scores(draw)))

    def at(self, scores: dict[str, float]) -> Scenario:
        if (known := self.uncertainty) is None:
            return self.given
        drawn = {
            name: quantile(name, bounds, _NORMAL.cdf(scores.get(name, 0)))
            for name, bounds in known.ranges.items()
        }
        scenario = self.given.model_copy(update=drawn)
        if known.observations is None:
            return scenario
        return scenario.model_copy(update=self.fit.keys(scenario, known.observations, scores))
