"""What each map shows. The report draws it as SVG, and `figures/maps.py` as PNG and PDF."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import xarray as xr

from vivax_mda.aggregation.plans.quoting import Quote
from vivax_mda.aggregation.reading import goal_of, grid_of
from vivax_mda.report import palette
from vivax_mda.report.links import whole_of
from vivax_mda.report.places import Place, choices_in, parts_along, places_of
from vivax_mda.study.boundaries import Atlas
from vivax_mda.study.wording import labels, phrases

_MOST_PANELS = 12
_MOST_NAMES = 12  # With more sites than this, their names would hide them.
_MOST_ARROWS = 30
_CHANCE_EDGES = (0.2, 0.4, 0.6, 0.8)


Corner = tuple[int, int]


class Swatch(NamedTuple):
    label: str
    colour: str
    hatch: str = ""


class Painted(NamedTuple):
    swatch: Swatch
    words: str  # the site's own value


_NOT_SIMULATED = Painted(Swatch("not simulated", palette.UNKNOWN), "not simulated")
_NO_ADVICE = Painted(Swatch("no recommendation", "#ffffff"), "no recommendation")


class Arrow(NamedTuple):
    """From where people are infected to where they live, in the frame's units."""

    shaft: list[Corner]  # the start, control point and end of a quadratic curve
    head: list[Corner]
    width: int
    words: str


@dataclass(frozen=True)
class Layer:
    title: str
    scale: list[Swatch]
    sites: dict[str, Painted]
    arrows: list[Arrow] = field(default_factory=list)
    remark: str = ""


@dataclass(frozen=True)
class Maps:
    atlas: Atlas
    supposing: str  # the values of the varied keys that they hold for
    goal: str
    cases: Layer
    chances: list[Layer]  # for each campaign
    plan: Layer | None
    flows: Layer | None
    left_out: list[str] = field(default_factory=list)  # campaigns for which there is no room

    @property
    def names_fit(self) -> bool:
        return len(self.atlas.sites) <= _MOST_NAMES


def legend_of(layers: Iterable[Layer]) -> list[Swatch]:
    """Their scale, and then what else they use."""
    layers = [*layers]
    used = (painted.swatch for layer in layers for painted in layer.sites.values())
    return [swatch for swatch in dict.fromkeys([*layers[0].scale, *used]) if swatch.label]


def maps_of(table: xr.Dataset, atlas: Atlas, quote: Quote | None, is_linked: bool) -> Maps:
    """Where a key of the place is varied, the maps are for its first value."""
    varied = [dim for dim in grid_of(table) if dim not in {"site", *choices_in(table)}]
    supposing, table = next(parts_along(table, varied))
    places = {place.shown["site"]: place for place in places_of(table)}
    campaigns, goal = next(iter(places.values())).campaigns, goal_of(table)
    plan = None
    if quote:
        plan = _plan(quote)
    elif "option" in table.dims:
        plan = _best_options(places, campaigns)
    return Maps(
        atlas,
        supposing,
        goal,
        _cases(places),
        [_chances(places, goal, *each) for each in enumerate(campaigns[:_MOST_PANELS])],
        plan,
        _flows(table, atlas, [*places]) if is_linked else None,
        campaigns[_MOST_PANELS:],
    )


def _cases(places: Mapping[str, Place]) -> Layer:
    rows = {site: place.shown for site, place in places.items() if place.shown["replicates"]}
    if any(row["equilibrium_incidence"] > 0 for row in rows.values()):
        title, unit = "Reported cases a year per 1000 people, today", " per 1000"
        values = {site: row["equilibrium_incidence"] for site, row in rows.items()}
    else:
        title, unit = "People infected today, in percent", "%"
        values = {site: 100 * row["equilibrium_prevalence"] for site, row in rows.items()}
    edges = _round_edges([value for value in values.values() if value > 0])
    names = [f"under {edges[0]:g}", *(f"{a:g} to {b:g}" for a, b in pairwise(edges))]
    scale = [*map(Swatch, [*names, f"{edges[-1]:g} or more"], palette.ORANGES)]
    painted = {
        site: Painted(scale[bisect_right(edges, value)], f"{float(f'{value:.2g}'):g}{unit}")
        for site, value in values.items()
    }
    return Layer(title, scale, dict.fromkeys(places, _NOT_SIMULATED) | painted)


def _round_edges(values: list[float]) -> list[float]:
    """Four, up to the highest value: 1, 3, 10, 30, or powers of ten if the values need those."""
    lowest, highest = min(values, default=1), max(values, default=1)
    if highest > 1000 * lowest:
        return [10.0 ** (math.floor(math.log10(highest)) - step) for step in (3, 2, 1, 0)]
    top = math.floor(2 * math.log10(highest))
    return [(3 if half % 2 else 1) * 10.0 ** (half // 2) for half in range(top - 3, top + 1)]


def _chances(places: Mapping[str, Place], goal: str, campaign: int, name: str) -> Layer:
    names = [f"{low:.0%} to {high:.0%}" for low, high in pairwise((0, *_CHANCE_EDGES, 1))]
    scale, painted = [*map(Swatch, names, palette.BLUES)], {}
    for site, place in places.items():
        if not (row := place.rows[campaign])["replicates"]:
            painted[site] = _NOT_SIMULATED
        elif not place.advice.is_judged:
            doubt = "poor fit" if place.advice.kind == "poor_fit" else "faded out beforehand"
            painted[site] = Painted(Swatch("cannot be judged", "#ffffff", "x"), doubt)
        else:
            swatch = scale[bisect_right(_CHANCE_EDGES, row[goal])]
            painted[site] = Painted(swatch, labels.whole_percent(row[goal]))
    return Layer(name or "The campaign", scale, painted)


def _option_scale(options: list[str]) -> list[Swatch]:
    """There are eight colours and seven hatchings, so 56 options all look different."""
    colours, hatches = palette.COLOURS, palette.HATCHES
    return [
        Swatch(name, colours[number % len(colours)], hatches[number % len(hatches)])
        for number, name in enumerate(options)
    ]


def _plan(quote: Quote) -> Layer:
    scale = _option_scale(quote.options)
    painted = {swatch.label: Painted(swatch, swatch.label) for swatch in scale}
    otherwise = _NOT_SIMULATED if quote.plan else Painted(Swatch("no plan", "#ffffff"), "no plan")
    sites = {site.site: painted.get(site.option or "", otherwise) for site in quote.sites}
    return Layer("The plan", scale, sites)


def _best_options(places: Mapping[str, Place], options: list[str]) -> Layer:
    scale, sites = _option_scale(options), {}
    for site, place in places.items():
        if place.advice.is_advice:
            sites[site] = Painted(scale[place.advice.option], options[place.advice.option])
        else:
            sites[site] = _NOT_SIMULATED if place.advice.kind == "absent" else _NO_ADVICE
    return Layer("The best option", scale, sites)


def _flows(table: xr.Dataset, atlas: Atlas, sites: list[str]) -> Layer:
    land = Painted(Swatch("", "#e3e9ed"), "")
    title, whole = "The main flows of cases between sites", whole_of(table)
    flows = whole.flows if whole else None
    centres = {shape.name: shape.centre for shape in atlas.sites}
    drawn = [
        flow
        for flow in (flows.largest if flows else [])
        if flow.origin in centres
        and flow.site in centres
        and centres[flow.origin] != centres[flow.site]
    ][:_MOST_ARROWS]
    if not (flows and drawn):
        return Layer(title, [], dict.fromkeys(sites, land), remark="There are none to draw.")
    arrows = [
        _arrow(
            centres[origin],
            centres[site],
            round(8 + 52 * math.sqrt(cases / drawn[0].cases)),
            f"{origin} to {site}: {phrases.roughly(cases, 'case')}",
        )
        for origin, site, cases in drawn
    ]
    under = f" with {flows.campaign}" if flows.campaign else ""
    remark = (
        "Arrows lead from where people are infected to where they live. The widest is "
        f"{arrows[0].words} in all the years{under}, on average."
    )
    return Layer(title, [], dict.fromkeys(sites, land), arrows[::-1], remark)


def _arrow(origin: Corner, home: Corner, width: int, words: str) -> Arrow:
    """It bends to one side, so that the flow back has room. Points are complex numbers here."""
    way = complex(*home) - complex(*origin)
    start, tip = complex(*origin) + 0.12 * way, complex(*home) - 0.12 * way
    control = (start + tip) / 2 + 0.2j * way
    forward = (tip - control) / abs(tip - control)
    neck = tip - forward * min(2 * width + 30, abs(way) / 3)
    barb = 1j * forward * (width + 12)

    def corners(*points: complex) -> list[Corner]:
        return [(round(point.real), round(point.imag)) for point in points]

    return Arrow(
        corners(start, control, neck), corners(neck + barb, tip, neck - barb), width, words
    )


def svg_path(rings: list[list[int]]) -> str:
    """Each corner is written as a step from the last, which takes half the room."""
    parts = []
    for ring in rings:
        steps = " ".join(str(now - before) for before, now in zip(ring, ring[2:], strict=False))
        parts.append(f"M{ring[0]} {ring[1]}l{steps.replace(' -', '-')}z")
    return "".join(parts)
