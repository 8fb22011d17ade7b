"""Turn what a campaign used into money and harm, for many samples of the prices' ranges."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.ranges import Range
from vivax_mda.fitting.levels import levels
from vivax_mda.model.mechanisms import USES
from vivax_mda.model.mechanisms.screening import RADICAL_CURES
from vivax_mda.study.accounts import TERMS, Accounts, price_term
from vivax_mda.tasks.definitions import PointTasks

SAMPLES = 256  # of each range. The mean of so many evenly spread ones is within 1% of the true one.


@dataclass(frozen=True)
class Rates:
    """What each unit of some counters adds to a total, in each sample."""

    by_counter: dict[str, Floats]

    def expected(self, amounts: Mapping[str, Floats]) -> Floats:
        """At the mean of each rate."""
        return sum(
            (rate.mean() * amounts[counter] for counter, rate in self.by_counter.items()),
            np.zeros_like(amounts[RADICAL_CURES], float),
        )

    def sampled(self, amounts: Mapping[str, Floats], numbers: range) -> Floats:
        """Each amount meets the sample of its number, which is the same one at every site."""
        chosen = np.array(numbers) % SAMPLES
        return sum(
            (rate[chosen] * amounts[counter] for counter, rate in self.by_counter.items()),
            np.zeros(len(chosen)),
        )


def prices_of(point: PointTasks) -> Rates | None:
    """None if the study has no prices, or lacks one that this point needs."""
    accounts = point.accounts
    if not accounts or not accounts.is_priced or accounts.unpriced:
        return None
    return Rates(
        {
            use.counter: _samples(point, accounts, price_term(price))
            for price, use in USES.items()
            if price_term(price) in accounts.terms
        }
    )


def harm_of(point: PointTasks) -> Rates | None:
    """Of those who pass screening, the share who are deficient. None if that is not given."""
    accounts = point.accounts
    if not accounts or "g6pd_deficiency" not in accounts.terms:
        return None
    deficient = _samples(point, accounts, "g6pd_deficiency")
    found = deficient * _samples(point, accounts, "g6pd_sensitivity")
    return Rates({RADICAL_CURES: (deficient - found) / np.maximum(1 - found, 1e-12)})


def _samples(point: PointTasks, accounts: Accounts, term: str) -> Floats:
    if not isinstance(value := accounts.terms[term], Range):
        return np.full(SAMPLES, value)
    site_seed = point.ensemble.seed if term in accounts.sites_own else None
    return _samples_of_range(term, value, point.ensemble.study_seed, site_seed)


@lru_cache(256)
def _samples_of_range(term: str, bounds: Range, seed: int, site_seed: int | None) -> Floats:
    shares = levels(term, np.arange(SAMPLES), seed, site_seed).tolist()
    return np.array([bounds.quantile(each, TERMS[term]) for each in shares])
