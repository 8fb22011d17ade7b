"""A draw is one value of every uncertain key, and of what the data leave open."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.fitting.fit import Fit
from vivax_mda.fitting.levels import levels
from vivax_mda.model.scenario import Scenario, quantile, transmission_only
from vivax_mda.model.uncertainty import FITTED, Uncertainty

BLOCK = 16  # draws that are calibrated together
_NORMAL = NormalDist()
_RAREST_LEVEL = 1e-6


@dataclass(frozen=True)
class Draws:
    """Draws are numbered from 0. The draw None has the median of everything."""

    given: Scenario
    uncertainty: Uncertainty | None = None
    fit: Fit = field(default_factory=Fit)

    def scores(self, draw: int | None) -> dict[str, float]:
        """As standard normals, before the data have narrowed them."""
        if draw is None:
            return {}
        block, place = divmod(draw, BLOCK)
        return {name: _in_block(name, block, seeds)[place] for name, seeds in self._inputs.items()}

    def scores_by_input(self, draws: Sequence[int]) -> dict[str, Floats]:
        """The `scores` of many draws at once."""
        numbers = np.array(draws)
        return {
            name: np.array(_scores(name, numbers, seeds)) for name, seeds in self._inputs.items()
        }

    @cached_property
    def _inputs(self) -> dict[str, tuple[int, int | None]]:
        return _seeds_by_input(self.uncertainty) if self.uncertainty else {}

    @cached_property
    def share_one_place(self) -> bool:
        """Whether the draws differ only in what calibration does not depend on."""
        return transmission_only(self.scenario(0)) == transmission_only(self.scenario(1))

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
        fitted = self.fit.keys(scenario, known.observations, scores)
        return scenario.model_copy(update={name: _rounded(each) for name, each in fitted.items()})


def _rounded(value: Any) -> Any:
    """A fit's last digits differ between processors, and a place's keys seed its calibration."""
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return float(f"{value:.6g}") if isinstance(value, float) else value


def levels_of_inputs(uncertainty: Uncertainty | None, draws: Sequence[int]) -> Floats | None:
    """Where in its range each uncertain input lies, by input and draw."""
    if uncertainty is None:
        return None
    inputs, numbers = _seeds_by_input(uncertainty), np.array(draws)
    return np.array([levels(name, numbers, *seeds) for name, seeds in inputs.items()])


def _seeds_by_input(uncertainty: Uncertainty) -> dict[str, tuple[int, int | None]]:
    """The study's, and the site's if the input is its own."""
    fitted = FITTED if uncertainty.observations else ()
    own = {*uncertainty.sites_own, *fitted}
    return {
        name: (uncertainty.seed, uncertainty.site_seed if name in own else None)
        for name in (*uncertainty.ranges, *fitted)
    }


@lru_cache(1 << 13)  # Each option of a site asks for the same.
def _in_block(name: str, block: int, seeds: tuple[int, int | None]) -> list[float]:
    return _scores(name, np.arange(BLOCK) + BLOCK * block, seeds)


def _scores(name: str, draws: NDArray[np.int64], seeds: tuple[int, int | None]) -> list[float]:
    shares = levels(name, draws, *seeds).clip(_RAREST_LEVEL, 1 - _RAREST_LEVEL)
    return [*map(_NORMAL.inv_cdf, shares.tolist())]
