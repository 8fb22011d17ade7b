"""A draw is one value of every uncertain key, and of what the data leave open."""

from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist

from vivax_mda.fitting.fit import Fit
from vivax_mda.fitting.levels import level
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
        if draw is None or (known := self.uncertainty) is None:
            return {}
        fitted = FITTED if known.observations else ()
        scores = {}
        for name in (*known.ranges, *fitted):
            is_the_sites = name in known.sites_own or name in fitted
            share = level(name, draw, known.seed, known.site_seed if is_the_sites else None)
            scores[name] = _NORMAL.inv_cdf(min(max(share, _RAREST_LEVEL), 1 - _RAREST_LEVEL))
        return scores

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
        return scenario.model_copy(update=self.fit.keys(scenario, known.observations, scores))
