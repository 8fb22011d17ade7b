"""95% intervals for shares of replicates."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

_Z = NormalDist().inv_cdf(0.975)


def wilson(successes: Any, trials: Any) -> tuple[Any, Any]:
    centre = successes + _Z**2 / 2
    reach = _Z * np.sqrt(successes * (1 - successes / trials) + _Z**2 / 4)
    lower, upper = (centre - reach) / (trials + _Z**2), (centre + reach) / (trials + _Z**2)
    return np.where(successes == 0, 0.0, lower), np.where(successes == trials, 1.0, upper)


def interval_names(name: str) -> tuple[str, str, str]:
    """What results call an estimate and the two ends of its interval."""
    return name, f"{name}_lower", f"{name}_upper"


def named_share(name: str, successes: Any, trials: int) -> dict[str, Any]:
    values = (successes / trials, *wilson(successes, trials))
    return dict(zip(interval_names(name), values, strict=True))


def paired_difference(only_first: int, only_second: int, pairs: int) -> tuple[float, float, float]:
    """The difference of two shares in the same replicates, and its interval.

    This is Wald's interval with half a pair added to each cell (Agresti and Min 2005).
    """
    net, total = only_first - only_second, pairs + 2
    reach = _Z * math.sqrt(only_first + only_second + 1 - net**2 / total)
    return net / pairs, max((net - reach) / total, -1.0), min((net + reach) / total, 1.0)
