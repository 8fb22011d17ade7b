"""A plan for many sites, or between named options. `templates/plan.html` puts it in words."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from vivax_mda.aggregation.costs import HARM
from vivax_mda.aggregation.reading import Row, currency_of, first_year_of, goal_of, grid_of
from vivax_mda.basics.quantities import YEAR
from vivax_mda.report.courses import Course, courses_of
from vivax_mda.report.places import Place, by_place, choices_in, parts_along, places_of
from vivax_mda.study.wording import phrases

FEW_SITES = 12  # these get a paragraph each
_MOST_OPTIONS = 30


@dataclass(frozen=True)
class PlannedSite(Place):
    inputs: dict[str, Any]
    courses: list[Course]  # for each option

    @property
    def stopped_short(self) -> bool:
        return any(row.get("precision_met") == 0 for row in self.rows)


@dataclass(frozen=True)
class Plan:
    """Each site is in it once, so its sites and people can be added up."""

    supposing: str  # the values of the varied keys that it holds for; empty if none are varied
    goal: str
    target: float | None
    options: list[str]
    places: list[PlannedSite]
    counts_cases: bool
    first_year: float | None  # of the campaign, if it has a date
    currency: str

    def has(self, variable: str) -> bool:
        return variable in self.places[0].shown

    @property
    def has_draws(self) -> bool:
        return self.has("draws")

    @property
    def years(self) -> str:
        """How long the options are counted for, in words."""
        days = max(place.shown["end_day"] - place.shown["start_day"] for place in self.simulated)
        years = round(days / YEAR, 1)
        return "1 year" if years == 1 else f"{years:g} years"

    def money(self, amount: float, figures: int = 3) -> str:
        return phrases.money(amount, self.currency, figures)

    @property
    def missing_prices(self) -> dict[str, list[str]]:
        """By option, the prices that it lacks at any site."""
        missing: dict[str, dict[str, None]] = {}
        for place in self.places:
            for option, row in zip(self.options, place.rows, strict=True):
                for price in row.get("missing_prices", "").split():
                    missing.setdefault(option, {})[price] = None
        return {option: [*prices] for option, prices in missing.items()}

    @property
    def simulated(self) -> list[PlannedSite]:
        return [place for place in self.places if place.advice.kind != "absent"]

    @property
    def reached(self) -> list[PlannedSite]:
        return [place for place in self.places if any(place.advice.reaching)]

    @property
    def short(self) -> list[PlannedSite]:
        """The sites where no option reaches the target."""
        judged = [place for place in self.places if place.advice.is_judged]
        return [place for place in judged if not any(place.advice.reaching)]

    def ranked(self) -> list[PlannedSite]:
        """From the highest chance under any option down. The next highest breaks a tie."""

        def chances(place: PlannedSite) -> list[float]:
            return sorted((np.nan_to_num(row[self.goal]) for row in place.rows), reverse=True)

        judged = [place for place in self.places if place.advice.is_judged]
        return sorted(judged, key=chances, reverse=True)

    def totals(self, option: int, places: list[PlannedSite]) -> dict[str, Any]:
        """What an option does in some places together."""
        places = [place for place in places if place.rows[option]["replicates"]]
        rows = [place.rows[option] for place in places]
        courses = [place.courses[option] for place in places]
        reached = [
            row for place, row in zip(places, rows, strict=True) if place.advice.reaching[option]
        ]
        months = min((len(course.monthly) for course in courses), default=0)
        weights = [1 if self.counts_cases else row["population"] for row in rows]
        together = Course(
            np.array(weights) @ np.array([course.monthly[:months] for course in courses]),
            sum(weight * course.today for weight, course in zip(weights, courses, strict=True)),
        )
        return {
            "sites": len(reached),
            "people": sum(row["population"] for row in reached),
            "best_at": sum(
                place.advice.is_advice and place.advice.option == option for place in places
            ),
            "averted": sum(row[self.averted] for row in rows),
            "median_averted": sum(row[f"{self.averted}_median"] for row in rows),
            "doses": sum(row["doses"] for row in rows),
            **{
                name: sum(row.get(name, math.nan) for row in rows)
                for name in ("cost", "illnesses_averted", HARM)
            },
            "course": together if places else None,
        }

    @property
    def averted(self) -> str:
        return "cases_averted" if self.counts_cases else "infections_averted"

    def doses_for_each(self, row: Row) -> float:
        """NaN unless the campaign has doses, and surely averts something."""
        sure = row["replicates"] and row["doses"] and row[f"{self.averted}_lower"] > 0
        return row["doses"] / row[self.averted] if sure else math.nan


def plans_of(table: xr.Dataset, sites: list[dict[str, Any]]) -> list[Plan]:
    """One for each value of what is varied, or none where a paragraph for each place is better."""
    grid, choices = grid_of(table), choices_in(table)
    campaigns = math.prod(table.sizes[dim] for dim in choices)
    if "p_no_local_infection" not in table or (
        "option" not in grid and (len(sites) <= FEW_SITES or campaigns > _MOST_OPTIONS)
    ):
        return []
    counts_cases = "cases" in table and bool((table["equilibrium_incidence"] > 0).any())
    varied = [dim for dim in grid if dim != "site" and dim not in choices]
    return [
        _plan(by_place(part), sites, supposing, counts_cases)
        for supposing, part in parts_along(table, varied)
    ]


def _plan(
    table: xr.Dataset, sites: list[dict[str, Any]], supposing: str, counts_cases: bool
) -> Plan:
    places, inputs = places_of(table), {site["name"]: site["inputs"] for site in sites}
    courses = iter(courses_of(table, [row for each in places for row in each.rows], counts_cases))
    planned = [
        PlannedSite(
            **vars(place),
            inputs=inputs.get(place.shown.get("site"), {}),
            courses=[next(courses) for _ in place.rows],
        )
        for place in places
    ]
    return Plan(
        supposing,
        goal_of(table),
        table.attrs.get("target"),
        [name or "the campaign" for name in places[0].campaigns],
        planned,
        counts_cases,
        first_year_of(table),
        currency_of(table),
    )
