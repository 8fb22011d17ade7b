"""95% intervals for means over replicates, which may be clustered in draws."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.strata import scatter_of

Estimate = tuple[float, float, float]  # a value, and the ends of its interval
_Z = NormalDist().inv_cdf(0.975)


def wilson(successes: Any, trials: Any) -> tuple[Any, Any]:
    centre = successes + _Z**2 / 2
    reach = _Z * np.sqrt(successes * (1 - successes / trials) + _Z**2 / 4)
    lower, upper = (centre - reach) / (trials + _Z**2), (centre + reach) / (trials + _Z**2)
    return np.where(successes == 0, 0.0, lower), np.where(successes == trials, 1.0, upper)


def interval_names(name: str) -> tuple[str, str, str]:
    """What results call an estimate and the two ends of its interval."""
    return name, f"{name}_lower", f"{name}_upper"


def normal_mean(total: float, squares: int, count: int) -> tuple[float, float]:
    """The ends of the interval of a mean, from the sum of the values and of their squares."""
    if count < 2:
        return math.nan, math.nan
    variance = max(squares - total * total / count, 0) / (count - 1)
    reach = _students_t(count - 1) * math.sqrt(variance / count)
    return total / count - reach, total / count + reach


def _students_t(freedom: int) -> float:
    """The 97.5% point."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(freedom, 0.975))


def clustered_mean(sums: Any, sizes: Any, levels: Floats | None = None) -> tuple[Any, Any, Any]:
    """A mean and its interval, from the sums of clusters. Those lie along the first axis.

    Without the `levels` of their inputs, the clusters count as independent, which errs wide.
    """
    mean = sums.sum(axis=0) / sizes.sum()
    scatter = scatter_of(sums - np.multiply.outer(sizes, mean), levels)
    reach = _students_t(scatter.freedom) * np.sqrt(scatter.variance) / sizes.sum()
    return mean, mean - reach, mean + reach


def centred_on(mean: float, rougher: Estimate) -> Estimate:
    """A mean of more replicates, with the interval of some of them, which is then wide enough."""
    centre, lower, upper = rougher
    return float(mean), float(mean - (centre - lower)), float(mean + (upper - centre))


def at_most(most: float, rougher: Estimate) -> Estimate:
    """All sites cannot meet a goal more often than one does, as more replicates may have shown."""
    value, lower, upper = map(float, rougher)
    return min(value, float(most)), min(lower, float(most)), upper


def clustered_share(successes: Any, sizes: Any, levels: Floats | None = None) -> tuple[Any, Any]:
    """Wilson's interval at the effective number of trials (Korn and Graubard 1998).

    If all trials agree, nothing shows that a cluster is worth more than one of them.
    """
    share, _, upper = clustered_mean(successes, sizes, levels)
    effective = share * (1 - share) * (_Z / np.maximum(upper - share, 1e-12)) ** 2
    # With few successes or failures, one more cluster that differed would show most of them.
    rarer = np.minimum(share, 1 - share) * sizes.sum()
    trials = np.clip(effective, 1, np.minimum(len(sizes) * (1 + rarer / 2), sizes.sum()))
    trials = np.where(rarer == 0, len(sizes), trials)
    return wilson(share * trials, trials)


def clustered_difference(differences: Any, sizes: Any) -> Estimate:
    """Of two shares in the same clusters. It is never surer than if no pair had differed."""
    if len(sizes) < 2:
        return float(differences.sum() / max(sizes.sum(), 1)), -1.0, 1.0
    mean, _, upper = clustered_mean(differences, sizes)
    reach = max(upper - mean, paired_difference(0, 0, int(sizes.sum()))[2])
    return float(mean), float(max(mean - reach, -1)), float(min(mean + reach, 1))


def unpaired_difference(first: Estimate, second: Estimate) -> Estimate:
    """The difference of two independent shares, from their own intervals (Newcombe 1998)."""
    (ours, our_lower, our_upper), (theirs, their_lower, their_upper) = first, second
    difference = ours - theirs
    return (
        difference,
        difference - math.hypot(ours - our_lower, their_upper - theirs),
        difference + math.hypot(our_upper - ours, theirs - their_lower),
    )


def paired_difference(only_first: int, only_second: int, pairs: int) -> Estimate:
    """The difference of two shares in the same replicates, and its interval.

    This is Wald's interval with half a pair added to each cell (Agresti and Min 2005).
    """
    net, total = only_first - only_second, pairs + 2
    reach = _Z * math.sqrt(only_first + only_second + 1 - net**2 / total)
    return net / pairs, max((net - reach) / total, -1.0), min((net + reach) / total, 1.0)
