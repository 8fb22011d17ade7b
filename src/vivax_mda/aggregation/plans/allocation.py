"""One option for each site, within a budget.

Costs and gains are arrays by site and option. An option that a site cannot take costs NaN, and
every site can take one. A choice is the number of each site's option.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from vivax_mda.basics.compute.arrays import Floats

Choice = NDArray[np.intp]
_SCALE = 1e6  # The solver's tolerances are absolute, so costs and gains are brought to this size.
_ROUNDING = 1e-12


def total(values: Floats, choice: Choice) -> float:
    return float(values[np.arange(len(choice)), choice].sum())


def is_within(cost: float, budget: float) -> bool:
    return cost <= budget + _ROUNDING * abs(budget)


def cheapest(costs: Floats, gains: Floats) -> Choice:
    """Of options that cost the same, the one that gains most."""
    is_least = costs == np.nanmin(costs, axis=1, keepdims=True)
    return np.where(is_least, gains, -np.inf).argmax(axis=1)


def most_gainful(costs: Floats, gains: Floats) -> Choice:
    """Whatever it costs. Of options that gain the same, the cheapest."""
    return cheapest(np.where(np.isnan(costs), np.nan, -gains), -costs)


def best_within(costs: Floats, gains: Floats, budget: float) -> Choice | None:
    """The choice that gains most, or None if even the cheapest costs more than the budget."""
    least, most = cheapest(costs, gains), most_gainful(costs, gains)
    if not is_within(total(costs, least), budget):
        return None
    if is_within(total(costs, most), budget):
        return most
    # What is left to decide is which sites move up from their cheapest option, and to which.
    sites = np.arange(len(costs))
    spare = (budget - total(costs, least)) + _ROUNDING * abs(budget)
    more_cost, more_gain = costs - costs[sites, least, None], gains - gains[sites, least, None]
    is_open = (more_gain > 0) & (more_cost <= spare) & ~_is_dominated(costs, gains)
    site, option = np.nonzero(is_open)
    if not len(site):
        return least
    shares = _SCALE * more_cost[site, option] / spare
    worth = _SCALE * more_gain[site, option] / more_gain[site, option].max()
    one_each = LinearConstraint(csr_array((np.ones(len(site)), (site, np.arange(len(site))))), ub=1)
    constraints = [one_each, LinearConstraint(shares, ub=_SCALE)]
    while shares @ (taken := _minimise(-worth, constraints)) > _SCALE:
        # The solver's tolerance let it overspend, so that very plan is ruled out.
        constraints.append(LinearConstraint(taken.astype(float), ub=taken.sum() - 1))
    # Other plans may gain just as much, as when whole sites are counted. The cheapest is wanted.
    as_good = (1 - _ROUNDING) * (worth @ taken)
    thrifty = _minimise(shares, [one_each, LinearConstraint(worth, lb=as_good)])
    if worth @ thrifty >= as_good and shares @ thrifty < shares @ taken:
        taken = thrifty
    least[site[taken]] = option[taken]
    return least


def _is_dominated(costs: Floats, gains: Floats) -> NDArray[np.bool_]:
    """Whether another option of the site gains at least as much for less."""
    is_cheaper = costs[:, None, :] < costs[:, :, None]
    return np.any(is_cheaper & (gains[:, None, :] >= gains[:, :, None]), axis=2)


def _minimise(weights: Floats, constraints: list[LinearConstraint]) -> NDArray[np.bool_]:
    solved = milp(
        weights,
        constraints=constraints,
        integrality=1,
        bounds=Bounds(0, 1),
        # Presolving misjudges a plan that costs within a millionth of the budget.
        options={"mip_rel_gap": 0, "presolve": False},
    )
    if not solved.success:
        raise RuntimeError(f"the solver found no plan: {solved.message}")
    return solved.x > 0.5


def in_turn(costs: Floats, gains: Floats, budget: float, order: Iterable[int]) -> Choice:
    """Each site in turn takes the option that gains most, of those that are still affordable."""
    choice = cheapest(costs, gains)
    spent = total(costs, choice)
    for site in order:
        elsewhere = spent - costs[site, choice[site]]
        affordable = [is_within(elsewhere + cost, budget) for cost in costs[site]]
        affordable[choice[site]] = True
        own = np.where(affordable, costs[site], np.nan)
        choice[site] = most_gainful(own[None], gains[site, None])[0]
        spent = elsewhere + costs[site, choice[site]]
    return choice
