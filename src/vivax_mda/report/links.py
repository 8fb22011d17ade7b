"""What linked sites achieve as a whole. `templates/links.html` puts it in words."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from vivax_mda.aggregation.reading import Row, goal_of, grid_of
from vivax_mda.report.places import parts_along

_MOST_SOURCES, _MOST_DESTINATIONS = 10, 3


@dataclass(frozen=True)
class Source:
    name: str
    exported: float
    share: float  # of all the cases that the sites send each other
    imported: float
    destinations: list[str]  # of those that have it among their main origins


class Flow(NamedTuple):
    origin: str
    site: str
    cases: float


@dataclass(frozen=True)
class Flows:
    """Mean reported cases up to the verdict, under one campaign."""

    campaign: str
    cases: float
    between_sites: float
    from_outside: float
    sources: list[Source]  # the largest first
    largest: list[Flow]  # from each site's main origins, in the same order


@dataclass(frozen=True)
class LinkedWhole:
    goal: str
    sites: int  # that are simulated
    campaigns: dict[str, Row]  # the values of the whole, by what all the sites do
    flows: Flows | None  # None if no case is reported


def whole_of(table: xr.Dataset) -> LinkedWhole | None:
    if "p_goal_everywhere" not in table:
        return None
    others = [dim for dim in grid_of(table) if dim != "site"]
    parts = {name: part for name, part in parts_along(table, others) if part["replicates"].any()}
    flows = None
    if "cases_exported" in table:
        # Sources are ranked as they would be if nothing were done, where the table has that.
        idle = [name for name, part in parts.items() if not np.nansum(part["infections_averted"])]
        name = (idle or [*parts])[0]
        flows = _flows(name, parts[name])
    sites = max(int((part["replicates"] > 0).sum()) for part in parts.values())
    campaigns = {name: _totals(part) for name, part in parts.items()}
    return LinkedWhole(goal_of(table), sites, campaigns, flows)


def _totals(part: xr.Dataset) -> Row:
    of_whole = {str(name): values.item() for name, values in part.items() if not values.dims}
    summed = ("cases_exported", "local_cases", "local_cases_averted_if_closed")
    return of_whole | {name: float(part[name].sum()) for name in summed if name in part}


def _flows(campaign: str, part: xr.Dataset) -> Flows:
    sent: dict[str, Counter[str]] = {site: Counter() for site in part["site"].values}
    main = zip(sent, part["main_origin"].values, part["cases_from_origin"].values, strict=True)
    for site, origins, counts in main:
        for origin, cases in zip(origins, counts, strict=True):
            if origin:
                sent[origin][site] = cases
    exported, imported = part["cases_exported"].values, part["cases_imported"].values
    between_sites = float(np.nansum(exported))
    sources = [
        Source(
            site,
            sends,
            sends / between_sites,
            takes,
            [name for name, _ in sent[site].most_common(_MOST_DESTINATIONS)],
        )
        for site, sends, takes in zip(sent, exported, imported, strict=True)
        if sends > 0
    ]
    sources.sort(key=lambda source: -source.exported)
    cases = float(part["local_cases"].sum()) + float(np.nansum(imported))
    outside = float(part["cases_from_outside"].sum())
    pairs = [Flow(origin, *each) for origin, own in sent.items() for each in own.items()]
    largest = sorted((flow for flow in pairs if flow.cases > 0), key=lambda flow: -flow.cases)
    return Flows(campaign, cases, between_sites, outside, sources[:_MOST_SOURCES], largest)
