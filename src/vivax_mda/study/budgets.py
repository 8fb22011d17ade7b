"""Give each point its prices, and check what an experiment says about money and harm."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from vivax_mda.basics.errors import closest
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.basics.ranges import middle
from vivax_mda.basics.settings import Acts
from vivax_mda.model import clock
from vivax_mda.model.mechanisms import USES
from vivax_mda.model.mechanisms.screening import G6PD_TEST
from vivax_mda.model.scenario import KEYS, Scenario
from vivax_mda.study.accounts import G6PD_KEYS, Accounts, price_term, prices_needed
from vivax_mda.study.definition import Experiment, Point, file_name
from vivax_mda.study.grid import Grid
from vivax_mda.study.options import Options
from vivax_mda.study.wording.phrases import first_few

# The prices for a person and a year, each with the keys that say how much it buys.
_STRENGTHS = {
    "vector_control": (
        "vector_control",
        "vector_control_half_life_days",
        "vector_control_every_days",
    ),
    "better_care": ("new_care_seeking", "new_routine_radical_cure"),
}


def with_accounts(
    grid: Grid, points: list[Point], problems: list[str], notices: list[str]
) -> list[Point]:
    options = grid.options
    shared: dict[str, Any] = {price_term(name): v for name, v in (options.costs or {}).items()}
    shared |= {name: v for name in G6PD_KEYS if (v := getattr(options, name)) is not None}
    given = {*shared, *(name for site in grid.sites.values() for name in site.terms)}
    is_priced = bool(given - {*G6PD_KEYS})
    accounted = []
    for point in points:
        if given and point.scenario:
            own = grid.sites[point.site].terms if point.site else {}
            terms = shared | own
            if terms.get("g6pd_sensitivity") == 0:  # Nobody is screened.
                terms.pop(price_term(G6PD_TEST.price), None)
            needed = _prices_needed(point, terms) if is_priced else []
            unpriced = tuple(price for price in needed if price_term(price) not in terms)
            point = replace(point, accounts=Accounts(terms, tuple(own), is_priced, unpriced))
        accounted.append(point)
    faults, doubts = _screening(accounted)
    doubts += _unpriced(grid, accounted)
    if is_priced and grid.choices:
        doubts += _priced_alike(grid, accounted)
    if options.budget is not None:
        faults += _budget_faults(grid, accounted, is_priced)
        if not faults and not _has_free_option(accounted):
            doubts.append(
                "Every option costs something, so the budget must pay for one at every site. To "
                "let the plan leave a site alone, add an option with no keys, as in `current care:`"
            )
    else:
        idle = [name for name in ("maximise", "fixed") if getattr(options, name)]
        doubts += [f"{name} has no effect without a budget" for name in idle]
    problems += [f"{grid.place}: {fault}" for fault in faults]
    notices += [f"{grid.place}: {doubt}" for doubt in doubts]
    return accounted


def fixed_options(grid: Grid, problems: list[str]) -> dict[str, str]:
    """By the names that the table and the study use. A study's keys have lost their case."""
    fixed = {}
    for written, option in (grid.options.fixed or {}).items():
        sites = [name for name in grid.sites if key_spelling(name) == key_spelling(written)]
        options = [name for name in grid.choices if key_spelling(name) == key_spelling(option)]
        options = [option] if option in options else options
        if len(sites) != 1:
            near = closest(written, map(key_spelling, grid.sites))
            hint = "".join(f"; did you mean {s!r}?" for s in grid.sites if key_spelling(s) == near)
            expected = f"the name of one site of the table{hint}"
            problems.append(f"{grid.place}: fixed: got {written!r}, expected {expected}")
        elif len(options) != 1:
            problems.append(
                f"{grid.place}: fixed: {sites[0]}: got {option!r}, "
                f"expected one of the options {first_few([*grid.choices])}"
            )
        else:
            fixed[sites[0]] = options[0]
    return fixed


def obstacle_to_a_plan(options: Options, axes: Collection[str]) -> str:
    """Why an experiment's budget cannot be spent, if it has one and that is so."""
    if options.budget is None:
        return ""
    if "option" not in axes:
        return "a budget needs `options` to choose between"
    if varied := [name for name in axes if name not in {"site", "option"}]:
        return (
            f"a plan is for one value of {varied[0]}, which is varied; "
            "give a range, or an experiment for each value"
        )
    return ""


def clashes_with_plans(experiments: list[Experiment], path: Path) -> list[str]:
    by_file = {file_name(each.name).casefold(): each.name for each in experiments}
    return [
        f"{path}: experiments.{twin}: its files would clash with those of {each.name!r}'s plan"
        for each in experiments
        for ending in ("_plan", "_budgets")
        if each.options.aim and (twin := by_file.get(file_name(each.name).casefold() + ending))
    ]


def _scenarios_within_ranges(point: Point) -> list[Scenario]:
    """At the medians, and with the campaign's ranges and the place's at either of their ends.

    Whether care changes depends on both, so the medians alone may show no change at all.
    """
    assert point.scenario
    scenarios = [point.scenario]
    for of_campaign, of_place in product(("low", "high"), repeat=2) if point.ranges else ():
        ends = {
            name: getattr(bounds, of_campaign if KEYS[name].acts >= Acts.IN_CAMPAIGN else of_place)
            for name, bounds in point.ranges.items()
        }
        scenarios.append(point.scenario.model_copy(update=ends))
    return scenarios


def _prices_needed(point: Point, terms: dict[str, Any]) -> list[str]:
    needed = {
        price
        for scenario in _scenarios_within_ranges(point)
        for price in prices_needed(scenario, point.rounds, terms)
    }
    return [price for price in USES if price in needed]


def _option_of(grid: Grid, position: int) -> str:
    """Options are the last axis."""
    return [*grid.choices][position % len(grid.choices)] if grid.choices else "the campaign"


def _unpriced(grid: Grid, points: list[Point]) -> list[str]:
    sites: dict[tuple[str, tuple[str, ...]], dict[str, None]] = defaultdict(dict)
    for position, point in enumerate(points):
        if point.accounts and point.accounts.unpriced:
            sites[_option_of(grid, position), point.accounts.unpriced][point.site or ""] = None
    everywhere = {point.site or "" for point in points if point.scenario}
    fate = "its cost is unknown"
    if grid.options.budget is not None:
        fate += " and the plan cannot choose it"
    return [
        f"costs gives no price for {' or '.join(prices)}, which {option!r} uses"
        + ("" if names.keys() == everywhere else f" at {first_few([*names], 5)}")
        + f", so {fate}. Write 0 for what is free."
        for (option, prices), names in sites.items()
    ]


def _priced_alike(grid: Grid, points: list[Point]) -> list[str]:
    doubts, count = {}, len(grid.choices)
    for price, names in _STRENGTHS.items():
        for first in range(0, len(points), count):
            strengths = {
                option: tuple(getattr(point.scenario, name) for name in names)
                for option, point in zip(grid.choices, points[first : first + count], strict=False)
                if point.scenario and price in _prices_needed(point, {})
            }
            if len({*strengths.values()}) > 1:
                doubts[price] = (
                    f"{', '.join(map(repr, strengths))} pay the same price for {price} for a "
                    "person and a year, though they differ in it, so the stronger gets its lead "
                    "for nothing. To price them apart, give each an experiment of its own."
                )
    return [*doubts.values()]


def _screening(points: list[Point]) -> tuple[list[str], list[str]]:
    """The faults and the doubts."""
    faults, overlooked = [], dict[str, None]()
    for point in points:
        if not (point.scenario and point.accounts and "g6pd_deficiency" in point.accounts.terms):
            continue
        terms = point.accounts.terms
        if "g6pd_sensitivity" not in terms:
            faults = [
                "g6pd_deficiency: got it alone, expected g6pd_sensitivity too: the share of "
                "deficient people whom the test finds, or 0 if nobody is screened"
            ]
            continue
        found = middle(terms["g6pd_deficiency"]) * middle(terms["g6pd_sensitivity"])
        ineligible = point.ranges.get(
            "radical_cure_ineligible", point.scenario.radical_cure_ineligible
        )
        if found > middle(ineligible):
            overlooked[point.site or "this place"] = None
    if not overlooked:
        return faults, []
    return faults, [
        f"At {first_few([*overlooked], 5)}, G6PD screening turns more people away than "
        "radical_cure_ineligible leaves out. Raise that to include them, or the runs give radical "
        "cure to too many."
    ]


def _has_free_option(points: list[Point]) -> bool:
    def is_free(point: Point) -> bool:
        changes = map(clock.lasting_change, _scenarios_within_ranges(point))
        return not point.rounds and min(changes) == math.inf

    simulated = [point for point in points if point.scenario]
    return not simulated or any(map(is_free, simulated))


def _budget_faults(grid: Grid, points: list[Point], is_priced: bool) -> list[str]:
    if obstacle := obstacle_to_a_plan(grid.options, grid.axes):
        return [f"budget: got one, expected none, since {obstacle}"]
    if not is_priced:
        return ["budget: got it with no prices, expected `costs` too, as in costs: {dose: 2.90}"]
    faults = []
    scenarios = [point.scenario for point in points if point.scenario]
    nobody_is_ill = scenarios and not any(each.symptomatic_share for each in scenarios)
    if nobody_is_ill and grid.options.aim == "illnesses_averted":
        faults.append(
            "maximise: got illnesses_averted, but nobody falls ill here (symptomatic_share is 0); "
            "expected infections_averted, sites or people, or else preset: field"
        )
    if len(points) != len(grid.choices) * max(len(grid.sites), 1):
        return faults  # Some points were refused already.
    fixed, count = fixed_options(grid, []), len(grid.choices)
    for first in range(0, len(points), count):
        site = points[first].site or "this place"
        allowed = [
            point.accounts
            for option, point in zip(grid.choices, points[first : first + count], strict=True)
            if point.accounts and fixed.get(site, option) == option
        ]
        if allowed and all(each.unpriced for each in allowed):
            lacking = " or ".join(dict.fromkeys(p for each in allowed for p in each.unpriced))
            user = f"{fixed[site]!r}, to which it is fixed," if site in fixed else "every option"
            faults.append(
                f"costs: got no price for {lacking}, expected one: at {site}, {user} uses it"
            )
    return faults[:5]
