"""A backtest is a study of the table's past: current care, forecast over years that are hidden."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.basics.settings import Acts
from vivax_mda.model.scenario import KEYS, layered
from vivax_mda.study.backtest_keys import MOST_HIDDEN_YEARS, BacktestKeys
from vivax_mda.study.definition import Backtest, Point
from vivax_mda.study.grid import Grid
from vivax_mda.study.links.table import LinksTable
from vivax_mda.study.options import Options
from vivax_mda.study.sites.table import SitesTable
from vivax_mda.study.sites.yearly import yearly_cases
from vivax_mda.study.wording.phrases import counted, first_few

YEARS_TO_FIT = 4  # Fewer years are hidden, rather than leave fewer than these.
# Places with none have got there already, and those with more hardly can within six years.
FEWEST_SCORED_CASES, MOST_SCORED_CASES = 1, 299
_NOT_SCORED = "Not simulated, since only the scored sites were asked for."


def backtest_of(keys: BacktestKeys, table: SitesTable | None, titles: list[str]) -> Backtest:
    """Choose the hidden years, and keep the whole table's counts apart from all that is fitted."""
    if table is None:
        raise InputError("got no sites, expected a table with each site's cases by year or month")
    if keys.experiment is not None and keys.experiment not in titles:
        raise InputError(
            f"experiment: got {keys.experiment!r}, expected one of {first_few(titles)}"
        )
    cases = yearly_cases(table)
    if len(cases.years) < 2:
        raise InputError(
            f"got {counted(len(cases.years), 'whole year')} of cases in "
            f"{table.table.header.place}, expected at least 2: one to fit and one to hide"
        )
    first, last = cases.years[0], cases.years[-1]
    if keys.first_year is None:
        spare = min(max(last - first + 1 - YEARS_TO_FIT, 1), MOST_HIDDEN_YEARS)
        start = last + 1 - (keys.years or spare)
        if start <= first:
            raise InputError(
                f"years: got {keys.years}, expected at most {last - first}, since the table's "
                f"whole years run from {first} to {last} and one must be left to fit"
            )
    else:
        start = keys.first_year
        if not first < start <= last:
            raise InputError(f"first_year: got {start}, expected a year from {first + 1} to {last}")
    years = keys.years or min(last + 1 - start, MOST_HIDDEN_YEARS)
    if start + years - 1 > last:
        raise InputError(
            f"years: got {years} from {start}, expected at most {last + 1 - start}, "
            f"since the table's last whole year is {last}"
        )
    return Backtest(
        experiment=keys.experiment or titles[0],
        start_date=date(start, cases.first_month + 1, 1),
        years=years,
        scored_only=keys.scored_only,
        whole_table=table,
        cases=cases,
    )


def check_links(backtest: Backtest, links: LinksTable, notices: list[str]) -> None:
    """Links with years are used only up to the start, which is that of the hidden years."""
    if not links.has_years:
        raise InputError(
            f"{links.path}: got links with no years, which may count cases of the hidden ones; "
            "expected a column of years, or a study without links for the backtest"
        )
    if backtest.scored_only:
        notices.append(
            "Only the scored sites are simulated, so the largest sources count as outside the "
            "table, and the links are not fully tested."
        )


def current_care(grid: Grid) -> dict[str, Any]:
    """All that an experiment says which a backtest puts to the test."""
    keys = _without_measures(layered(grid.base, grid.own))
    for name in ("burn_in_years", "follow_up_days"):
        keys.pop(name, None)
    return {
        "scenario": keys,
        "over_sites": sorted(keys.keys() & grid.own),
        "fit_years": grid.options.fit_years,
    }


def forecast_grid(grid: Grid, backtest: Backtest) -> Grid:
    """One point for each site, with no campaign, from the first hidden year to the last."""
    options = Options(
        replicates=grid.options.replicates,
        precision=grid.options.precision,
        max_replicates=grid.options.max_replicates,
        draws=grid.options.draws,
        fit_years=grid.options.fit_years,
        goal="no_local_case",
        rounds=0,
        bands=False,
        record_every=30,
    )
    sites = {
        name: replace(site, keys=_without_measures(site.keys))
        for name, site in grid.sites.items()
        if site.periods
    }
    clock = {"burn_in_years": 0, "follow_up_days": YEAR * backtest.years}
    return replace(
        grid,
        options=options,
        base=_without_measures(grid.base),
        sites=sites,
        own=_without_measures(grid.own) | clock,
        axes={"site": [*sites]},
        choices={},
        schedules=[],
        start_date=backtest.start_date,
    )


def forecast_points(grid: Grid, backtest: Backtest, problems: list[str]) -> list[Point]:
    """A site that is not simulated keeps its observations, which still inform the others' fits."""
    points = grid.points(problems, [])  # Its notices are about campaigns.
    if backtest.scored_only:
        points = [
            point
            if point.scenario is None or is_scored(backtest, point.site or "")
            else replace(point, scenario=None, absence=_NOT_SCORED)
            for point in points
        ]
    if not problems and not any(point.scenario for point in points):
        wanted = f"{FEWEST_SCORED_CASES} to {MOST_SCORED_CASES} " if backtest.scored_only else ""
        problems.append(
            f"{grid.place}: got no site to forecast from {backtest.start_date.year}, expected "
            f"one with its people and {wanted}cases in the year before"
        )
    return points


def is_scored(backtest: Backtest, site: str) -> bool:
    last_count = backtest.cases.by_site.get(site, {}).get(backtest.start_date.year - 1, 0)
    return FEWEST_SCORED_CASES <= last_count <= MOST_SCORED_CASES


def _without_measures(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of rounds stay: no round is given, and routine care uses some of them."""
    return {
        name: value
        for name, value in keys.items()
        if name not in KEYS or KEYS[name].acts != Acts.IN_CAMPAIGN
    }
