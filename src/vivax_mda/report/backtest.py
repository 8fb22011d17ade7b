"""A backtest's page. Its words are in `templates/backtest.html`."""

import math
from typing import NamedTuple

import numpy as np

from vivax_mda.aggregation.backtest import Hindsight
from vivax_mda.aggregation.scores import got_there
from vivax_mda.basics.dates import year_and_fraction
from vivax_mda.report.fans import Fan, FanChart, PastYear
from vivax_mda.report.page import environment


class TestedSite(NamedTuple):
    name: str
    p_no_case: float
    got_there: bool
    years_inside: int
    is_scored: bool
    has_poor_fit: bool
    chart: FanChart


def backtest_page(hindsight: Hindsight) -> str:
    result = hindsight.result()
    shown = hindsight.is_scored if result.scored else hindsight.is_compared
    forecasts, observed = hindsight.model.at(shown), hindsight.observed[shown]
    points = np.stack([forecasts.quantiles[1], observed, forecasts.hold(observed)], axis=2)
    is_missed = hindsight.is_in_range & ~hindsight.is_forecast
    template = environment().get_template("backtest.html")
    return template.render(
        job=hindsight.job,
        result=result,
        points_by_year=points.swapaxes(0, 1).tolist(),
        highest=float(points.max(initial=1)),
        sites=[_site(hindsight, site) for site in np.flatnonzero(hindsight.is_compared).tolist()],
        unreached=[
            (hindsight.sites[site], hindsight.notes[site]) for site in np.flatnonzero(is_missed)
        ],
        not_forecast=int((~hindsight.is_forecast).sum()),
        incomplete=int((hindsight.is_forecast & ~hindsight.is_compared).sum()),
    )


def _site(hindsight: Hindsight, site: int) -> TestedSite:
    start = year_and_fraction(hindsight.job.start_date)
    past, observed = hindsight.past[site].tolist(), hindsight.observed[site]
    years = enumerate([*past, *observed.tolist()], -len(past))
    low, median, high = hindsight.model.quantiles[:, site].tolist()
    return TestedSite(
        name=hindsight.sites[site],
        p_no_case=float(hindsight.model.p_no_case[site]),
        got_there=bool(got_there(observed)),
        years_inside=int(((low <= observed) & (observed <= high)).sum()),
        is_scored=hindsight.sites[site] in hindsight.job.scored,
        has_poor_fit=bool(hindsight.poor_fit[site] == 1),
        chart=FanChart(
            start=start,
            past=[
                PastYear(start + year + 0.5, cases, True)
                for year, cases in years
                if math.isfinite(cases)
            ],
            knows_imports=hindsight.job.are_local,
            fans=[Fan(campaign=0, low=low, median=median, high=high)],
        ),
    )
