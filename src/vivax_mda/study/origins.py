"""From the cases of the years that are fitted to each site's origins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

from vivax_mda.basics.dates import month_number
from vivax_mda.basics.ranges import Range, middle
from vivax_mda.study.sites.site import Site, cases_a_year, in_words
from vivax_mda.study.uncertainties import observations_of
from vivax_mda.study.wording.phrases import first_few

if TYPE_CHECKING:
    from vivax_mda.study.links.table import Flow, LinksTable

Name = TypeVar("Name", str, int)


@dataclass(frozen=True)
class Links:
    # For each site, the share of its imports from each other site. The rest are from outside.
    origins: dict[str, dict[str, float]]
    imported_shares: dict[str, float]  # of the sites for which the links give one


def links_of(
    table: LinksTable,
    sites: Sequence[Site],
    start_date: date | None,
    fit_years: int,
    notices: list[str],
) -> Links:
    fitted = {site.name: observations_of(site, {}, start_date, fit_years).periods for site in sites}
    ends = [periods[-1].end for periods in fitted.values() if periods]
    flows = _of_fitted_years(table, max(ends, default=None), start_date, fit_years, notices)
    months = {month for flow in flows for month in flow.months or range(12)}
    cases: dict[str, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows:
        cases[flow.site][flow.origin] += flow.cases
    origins, shares = {}, {}
    for site in (site for site in sites if site.name in cases):
        by_origin = cases[site.name]
        local = by_origin.pop(site.name, 0)
        imported = sum(by_origin.values())
        names = sorted(name for name in by_origin if name)
        origins[site.name] = {name: by_origin[name] / imported for name in names}
        if local:  # With half a case added to each, so that few cases never give none or all.
            shares[site.name] = (imported + 0.5) / (imported + local + 1)
        elif yearly := _yearly_cases(site, start_date, fit_years):
            imported *= 12 / len(months)
            whole = yearly + imported if site.local_only else yearly
            shares[site.name] = min(imported / whole, 1.0)
    if all_imported := [name for name, share in shares.items() if share == 1]:
        notices.append(
            f"{table.path}: at {first_few(all_imported, 5)}, the links have as many imported cases "
            "a year as the site has cases, or more. Unless something else gives its imports, it is "
            "taken to have no local transmission. Check that both tables count the same cases "
            "and years"
        )
    return Links(origins, shares)


def with_imports_added(keys: Mapping[str, Any], share: float) -> dict[str, Any]:
    """The cases or incidence of a row that counts local cases only."""
    whole: dict[str, Any] = {}
    for name in keys.keys() & {"cases", "incidence"}:
        if isinstance(local := keys[name], Range):
            whole[name] = Range(local.low / (1 - share), local.high / (1 - share))
        else:
            whole[name] = local / (1 - share)
    return whole


def _of_fitted_years(
    table: LinksTable, end: int | None, start_date: date | None, years: int, notices: list[str]
) -> list[Flow]:
    """The sites' series `end` with that month. Nothing from the start on is ever used."""
    if not table.has_years:
        return table.flows
    dated = [(flow, flow.months) for flow in table.flows if flow.months]
    if start_date:
        start = month_number(start_date)
        dated = [(flow, months) for flow, months in dated if months.stop <= start]
    if not dated:
        notices.append(
            f"{table.path}: all its years end after the start_date, so no link is used, and every "
            "import is taken to come from outside the table"
        )
        return []

    def ending_with(last: int) -> list[Flow]:
        return [flow for flow, months in dated if last - 12 * years < months.stop <= last]

    if end and (flows := ending_with(end)):
        return flows
    latest = max(months.stop for _, months in dated)
    if end:
        notices.append(
            f"{table.path}: it has none of the years that are fitted, so its last {years} are "
            f"used, which end in {in_words(latest - 1, 1)}"
        )
    return ending_with(latest)


def _yearly_cases(site: Site, start_date: date | None, fit_years: int) -> float:
    if site.periods:
        return cases_a_year(observations_of(site, {}, start_date, fit_years).periods)
    given = {name: middle(site.keys.get(name, 0)) for name in ("cases", "incidence", "humans")}
    return float(given["cases"] or given["incidence"] * given["humans"] / 1000)


def groups_of(origins: Mapping[Name, Iterable[Name]]) -> list[list[Name]]:
    """The sites that links join, directly or through others. All origins must be among them."""
    neighbours = {site: set(origins[site]) for site in origins}
    for site, own in origins.items():
        for origin in own:
            neighbours[origin].add(site)
    groups, placed = [], set[Name]()
    for site in origins:
        if site not in placed:
            group, edge = set[Name](), {site}
            while edge:
                group |= edge
                edge = {other for each in edge for other in neighbours[each]} - group
            placed |= group
            groups.append(sorted(group))
    return groups
