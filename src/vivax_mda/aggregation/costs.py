"""A grid point's cost and harm, and what a plan needs to know of each of its draws."""

import math

import numpy as np

from vivax_mda.aggregation.estimates import Values
from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.basics.compute.confidence import clustered_mean, normal_mean
from vivax_mda.study.wording import phrases
from vivax_mda.tasks.definitions import PointTasks
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.tasks.pricing import SAMPLES, Rates, harm_of, prices_of
from vivax_mda.tasks.tally import EXTRAS, Tally, extra

HARM = "radical_cures_to_deficient"


def cost_and_harm(job: TableJob, point: PointTasks, tally: Tally, values: Values) -> Values:
    """`values` are the point's others. What needs a price that is not given is NaN."""
    if point.accounts is None:
        return {}
    found: Values = {}
    if harm := harm_of(point):
        found |= _mean_and_band(HARM, harm, tally)
    if point.accounts.is_priced:
        found |= {"cost": math.nan, "missing_prices": " ".join(point.accounts.unpriced)}
    if prices := prices_of(point):
        found |= _mean_and_band("cost", prices, tally)
        found["cost_lower"], found["cost_upper"] = _interval(prices, tally)
        if "illnesses_averted" in values:
            found |= _for_each_illness(prices, tally, values | found)
    if job.aim:
        found |= _by_draw(job, prices, tally, values["population"])
    return found


def price_notes(point: PointTasks) -> list[str]:
    unpriced = point.accounts.unpriced if point.accounts else ()
    return [phrases.no_price(unpriced)] if unpriced else []


def _means(tally: Tally, name: str, count: int) -> Floats:
    """The draws' means, over and over until there are so many."""
    return np.resize(tally.by_draw(name) / tally.by_draw("replicates"), count)


def _sampled(rates: Rates, tally: Tally) -> Floats:
    """Each draw in turn meets a sample of the rates."""
    count = len(tally.totals) * math.ceil(SAMPLES / len(tally.totals))
    return rates.sampled({name: _means(tally, extra(name), count) for name in EXTRAS}, range(count))


def _sums(rates: Rates, tally: Tally) -> Floats:
    return rates.expected({name: tally.by_draw(extra(name)) for name in EXTRAS})


def _band(name: str, samples: Floats) -> Values:
    low, high = np.quantile(samples, [0.05, 0.95], method="inverted_cdf")
    return {f"{name}_q05": float(low), f"{name}_q95": float(high)}


def _mean_and_band(name: str, rates: Rates, tally: Tally) -> Values:
    mean = _sums(rates, tally).sum() / tally.total("replicates")
    return {name: float(mean)} | _band(name, _sampled(rates, tally))


def _interval(prices: Rates, tally: Tally) -> tuple[float, float]:
    """Without draws, the errors of the parts are added, which can only overstate the whole's."""
    if len(tally.totals) > 1:
        _, lower, upper = clustered_mean(_sums(prices, tally), tally.by_draw("replicates"))
        return float(lower), float(upper)
    ends = {
        name: np.array(
            normal_mean(
                tally.total(extra(name)),
                tally.total(f"{extra(name)}_squared"),
                tally.total("replicates"),
            )
        )
        for name in EXTRAS
    }
    lower, upper = prices.expected(ends)
    return float(lower), float(upper)


def _for_each_illness(prices: Rates, tally: Tally, values: Values) -> Values:
    """Where money is spent and nothing is averted, an end of the range is infinite."""
    name = "cost_per_illness_averted"
    if not values["illnesses_averted"] > 0:
        return {name: math.nan}
    costs = _sampled(prices, tally)
    corners = _ratios(
        np.repeat([values["cost_lower"], values["cost_upper"]], 2),
        np.tile([values["illnesses_averted_lower"], values["illnesses_averted_upper"]], 2),
    )
    return {
        name: values["cost"] / values["illnesses_averted"],
        f"{name}_lower": float(corners.min()),
        f"{name}_upper": float(corners.max()),
        **_band(name, _ratios(costs, _means(tally, "illnesses_averted", len(costs)))),
    }


def _ratios(costs: Floats, averted: Floats) -> Floats:
    return np.divide(costs, averted, out=np.full(len(costs), math.inf), where=~(averted <= 0))


def _by_draw(job: TableJob, prices: Rates | None, tally: Tally, people: int) -> Values:
    """A draw that the site's data rule out, or that the point does not have, takes the mean."""

    def every_draw(name: str) -> Floats:
        means = np.full(job.common_draws, tally.total(name) / tally.total("replicates"))
        for draw, totals in tally.totals.items():
            if draw < len(means):
                means[draw] = totals[name] / totals["replicates"]
        return means

    assert job.aim
    gains = every_draw(GOALS[job.goal] if job.aim in {"sites", "people"} else job.aim)
    costs = np.full(job.common_draws, math.nan)
    if prices:
        costs = prices.sampled(
            {name: every_draw(extra(name)) for name in EXTRAS}, range(job.common_draws)
        )
    return {"cost_by_draw": costs, "aim_by_draw": gains * people if job.aim == "people" else gains}
