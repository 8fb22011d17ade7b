"""What was read from a sites table, in a few lines however long it is."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from vivax_mda.basics.ranges import Range
from vivax_mda.model.uncertainty import Period
from vivax_mda.study.definition import Study
from vivax_mda.study.links.columns import MEANINGS
from vivax_mda.study.origins import groups_of
from vivax_mda.study.sites.layout import Column
from vivax_mda.study.sites.site import Site, in_words
from vivax_mda.study.sites.table import SitesTable
from vivax_mda.study.wording.labels import key_label, value_label
from vivax_mda.study.wording.phrases import counted, first_few

_LENGTHS = {1: "month", 3: "quarter", 12: "year"}
_ORIGINS = {"study": "the study's", "default": "the default"}


def columns_read(read: SitesTable) -> Iterator[str]:
    sites, roles, file = read.sites, read.roles, read.table.header.place.rpartition(", ")[0]
    yield f"{counted(len(sites), 'site')} from {counted(len(read.table.rows), 'row')} of {file}:"
    origin = f", from {_titles(roles.names)}" if roles.names else ""
    yield f"  site{origin}: {first_few([site.name for site in sites], 3)}"
    if periods := [period for site in sites for period in site.periods]:
        origin = f", from {_titles([*roles.periods.values()])}" if roles.periods else ""
        yield f"  periods{origin}: {_span(periods)}"
    for key, measure in roles.measures.items():
        unit = f" in {measure.unit.name}" if measure.unit else ""
        yield f"  {key_label(key)}, from {measure.title!r}{unit}" + _extent(key, sites)


def links_read(study: Study) -> Iterator[str]:
    """As the first experiment uses them."""
    experiment = study.experiments[0]
    if study.links is None or experiment.origins is None:
        return
    simulated = {point.site for point in experiment.points if point.site and point.scenario}
    origins = {
        site: {o: share for o, share in experiment.origins.get(site, {}).items() if o in simulated}
        for site in sorted(simulated)
    }
    sizes = [len(group) for group in groups_of(origins) if len(group) > 1]
    links = sum(map(len, origins.values()))
    yield f"{counted(links, 'link')} between sites, from {study.links.path}:"
    for role, header in study.links.headers.items():
        yield f"  {MEANINGS[role]}, from {header!r}"
    yield (
        f"  they join {sum(sizes):,} of the {counted(len(simulated), 'simulated site')} into "
        f"{counted(len(sizes), 'group')}"
    )


def _titles(columns: list[Column]) -> str:
    return " and ".join(repr(column.title) for column in columns)


def _span(periods: list[Period]) -> str:
    first, last = min(each.first_month for each in periods), max(each.end for each in periods) - 1
    lengths = sorted({each.months for each in periods})
    kinds = " and ".join(_LENGTHS.get(months, f"{months} months") for months in lengths)
    return f"by {kinds}, from {in_words(first, 1)} to {in_words(last, 1)}"


def summary(study: Study, table: SitesTable) -> Iterator[str]:
    points = study.experiments[0].points
    yield from columns_read(table)
    fallbacks = Counter(
        (key, value_label(key, value), _ORIGINS[origin])
        for site in study.experiments[0].sites
        for key, (value, origin) in site["inputs"].items()
        if origin in _ORIGINS and value is not None
    )
    for (key, value, origin), count in fallbacks.most_common(8):
        yield f"  {key_label(key)} is {origin} {value} at {counted(count, 'site')}"
    absent: dict[str, dict[str, None]] = defaultdict(dict)
    for point in points:
        if point.site and point.absence:
            absent[point.absence][point.site] = None
    for why, names in absent.items():
        yield f"  {counted(len(names), 'site')} ({first_few([*names], 3)}): {why}"
    ranges: dict[str, dict[str, None]] = defaultdict(dict)
    for experiment in study.experiments:
        for point in experiment.points:
            for name, bounds in point.ranges.items():
                ranges[name][value_label(name, str(bounds))] = None
    if ranges:
        yield "Ranges:"
        yield from (f"  {name}: {first_few([*shown], 2)}" for name, shown in ranges.items())


def _extent(key: str, sites: list[Site]) -> str:
    values: list[Any] = [site.keys[key] for site in sites if key in site.keys]
    ends = [
        end
        for value in values
        for end in ((value.low, value.high) if isinstance(value, Range) else [value])
    ]
    if not ends or not all(isinstance(end, int | float) for end in ends):
        return ""
    latest = (
        " in the last 12 months of data"
        if key == "cases" and any(site.periods for site in sites)
        else ""
    )
    extent = " to ".join(dict.fromkeys(value_label(key, end) for end in (min(ends), max(ends))))
    return f": {extent}{latest}, at {counted(len(values), 'site')}"
