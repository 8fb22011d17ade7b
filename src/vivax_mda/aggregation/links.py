"""What linked sites achieve as a whole, and the cases that they send each other."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vivax_mda.aggregation.estimates import Values, share_interval
from vivax_mda.basics.compute.confidence import (
    Estimate,
    at_most,
    centred_on,
    clustered_difference,
    clustered_mean,
    interval_names,
    paired_difference,
)
from vivax_mda.tasks.definitions import PointTasks
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.tasks.linked_sums import NOT_RUN, OUTSIDE, LinkedResults, merged_run

MAIN_ORIGINS = 5
Ints = NDArray[np.integer[Any]]


def add_links(job: TableJob, rows: list[Values]) -> list[Values]:
    """Add to each site's rows. Returns a row for the whole at each value of the other axes."""
    if not any(isinstance(point, PointTasks) and point.ensemble.link for point in job.points):
        return []
    columns = len(rows) // len(dict(job.axes)["site"])  # Sites are the first axis.
    return [
        _add_to_column(job, job.points[column::columns], rows[column::columns])
        for column in range(columns)
    ]


def _add_to_column(job: TableJob, points: Sequence[PointTasks | str], rows: list[Values]) -> Values:
    results: dict[str, LinkedResults] = {}
    simulated: dict[str, Values] = {}
    for point, row in zip(points, rows, strict=True):
        if (
            isinstance(point, PointTasks)
            and (link := point.ensemble.link)
            and row.get("replicates")
        ):
            if link.site not in results:
                results |= merged_run(link.run, job.stored[point.ensemble.key], job.goal)
            simulated[link.site] = row
    if not simulated:
        return {}
    results = {site: results[site] for site in simulated}
    for site, row in simulated.items():
        row |= _if_closed(results[site])
    if any("p_no_local_case" in row for row in simulated.values()):  # Cases are reported.
        _add_flows(results, simulated)
    return _whole([*results.values()])


def _if_closed(site: LinkedResults) -> Values:
    paired = site.goal_met_if_closed != NOT_RUN
    if not paired.any():  # The site could not be reached in any of the draws that were rerun.
        return {}
    gain = _paired_gain(site.goal_met_if_closed[paired], site.goal_met[paired], site.draws[paired])
    gain = _possible(gain, _filled(site.goal_met).mean())
    averted = site.local_cases_from_outside[paired].mean()
    return _named("gain_if_closed", gain) | {"local_cases_averted_if_closed": averted}


def _add_flows(results: Mapping[str, LinkedResults], rows: dict[str, Values]) -> None:
    exported: Counter[str] = Counter()
    for site, row in rows.items():
        own = results[site]
        cases = {name: total / row["replicates"] for name, total in own.imported_cases.items()}
        within = Counter({name: cases[name] for name in cases if name in rows and cases[name]})
        exported.update(within)
        main = within.most_common(MAIN_ORIGINS)
        row |= {
            "cases_imported": sum(cases.values()),
            "cases_from_outside": sum(cases[n] for n in cases if n == OUTSIDE or n not in rows),
            "main_origin": [name for name, _ in main],
            "cases_from_origin": [count for _, count in main],
        }
    for site, row in rows.items():
        row["cases_exported"] = float(exported[site])


def _whole(all_runs: Sequence[LinkedResults]) -> Values:
    """`precision` gives some groups more replicates than others. These are the ones all have."""
    draws = min((site.draws for site in all_runs), key=len)
    sites = [site.first(len(draws)) for site in all_runs]
    chances = [_filled(site.goal_met).mean() for site in all_runs]
    paired = np.any([site.goal_met_if_closed != NOT_RUN for site in sites], axis=0)
    met = np.array([_filled(site.goal_met) for site in sites])
    # Both of a pair are filled from the same replicate.
    closed = np.array([_filled(site.goal_met_if_closed[paired]) for site in sites])
    opened = np.array([_filled(site.goal_met[paired]) for site in sites])
    everywhere, sizes = _by_draw(met.all(axis=0), draws)
    chance = everywhere.sum() / sizes.sum(), *share_interval(everywhere, sizes)
    chance = at_most(min(chances), chance)
    gain = _paired_gain(closed.all(axis=0), opened.all(axis=0), draws[paired])
    at_goal = centred_on(sum(chances), _mean(met.sum(axis=0), draws))
    more_sites = _mean(closed.sum(axis=0) - opened.sum(axis=0), draws[paired])
    return (
        _named("p_goal_everywhere", chance)
        | _named("sites_at_goal", _within(at_goal, 0, len(sites)))
        | _named("gain_everywhere_if_closed", _possible(gain, chance[0]))
        | _named("more_sites_if_closed", _within(more_sites, -len(sites), len(sites)))
    )


def _filled(met: Ints) -> Ints:
    """In a draw that a site cannot reach, its fate is taken from its other replicates.

    Leaving the site out would make the goal look easier to meet everywhere than it is there.
    """
    filled, missing = met.copy(), met == NOT_RUN
    filled[missing] = np.resize(met[~missing], missing.sum())
    return filled


def _by_draw(values: Any, draws: Ints) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The sum and the number of each draw's values."""
    _, draw_of = np.unique(draws, return_inverse=True)
    return np.bincount(draw_of, values).astype(float), np.bincount(draw_of).astype(float)


def _paired_gain(ours: Any, theirs: Any, draws: Ints) -> Estimate:
    differences = ours.astype(int) - theirs
    sums, sizes = _by_draw(differences, draws)
    if len(sizes) > 1:
        return clustered_difference(sums, sizes)
    return paired_difference(int((differences > 0).sum()), int((differences < 0).sum()), len(draws))


def _possible(gain: Estimate, chance: float) -> Estimate:
    """Few replicates are rerun, so their gain could otherwise carry the chance past 0 or 1."""
    value, lower, upper = gain
    value = min(max(value, -chance), 1 - chance)
    return value, min(lower, value), max(upper, value)


def _mean(values: Ints, draws: Ints) -> Estimate:
    if len(values) == 1:
        return float(values[0]), -math.inf, math.inf
    # With a single draw, the replicates are independent.
    clusters = draws if draws.min() < draws.max() else np.arange(len(values))
    return clustered_mean(*_by_draw(values, clusters))


def _within(estimate: Estimate, least: int, most: int) -> Estimate:
    mean, lower, upper = estimate
    return mean, max(lower, least), min(upper, most)


def _named(name: str, estimate: Sequence[Any]) -> Values:
    return dict(zip(interval_names(name), map(float, estimate), strict=True))
