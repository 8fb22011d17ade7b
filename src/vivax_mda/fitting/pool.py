"""Let a table's sites inform each other on how their years vary.

The model is that of `series.py`, for whole years. Its few figures are those that make all the
sites' counts likeliest, drawn a little towards Brazil's. They are rounded, so that a small change
in the table seldom changes them, and with them every site's results.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.fitting.counts import months_reported, two_series
from vivax_mda.fitting.posterior import Counts, Curves, posterior
from vivax_mda.fitting.priors import BRAZIL, FEWEST_SITES, KINDS, LEVEL_SD, Pool, Variation
from vivax_mda.fitting.series import dispersion
from vivax_mda.fitting.timeline import Timeline, chance_variance
from vivax_mda.model.uncertainty import Observations, Period
from vivax_mda.model.wandering import drift_weights, level_weights

# A little above what the engine gives under the field preset where malaria is scarce. They are
# fixed, so that the pool depends on the table alone; a site's own fit measures them for its keys.
CHANCE, CASES_PER_BITE = 25.0, 1.0
# How far a table may be from Brazil: in the growth, and in the logs of the three deviations.
_PRIOR_SD = np.array([0.3, 0.7, 0.7, 0.7])
_ROUNDING = 0.05
_LEAST_WANDERING = 0.15  # however calm a few years were, the next may not be
_MOST_YEARS = 10
_ENOUGH_CASES = 10  # for a year's change to tell of the part that sites share
_YEARS_OF_PRIOR = 3  # the weight of Brazil's shared part


def pool_of(sites: Iterable[Observations]) -> Pool:
    series = [two_series(data) for data in sites if data.periods]
    local, imported = (_whole_years([each[part] for each in series]) for part in (0, 1))
    variation = _variation(local, BRAZIL.local, CHANCE)
    return Pool(
        local=variation,
        imported=_variation(imported, BRAZIL.imported, 0),
        shared=BRAZIL.shared if variation.from_brazil else _shared(local),
    )


def _whole_years(sites: Sequence[Sequence[Period]]) -> Floats:
    """Counts by site and year, with NaN for a year that is not nearly whole."""
    sites = [periods for periods in sites if periods]
    if not sites:
        return np.zeros((0, 0))
    # The years end in the month in which most sites' data do.
    ends = [periods[-1].end for periods in sites]
    month = max(sorted(Counter(end % 12 for end in ends).items()), key=lambda item: item[1])[0]
    end = max(ends) - (max(ends) - month) % 12
    first = min(periods[0].first_month for periods in sites)
    starts = range(end - 12 * min((end - first) // 12, _MOST_YEARS), end, 12)
    counts = np.full((len(sites), len(starts)), np.nan)
    for site, periods in enumerate(sites):
        for year, start in enumerate(starts):
            inside = [p for p in periods if start <= p.first_month and p.end <= start + 12]
            if (months := months_reported(inside)) >= 10:
                counts[site, year] = sum(period.cases for period in inside) * 12 / months
    return counts


def _while_there_are_cases(counts: Floats) -> Floats:
    """Each site's years from its first with cases to its next with none, if they are several.

    Years that follow a 0 say little of a drift, and would hide that of the places with cases.
    """
    begun = np.cumsum(counts > 0, axis=1) > 0
    ended = begun & (counts == 0)
    kept = np.where(begun & (np.cumsum(ended, axis=1) == ended), counts, np.nan)
    return np.asarray(kept[np.isfinite(kept).sum(axis=1) > 1])


def _variation(counts: Floats, prior: Variation, chance: float) -> Variation:
    counts = _while_there_are_cases(counts)
    if len(counts) < FEWEST_SITES:
        return prior
    centre = np.array([prior.growth, *np.log([*prior.wandering, prior.drift_spread])])
    likelihood = _Likelihood(counts, chance)

    def misfit(figures: Floats) -> tuple[float, Floats]:
        value, slopes = likelihood(figures)
        scores = (figures - centre) / _PRIOR_SD
        value, slopes = value - scores @ scores / 2, slopes - scores / _PRIOR_SD
        return -value / len(counts), -slopes / len(counts)

    least = np.log([_LEAST_WANDERING, _LEAST_WANDERING, _ROUNDING])
    bounds = [(-2.0, 2.0), *((low, np.log(2.0)) for low in least)]
    best = minimize(misfit, centre, jac=True, bounds=bounds, options={"gtol": 3e-4, "maxfun": 40}).x
    growth, few, many, spread = map(_rounded, [best[0], *np.exp(best[1:])])
    return Variation(growth, (few, many), spread)


class _Likelihood:
    """Of all sites' counts, with its slopes. Arrays are by site, then by kind, then by year."""

    def __init__(self, counts: Floats, chance: float) -> None:
        years = counts.shape[1]
        timeline = Timeline([Period(12 * year, 12, 0) for year in range(years)], 0, 12 * years)
        levels = np.array([timeline.levels(row) for row in counts])
        steps, passing = timeline.means @ timeline.steps, timeline.means @ timeline.passing
        scale, own_drift, further, shares, _ = np.transpose(KINDS)[:, :, None, None]

        def covariance(loadings: Floats, variances: Floats) -> Floats:
            return np.asarray((loadings * variances[:, None, :] @ loadings.T)[:, None])

        drifts = (steps @ drift_weights(levels) / 12)[:, None]
        own = drifts.sum(axis=-1)
        self.centre = (
            np.nanmean(np.log(counts + 0.5), axis=1)[:, None, None] + own_drift[..., 0] * own
        )
        own = own[..., :, None] * own[..., None, :]
        self.drifts = np.minimum(scale, 1) * drifts
        self.fixed = LEVEL_SD**2 + further**2 * own
        self.fixed += covariance(steps, chance_variance(chance, levels) / 12)
        # What each of the three variances multiplies.
        self.parts = [
            scale**2 * (covariance(steps, weights / 12) + covariance(passing, weights))
            for weights in np.moveaxis(level_weights(levels), -1, 0)
        ] + [own]
        self.log_shares = np.log(shares.ravel())
        clustered = dispersion(np.full(years, 12.0), CASES_PER_BITE)
        self.counts = Counts(counts[:, None], counts[:, None], clustered)
        self.curves: Curves | None = None

    def __call__(self, figures: Floats) -> tuple[float, Floats]:
        variances = np.exp(2 * figures[1:])
        parts = [variance * part for variance, part in zip(variances, self.parts, strict=True)]
        mean = self.centre + self.drifts @ (figures[0] - variances[:2] / 2)
        sweeps = 4 if self.curves else 8
        found = posterior(self.counts, mean, self.fixed + sum(parts), sweeps, self.curves)
        self.curves = found.curves

        by_kind = found.log_evidence + self.log_shares
        weights = softmax(by_kind, axis=1)
        # Rasmussen and Williams (2006), equation 5.27.
        to_covariance = found.pull[..., :, None] * found.pull[..., None, :] - found.narrowing
        to_covariance *= weights[..., None, None]
        to_drifts = np.einsum("sk,sky,skyl->l", weights, found.pull, self.drifts)
        to_deviations = np.array([(to_covariance * part).sum() for part in parts])
        to_deviations[:2] -= variances[:2] * to_drifts
        return float(np.sum(logsumexp(by_kind, axis=1))), np.append(to_drifts.sum(), to_deviations)


def _shared(counts: Floats) -> float:
    """The share of the variance of yearly changes that lies between years, not between sites."""
    changes = np.diff(np.log(counts + 0.5), axis=1)
    usable = (counts[:, :-1] >= _ENOUGH_CASES) & np.isfinite(changes)
    years = [own[kept] for own, kept in zip(changes.T, usable.T, strict=True) if kept.sum() > 2]
    if len(years) < 2:
        return BRAZIL.shared
    within = np.mean([own.var(ddof=1) for own in years])
    by_sampling = np.mean([own.var(ddof=1) / len(own) for own in years])
    between = max(float(np.var([own.mean() for own in years], ddof=1) - by_sampling), 0)
    share, seen = between / max(float(between + within), 1e-9), len(years) - 1
    return _rounded((seen * share + _YEARS_OF_PRIOR * BRAZIL.shared) / (seen + _YEARS_OF_PRIOR))


def _rounded(figure: float) -> float:
    return round(round(figure / _ROUNDING) * _ROUNDING, 2)
