"""From an experiment's table to its plan, and to the strategies that it is set beside."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from vivax_mda.aggregation.plans.allocation import (
    Choice,
    best_within,
    cheapest,
    in_turn,
    is_within,
    most_gainful,
    total,
)
from vivax_mda.aggregation.reading import goal_of
from vivax_mda.basics.compute.arrays import Floats

T = TypeVar("T")
_BUDGETS = 20  # steps from nothing to everything


@dataclass(frozen=True)
class Strategy:
    kind: Literal["plan", "most_cases_first", "everywhere"]
    options: list[int | None]  # for each site of the table; None where it was not simulated
    cost: float | None  # by the table; None if a price is missing
    is_run_afresh: bool
    option: int | None = None  # the one that is given everywhere


class Purchase(NamedTuple):
    """What the best plan within some budget costs and gains, by the table."""

    budget: float
    cost: float
    gain: float


class Step(NamedTuple):
    """A move of one site up from its cheapest option."""

    site: int
    option: int
    cost: float


@dataclass(frozen=True)
class Decision:
    strategies: list[Strategy]  # the plan first, if the budget allows one
    survives: list[float | None]  # for each site, the share of draws whose own plan agrees
    purchases: list[Purchase]  # from the cheapest plan to the one that gains most
    smallest_step: Step | None  # the cheapest thing that is of any use, if it is out of reach


def by_site(table: xr.Dataset) -> xr.Dataset:
    """An experiment with no sites table is of one site, which has no name."""
    table = table if "site" in table.dims else table.expand_dims(site=[""])
    return table.transpose("site", "option", ...)


def _cases_today(table: xr.Dataset) -> xr.DataArray:
    """Reported cases a year, or people infected where none are reported."""
    if (table["equilibrium_incidence"] > 0).any():
        return table["equilibrium_incidence"] * table["population"] / 1000
    return table["equilibrium_prevalence"] * table["population"]


def _gains_of(table: xr.Dataset, aim: str) -> Floats:
    if aim == "people":
        return (table[goal_of(table)] * table["population"]).values
    return table[goal_of(table) if aim == "sites" else aim].values


def decide(table: xr.Dataset, budget: float, aim: str, fixed: dict[str, str]) -> Decision:
    table = by_site(table)
    names, options = table["site"].values.tolist(), table["option"].values.tolist()
    if "cost" not in table:  # Nothing was simulated.
        return Decision([], [None] * len(names), [], None)
    allowed = np.array([[fixed.get(site, each) == each for each in options] for site in names])
    sites = np.flatnonzero((allowed & table["cost"].notnull().values).any(axis=1))
    table, allowed = table.isel(site=sites), allowed[sites]
    costs, gains = np.where(allowed, table["cost"].values, np.nan), _gains_of(table, aim)

    def for_all_sites(values: list[T]) -> list[T | None]:
        known = dict(zip(sites.tolist(), values, strict=True))
        return [known.get(site) for site in range(len(names))]

    strategies = []
    survives: list[float | None] = [None] * len(names)
    if (plan := best_within(costs, gains, budget)) is not None:
        order = np.argsort(-_cases_today(table).max("option").values, kind="stable")
        usual = in_turn(costs, gains, budget, order.tolist())
        strategies = [
            Strategy("plan", for_all_sites(plan.tolist()), total(costs, plan), True),
            Strategy("most_cases_first", for_all_sites(usual.tolist()), total(costs, usual), True),
        ]
        survives = for_all_sites(_survival(table, allowed, budget, plan).tolist())
    for option, cost in enumerate(table["cost"].values.sum(axis=0).tolist()):
        # What cannot be afforded is only shown, so the table's own runs of it will do.
        afresh = plan is not None and is_within(cost, budget)
        everywhere = for_all_sites([option] * len(sites))
        known = None if math.isnan(cost) else cost
        strategies.append(Strategy("everywhere", everywhere, known, afresh, option))
    step = _smallest_step(costs, gains, budget)
    return Decision(
        strategies,
        survives,
        _purchases(costs, gains, budget),
        step and step._replace(site=int(sites[step.site])),
    )


def _survival(table: xr.Dataset, allowed: NDArray[np.bool_], budget: float, plan: Choice) -> Floats:
    """Where a draw's prices allow no plan, the cheapest stands for it."""
    costs = np.where(allowed[..., None], table["cost_by_draw"].values, np.nan)
    gains, agreements = table["aim_by_draw"].values, []
    for draw in range(table.sizes["draw"]):
        own = best_within(costs[..., draw], gains[..., draw], budget)
        own = cheapest(costs[..., draw], gains[..., draw]) if own is None else own
        agreements.append(own == plan)
    return np.mean(agreements, axis=0)


def _purchases(costs: Floats, gains: Floats, budget: float) -> list[Purchase]:
    """The steps are smaller at first, where a little money buys most."""
    least, most = (total(costs, choose(costs, gains)) for choose in (cheapest, most_gainful))
    first = min(max(least, 0), most)
    budgets = {*(first + (most - first) * (np.arange(_BUDGETS) / _BUDGETS) ** 2), most}
    purchases = []
    for each in sorted(budgets | {budget} if budget < most else budgets):
        if (choice := best_within(costs, gains, each)) is not None:
            purchases.append(Purchase(float(each), total(costs, choice), total(gains, choice)))
    return purchases


def _smallest_step(costs: Floats, gains: Floats, budget: float) -> Step | None:
    least, sites = cheapest(costs, gains), np.arange(len(costs))
    is_useful = gains > gains[sites, least, None]
    more = np.where(is_useful, costs - costs[sites, least, None], np.nan)
    if np.isnan(more).all() or is_within(total(costs, least) + np.nanmin(more), budget):
        return None
    site, option = np.unravel_index(np.nanargmin(more), more.shape)
    return Step(int(site), int(option), float(more[site, option]))
