"""The result of a fit, and the keys that it gives to a draw."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from vivax_mda.basics import limits
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.fitting.counts import recent_cases
from vivax_mda.fitting.priors import DRIFT_DOUBT, Pool
from vivax_mda.fitting.season import MONTHLY_HARMONICS, Delays, abundance
from vivax_mda.model.mechanisms import surveillance
from vivax_mda.model.scenario import DEFAULTS, Scenario
from vivax_mda.model.uncertainty import FITTED_IMPORTED, FITTED_LOCAL, Observations
from vivax_mda.model.unknown_imports import imports_beside, share_within
from vivax_mda.model.wandering import ByLevel, Course

SCORES = np.linspace(-4, 4, 81)  # of a standard normal
LEVEL, IMPORTED_LEVEL = FITTED_LOCAL[1], FITTED_IMPORTED[1]
Band = tuple[float, float, float]  # the 5%, 50% and 95% points
# Relapses keep cases from falling much faster than this, and the key allows no faster rise.
_SLOWEST, _FASTEST = -0.8, 3.0
_FEWEST_CASES = 1e-3  # a year
_MOST_WANDERING = 2.0


@dataclass(frozen=True)
class Component:
    """A series' posterior, if the site is of one kind."""

    weight: float
    drift: ByLevel  # the common one
    wandering: ByLevel
    # Of log cases a year today, their growth in the last year, the site's own drift, the passing
    # part of today's level, and any harmonics of the season.
    mean: list[float]
    factor: list[list[float]]  # of their covariance, by Cholesky


class Drawn(NamedTuple):
    """A series in one draw."""

    course: Course
    trend: float
    season: Floats


@dataclass(frozen=True, eq=False)
class SeriesFit:
    components: list[Component]  # from the calmest kind to the most erratic

    def drawn(self, scores: Sequence[float]) -> Drawn:
        """The first score picks the kind of site. Any that are missing are 0."""
        return _drawn(self, tuple(scores))

    def samples(self, count: int, random: np.random.Generator) -> Floats:
        """Of what a component's `mean` lists, in random order."""
        weights = np.array([each.weight for each in self.components])
        kinds = random.choice(len(weights), count, p=weights / weights.sum())
        means = np.array([each.mean for each in self.components])[kinds]
        factors = np.array([each.factor for each in self.components])[kinds]
        return np.asarray(means + np.einsum("sij,sj->si", factors, random.normal(size=means.shape)))


@lru_cache(16)  # Each option of a draw asks for the same.
def _drawn(series: SeriesFit, scores: tuple[float, ...]) -> Drawn:
    reached = [*accumulate(each.weight for each in series.components)]
    kind = series.components[bisect_left(reached, NormalDist().cdf(scores[0]) * reached[-1])]
    normals = np.concatenate([scores[1:], np.zeros(len(kind.mean))])[: len(kind.mean)]
    values = kind.mean + np.array(kind.factor) @ normals
    growth, own, excess = values[1:4].tolist()
    few, many = (min(each, _MOST_WANDERING) for each in kind.wandering)
    course = Course(
        cases=float(yearly_cases(values)),
        drift=(kind.drift[0] + own, kind.drift[1] + own),
        wandering=(few, many),
        excess=excess,
    )
    return Drawn(course, min(max(math.expm1(growth), _SLOWEST), _FASTEST), values[4:])


def yearly_cases(values: Floats) -> Floats:
    """Today's rate, over a whole year's seasons."""
    season = values[..., 4:]
    by_month = np.exp(season @ MONTHLY_HARMONICS.T[: season.shape[-1]])
    cases = np.exp(values[..., 0]) * by_month.mean(axis=-1)
    return np.asarray(np.clip(cases, _FEWEST_CASES, limits.HUMANS))


@dataclass(frozen=True)
class CasesFit:
    local: SeriesFit  # or all cases, if the data do not tell them apart
    imported: SeriesFit | None
    pool: Pool
    delays: Delays
    cases_per_bite: float
    generation_years: float
    today: Band  # of all the cases a year that the table counts
    trend: Band  # of the first series
    fitted: list[Band]  # the expected cases of each period
    poor: bool
    season_known: bool

    def keys(
        self, scenario: Scenario, data: Observations, scores: Mapping[str, float]
    ) -> dict[str, Any]:
        local = self.local.drawn([scores.get(name, 0) for name in FITTED_LOCAL])
        keys, imported = self._imports(scenario, data, local, scores)
        if len(local.season) and "seasons" not in data.given:
            keys["seasonal_amplitude"] = DEFAULTS["seasonal_amplitude"]
            rates = scenario.mosquito_death_rate, scenario.sporogony_rate
            keys["monthly_abundance"] = abundance(*rates, self.delays, tuple(local.season))
        future = self._future(scenario, {*data.given}, local, imported)
        return keys | {name: value for name, value in future.items() if name not in data.given}

    def _imports(
        self, scenario: Scenario, data: Observations, local: Drawn, scores: Mapping[str, float]
    ) -> tuple[dict[str, Any], Drawn | None]:
        """The keys for the cases and the imports, and the imports' course unless it is level."""
        cases, share = local.course.cases, scenario.imported_share
        on_top = data.local_only and all(period.imported is None for period in data.periods)
        guessed = "imported_share" in scenario.adaptable
        settled = {"adaptable": tuple(n for n in scenario.adaptable if n != "imported_share")}

        def with_imports(imported: Drawn) -> tuple[dict[str, Any], Drawn]:
            count = imported.course.cases
            keys = {"cases": cases + count, "imported_cases": count}
            return settled | keys | {"importation": 0.0, "imported_share": None}, imported

        if self.imported:
            return with_imports(self.imported.drawn([scores.get(n, 0) for n in FITTED_IMPORTED]))
        if share and guessed and on_top:
            count, usual = imports_beside(recent_cases(data.periods), share), self.pool.imported
            course = Course(count, usual.drift, usual.wandering, excess=0)
            return with_imports(Drawn(course, trend=0, season=np.zeros(0)))
        if share:  # nothing says that the imports take another course than the fitted cases
            if guessed:
                share = share_within(recent_cases(data.periods), share)
            all_cases = cases / max(1 - share, 0.01) if on_top else cases
            return settled | {"cases": all_cases, "imported_share": share}, local
        infections = scenario.importation * scenario.humans / 1000
        stated = scenario.imported_cases or self.cases_per_bite * infections
        all_cases = cases + stated if on_top else max(cases, scenario.imported_cases or 0)
        return {"cases": all_cases}, None

    def _future(
        self, scenario: Scenario, given: set[str], local: Drawn, imported: Drawn | None
    ) -> dict[str, Any]:
        """The keys that carry both series on."""
        keys: dict[str, Any] = {"shared_wandering": self.pool.shared, "yearly_variation": 0.0}
        # A stated trend sets a constant m0, unless the study says that it goes on.
        goes_on = scenario.trend_goes_on or not given & {"trend", "trend_goes_on"}
        keys["trend_goes_on"] = goes_on
        if goes_on and not given & {"trend", "drift"}:
            keys["drift_doubt"] = DRIFT_DOUBT * self.pool.local.wandering[0]
        for prefix, series in (("", local), ("imported_", imported)):
            if "trend" not in given:
                keys[f"{prefix}trend"] = series.trend if series else 0.0
            if series:
                keys[f"{prefix}wandering"] = series.course.wandering
            if series and goes_on and not given & {"trend", f"{prefix}trend"}:
                keys[f"{prefix}drift"] = series.course.drift
                keys[f"{prefix}excess"] = series.course.excess
        if "yearly_variation" in given:  # the years' variation must not be counted twice
            stated = (scenario.yearly_variation / self.generation_years) ** 2
            keys["wandering"] = tuple(
                math.sqrt(max(each**2 - stated, 0)) for each in local.course.wandering
            )
        return keys


@dataclass(frozen=True)
class SurveyFit:
    """A survey moves the draws' normal scores along one direction."""

    direction: dict[str, float]
    moved: list[float]  # where it takes each of SCORES
    expected: Band  # the share positive, by the cases alone
    disagrees: bool


@dataclass(frozen=True)
class Fit:
    series: CasesFit | None = None
    survey: SurveyFit | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def poor(self) -> bool:
        return bool((self.series and self.series.poor) or (self.survey and self.survey.disagrees))

    def narrowed(self, scores: dict[str, Any]) -> dict[str, Any]:
        """Of one draw, or with an array of draws for each input."""
        if not self.survey:
            return scores
        direction = self.survey.direction
        along = sum(weight * scores.get(name, 0) for name, weight in direction.items())
        shift = np.interp(along, SCORES, self.survey.moved) - along
        return scores | {
            name: scores.get(name, 0) + shift * weight for name, weight in direction.items()
        }

    def keys(
        self, scenario: Scenario, data: Observations, scores: Mapping[str, float]
    ) -> dict[str, Any]:
        if self.series:
            return self.series.keys(scenario, data, scores)
        if data.survey and scenario.prevalence:
            survey = data.survey
            return {"prevalence": _share(survey.positive, survey.tested, scores.get(LEVEL, 0))}
        if data.local_only and (cases := surveillance.yearly_cases(scenario)):
            return _with_unknown_imports(scenario, cases)
        return {}


def _with_unknown_imports(scenario: Scenario, local_cases: float) -> dict[str, Any]:
    """For a row whose one count is of local cases. The model then finds the imports among all."""
    if not scenario.imported_share or "imported_share" not in scenario.adaptable:
        return {}
    cases = local_cases + imports_beside(local_cases, scenario.imported_share)
    return {"cases": cases} if scenario.cases else {"incidence": 1000 * cases / scenario.humans}


def _share(successes: float, trials: float, score: float) -> float:
    """A quantile of Jeffreys' posterior."""
    from scipy.special import betaincinv, ndtr  # slow to import

    share = betaincinv(successes + 0.5, trials - successes + 0.5, ndtr(score))
    return float(min(max(share, 1e-9), 1 - 1e-9))
