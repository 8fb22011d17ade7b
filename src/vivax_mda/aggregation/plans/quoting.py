"""What the plan and its rivals cost and achieve, in replicates that played no part in choosing."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from pydantic import TypeAdapter

from vivax_mda.aggregation.costs import HARM
from vivax_mda.aggregation.plans.choosing import Decision, Purchase, Step, Strategy, by_site
from vivax_mda.aggregation.reading import goal_of
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.confidence import (
    Estimate,
    at_most,
    centred_on,
    clustered_mean,
    clustered_share,
)
from vivax_mda.study.wording.phrases import money

# What the plan's shards keep of each replicate, in this order.
MEASURES = ("cost", "sampled_cost", "illnesses_averted", "infections_averted", "sites", HARM)
_TOTALS = ("cost", "illnesses_averted", "infections_averted", "sites", "people", HARM)


class Amount(NamedTuple):
    """A total over the sites. The rest are its 5%, 50% and 95% points over fresh replicates."""

    mean: float
    low: float | None = None
    median: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Achievement:
    strategy: Strategy
    totals: dict[str, Amount]  # `sites` and `people` are those that meet the goal
    goal_everywhere: Estimate | None = None
    plans_lead: Estimate | None = None  # over this strategy, in what is maximised


@dataclass(frozen=True)
class SitePlan:
    site: str
    option: str | None  # None if it was not simulated, or if there is no plan
    is_fixed: bool
    survives: float | None
    budgeted_cost: float | None
    means: dict[str, float]  # of the fresh replicates; `sites` is the probability of the goal
    note: str


@dataclass(frozen=True)
class Quote:
    made_from: str
    budget: float
    aim: str
    replicates: int
    is_linked: bool
    options: list[str]
    sites: list[SitePlan]
    achievements: list[Achievement]  # the plan's first, if there is one
    purchases: list[Purchase]
    smallest_step: Step | None

    @property
    def plan(self) -> Achievement | None:
        return next((each for each in self.achievements if each.strategy.kind == "plan"), None)

    def shortfall(self, currency: str) -> str:
        """Sentences, if the budget is too small to be of any use."""
        budget = f"The budget of {money(self.budget, currency, None)}"
        if not self.purchases:
            return "There is no plan, since no site could be simulated."
        if self.plan is None:
            least = money(math.ceil(self.purchases[0].cost), currency, None)
            fixed = " with the sites that are fixed" if any(s.is_fixed for s in self.sites) else ""
            return (
                f"{budget} is too small for any plan: the cheapest{fixed} costs {least}. Raise the "
                "budget, or let sites take an option that costs nothing, such as `current care:`."
            )
        if (step := self.smallest_step) is None:
            return ""
        site, cost = self.sites[step.site].site or "this place", math.ceil(step.cost)
        beyond = " beyond the cheapest plan" if self.plan.strategy.cost else ""
        return (
            f"{budget} is too small to buy anything{beyond}. The cheapest step that helps is "
            f"{self.options[step.option]} at {site}, for {money(cost, currency, None)}."
        )


def read_quote(path: Path | str) -> Quote:
    return TypeAdapter(Quote).validate_json(Path(path).read_bytes())


class FreshRuns:
    """Sums over the sites, for each strategy that is run afresh and each replicate.

    `precision` gives some sites more replicates than others. Means use them all, and ranges and
    intervals those that every site has.
    """

    def __init__(self, decision: Decision, sizes: list[int]) -> None:
        self.strategies = [each for each in decision.strategies if each.is_run_afresh]
        self.sizes = np.array(sizes)  # the replicates of each draw
        shape = len(self.strategies), sum(sizes)
        self.sums = {name: np.zeros(shape) for name in (*MEASURES, "people")}
        self.means = {name: np.zeros(len(self.strategies)) for name in self.sums}
        self.least_chances = np.ones(len(self.strategies))  # of the goal, at any site
        self.plan_means: dict[int, dict[str, float]] = {}  # by site

    def add_site(self, site: int, runs: Floats, people: float) -> None:
        """`runs` is by strategy, measure and replicate. It is NaN in draws that are ruled out."""
        ran = ~np.isnan(runs[0, MEASURES.index("sites")])
        # The other sites' runs in such a draw still count, beside this site's in another draw.
        runs = runs.astype(float)
        runs[..., ~ran] = runs[..., np.resize(np.flatnonzero(ran), (~ran).sum())]
        own = dict(zip(MEASURES, runs.swapaxes(0, 1), strict=True))
        for name, values in (own | {"people": people * own["sites"]}).items():
            self.sums[name] += values[:, : self.sizes.sum()]
            self.means[name] += values.mean(axis=1)
        self.least_chances = np.minimum(self.least_chances, own["sites"].mean(axis=1))
        means = {name: float(own[name][0].mean()) for name in _TOTALS if name in own}
        self.plan_means[site] = {name: mean for name, mean in means.items() if not math.isnan(mean)}

    def achievement(self, strategy: Strategy, aim: str) -> Achievement:
        row = self.strategies.index(strategy)
        totals = {}
        for name in _TOTALS:
            values = self.sums[name][row]
            spread = self.sums["sampled_cost"][row] if name == "cost" else values
            if not np.isnan(values).any():
                points = np.quantile(spread, [0.05, 0.5, 0.95], method="inverted_cdf").tolist()
                totals[name] = Amount(float(self.means[name][row]), *points)
        everywhere = self.sums["sites"][row] == len(self.plan_means)
        if len(self.sizes) < 2:  # One draw gives no interval.
            return Achievement(strategy, totals)
        chance = everywhere.mean(), *clustered_share(self._by_draw(everywhere), self.sizes)
        leads = self._by_draw(self.sums[aim][0] - self.sums[aim][row])
        lead = centred_on(
            self.means[aim][0] - self.means[aim][row], clustered_mean(leads, self.sizes)
        )
        return Achievement(
            strategy,
            totals,
            at_most(self.least_chances[row], chance),
            lead,
        )

    def _by_draw(self, values: Floats) -> Floats:
        return np.add.reduceat(values.astype(float), self.sizes.cumsum() - self.sizes)


def achievements_of(
    table: xr.Dataset, decision: Decision, fresh: FreshRuns, aim: str
) -> list[Achievement]:
    return [
        fresh.achievement(each, aim) if each.is_run_afresh else _from_table(by_site(table), each)
        for each in decision.strategies
    ]


def _from_table(table: xr.Dataset, strategy: Strategy) -> Achievement:
    """Nothing was selected in giving one option to all, so these means are not flattered."""
    sites = [site for site, option in enumerate(strategy.options) if option is not None]
    part = table.isel(site=sites, option=strategy.option)
    part = part.assign(sites=part[goal_of(table)], people=part[goal_of(table)] * part["population"])
    sums = {name: float(part[name].values.sum()) for name in _TOTALS if name in part}
    return Achievement(
        strategy, {name: Amount(mean) for name, mean in sums.items() if not math.isnan(mean)}
    )


def site_plans(
    table: xr.Dataset, decision: Decision, fresh: FreshRuns, fixed: dict[str, str]
) -> list[SitePlan]:
    table, plans = by_site(table), []
    names, options = table["site"].values.tolist(), table["option"].values.tolist()
    chosen = fresh.strategies[0].options if fresh.strategies else [None] * len(names)
    poor_fit = table["poor_fit"].values if "poor_fit" in table else np.zeros((len(names), 1))
    for site, (name, option) in enumerate(zip(names, chosen, strict=True)):
        note = ""
        if not table["replicates"].values[site].any():
            note = table["note"].values[site, 0]
        elif option is None:
            note = "The budget is too small for any plan."
        elif (poor_fit[site] == 1).any():
            note = "The model fits this site's data poorly, so its figures are doubtful."
        plans.append(
            SitePlan(
                site=name,
                option=None if option is None else options[option],
                is_fixed=name in fixed,
                survives=decision.survives[site],
                budgeted_cost=None if option is None else table["cost"].values[site, option].item(),
                means=fresh.plan_means.get(site, {}),
                note=note,
            )
        )
    return plans
