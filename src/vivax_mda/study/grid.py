"""Expand an experiment into its points, and check what only a whole point can show."""

from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from typing import Any

from vivax_mda.basics.dates import Date, day_of_year
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.basics.ranges import Range
from vivax_mda.model import clock
from vivax_mda.model.campaign import check_goal, choose_engine
from vivax_mda.model.scenario import (
    ALTERNATIVES,
    DEFAULTS,
    Scenario,
    layered,
    medians,
    quantile,
)
from vivax_mda.model.uncertainty import Observations
from vivax_mda.study.choices import Choice
from vivax_mda.study.definition import Point, axis_label
from vivax_mda.study.layers import SiteLayer, with_preset
from vivax_mda.study.no_effect import keys_without_effect, links_without_imports
from vivax_mda.study.options import Options
from vivax_mda.study.origins import Links
from vivax_mda.study.sites.site import Site
from vivax_mda.study.timing import SEARCHES, Timing, days_after_start, latest_end
from vivax_mda.study.uncertainties import age_notes, ranges_in, with_draws
from vivax_mda.study.values import DATED_KEYS
from vivax_mda.study.wording import phrases
from vivax_mda.study.wording.calendar import Calendar
from vivax_mda.study.years import StatedDay, could_be_years, refuse_years

_USUAL_ROUNDS = 4
_CLOCK_KEYS = {"burn_in_years", "follow_up_days"}


@dataclass(frozen=True)
class Grid:
    """What a study says about one experiment. Later scenario layers win."""

    place: str
    options: Options
    base: dict[str, Any]
    sites: dict[str, Site] = field(default_factory=dict)
    own: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    schedules: list[dict[str, Any]] = field(default_factory=list)  # a timing, and where it holds
    lacking: dict[str, str] = field(default_factory=dict)  # what a site has no data on
    start_date: date | None = None
    seed: int = 1
    links: Links | None = None

    def points(self, problems: list[str], notices: list[str]) -> list[Point]:
        if not self.options.reoptimise and (clash := self.axes.keys() & _CLOCK_KEYS):
            problems.append(f"{self.place}: got {min(clash)} varied, which needs reoptimise: true")
        if self.schedules and "timing" in self.axes:
            problems.append(f"{self.place}: got both schedules and a varied timing, expected one")
        points: list[Point] = []
        faults: dict[str, str] = {}  # each is told once, with the first point that has it
        for values in product(*self.axes.values()):
            chosen = dict(zip(self.axes, values, strict=True))
            label = ", ".join(f"{name} {axis_label(value)}" for name, value in chosen.items())
            try:
                points.append(self._point(label, chosen))
            except InputError as error:
                place = f"{self.place}, at {label}" if label else self.place
                if "site" in chosen:
                    place += f" ({self.sites[chosen['site']].place})"
                for fault in error.problems:
                    faults.setdefault(fault, f"{place}: {fault}")
        problems += faults.values()
        notices += [f"{self.place}: {notice}" for notice in self._doubts(points)]
        if self.options.engine is None and "engine" not in self.axes:
            points = _with_one_engine(points)
        return with_draws(points, self.sites, self.seed, together=self.links is not None)

    def _doubts(self, points: list[Point]) -> list[str]:
        doubts = keys_without_effect(points)
        if self.choices and layered(self.base, self.own).get("vector_control"):
            doubts.append(f"the scenario's vector_control is {phrases.NEW_NETS}")
        if self.choices and layered(self.base, self.own).get("reactive_people"):
            doubts.append(
                "the scenario's reactive_people means new visits, under every option; leave out "
                "visits that are made already, since the data show their effect"
            )
        if self.links:
            doubts += links_without_imports(points, self.links)
        if self.options.goal != "elimination" and any(
            point.scenario and point.scenario.follow_up_days <= 3 * YEAR for point in points
        ):
            doubts.append(
                f"The goal is three years with {self.options.goal.replace('_', ' ')}, and "
                "follow_up_days leaves no time to get there first; raise it."
            )
        return doubts

    def _point(self, label: str, chosen: dict[str, Any]) -> Point:
        choice = self.choices.get(chosen.get("option", ""), Choice({}, {}))
        options = self.options.__dict__ | choice.options | chosen
        timing = self._timing(chosen) if self.schedules else options["timing"]
        rounds = self._rounds(timing, options["rounds"])
        site = self.sites.get(chosen.get("site", ""))
        site_name = site.name if site else None
        if self.links and site:  # An option is for the whole group, and a cell says who differs.
            choice = choice._replace(
                keys={key: value for key, value in choice.keys.items() if key not in site.keys}
            )
            options["engine"] = "individual"
        point = Point(
            label, site_name, rounds, timing, options["least_interval"], frozenset(choice.keys)
        )
        varied = {
            name: value for name, value in chosen.items() if name in DEFAULTS or name == "preset"
        }
        later = layered(self.own, choice.keys, varied)
        fixed, data = self._with_site(site, later)
        keys = layered(fixed, later)
        if absence := self._absence(point.site, keys, data):
            return replace(point, absence=absence)
        scenario, ranges = self._scenario(keys, timing, rounds, data)
        timed_for = scenario
        if not self.options.reoptimise and not self._absence(point.site, fixed, data):
            timed_for, _ = self._scenario(
                layered(fixed, self.own, choice.keys), timing, rounds, data
            )
        for each in (scenario, timed_for):
            check_goal(options["goal"], each, options["engine"])
        # A range's median may be the very value that the mean field is limited to.
        probe = scenario.model_copy(
            update={name: quantile(name, ranges[name], 0.9) for name in ranges}
        )
        engine = search_engine = choose_engine(probe, rounds, options["engine"])
        clock.coverages(scenario, rounds)
        if timing.kind == "elimination" and engine == "mean_field":
            search_engine = choose_engine(timed_for, rounds, options["engine"])
        timing = timing.in_days(self.start_date, clock.burn_in_end(scenario), rounds).in_order()
        timing = Timing(timing.kind if rounds else "days", timing.numbers[:rounds])
        self._check_timing(timed_for, timing, rounds, point)
        notes = age_notes(site, data, self.start_date) if site and data else []
        if self.links and timing.kind in SEARCHES:
            notes.append(phrases.TIMED_ALONE)
        return replace(
            point,
            scenario=scenario,
            timed_for=timed_for,
            timing=timing,
            engine=engine,
            search_engine=search_engine,
            ranges=ranges,
            observations=data,
            notes=notes,
        )

    def _check_timing(self, scenario: Scenario, timing: Timing, rounds: int, point: Point) -> None:
        days, from_start = timing.numbers, bool(self.choices)
        try:
            if timing.kind in SEARCHES:
                clock.check_room(scenario, rounds, point.least_interval)
                gaps = [max(point.least_interval, 30)] * (rounds - 1)
                latest = clock.latest_first_interval(scenario), *gaps
                days = clock.days_from_intervals(scenario, YEAR, latest) if from_start else ()
            if timing.kind == "intervals":
                days = clock.days_from_intervals(scenario, YEAR, days)
            end = clock.verdict_day(scenario, ()) if from_start else latest_end(scenario, timing)
            dated = Calendar(scenario, self.start_date).day if point.timing.dates else None
            clock.check_horizon(days, end, dated)
        except InputError as error:
            raise error.at("timing") from None

    def _with_site(
        self, site: Site | None, later: dict[str, Any]
    ) -> tuple[dict[str, Any], Observations | None]:
        if site is None:
            return layered(self.base), None
        share = self.links.imported_shares.get(site.name) if self.links else None
        layer = SiteLayer(site, share, self.start_date, self.options.fit_years)
        return layer.over(self.base, later)

    def _absence(self, site: str | None, keys: dict[str, Any], data: Observations | None) -> str:
        if keys.get("prevalence") == 0:
            return phrases.NO_MALARIA
        if site in self.lacking:
            return phrases.no_data(self.lacking[site])
        if data and self.sites[site or ""].periods and not data.periods:
            return phrases.no_data("cases before the start_date")
        if any(keys.get(name) == 0 for name in ALTERNATIVES["transmission"]):
            return phrases.NO_CASES
        return ""

    def _timing(self, chosen: dict[str, Any]) -> Timing:
        for entry in self.schedules:
            if all(chosen.get(name) == value for name, value in entry.items() if name != "timing"):
                return entry["timing"]
        raise InputError("schedules: got none for this point, expected one for each")

    @property
    def _lists_serve_fewer(self) -> bool:
        return "rounds" in self.axes or bool(self.choices)

    def _rounds(self, timing: Timing, rounds: int | None) -> int:
        if timing.rounds is None:
            return _USUAL_ROUNDS if rounds is None else rounds
        if rounds is None or rounds == timing.rounds:
            return timing.rounds
        if self._lists_serve_fewer and rounds < timing.rounds:
            return rounds
        raise InputError(f"rounds: got {rounds}, expected {timing.rounds}, as timing lists")

    def _scenario(
        self, given: dict[str, Any], timing: Timing, rounds: int, data: Observations | None
    ) -> tuple[Scenario, dict[str, Range]]:
        """With the medians of its ranges, and those."""
        keys = with_preset(given)
        self._refuse_years(keys)
        keys, ranges = medians(keys), ranges_in(keys)
        first_day = YEAR * (keys.get("burn_in_years", DEFAULTS["burn_in_years"]) or 0)
        for name in DATED_KEYS:
            if isinstance(start := keys.get(name), Date):
                keys[name] = first_day + days_after_start(name, start, self.start_date)
        if self.start_date and (keys.get("monthly_abundance") or (data and data.periods)):
            keys["start_day_of_year"] = day_of_year(self.start_date.month, self.start_date.day)
        if isinstance(shares := keys.get("coverage"), tuple):
            # A list of coverages follows its days into their order, and is cut to the rounds.
            listed = timing.in_days(self.start_date, first_day, 0)
            if listed.in_order() != listed:
                if len(shares) < len(days := listed.numbers):
                    clock.coverages(Scenario(**keys), len(days))
                order = sorted(range(len(listed.numbers)), key=listed.numbers.__getitem__)
                shares = (*(shares[index] for index in order), *shares[len(order) :])
            if self._lists_serve_fewer and rounds:
                shares = shares[:rounds]
            keys["coverage"] = shares
        return Scenario(**keys), ranges

    def _refuse_years(self, keys: dict[str, Any]) -> None:
        for name in DATED_KEYS:
            value = keys.get(name)
            numbers: list[Any] = [value.low, value.high] if isinstance(value, Range) else [value]
            is_bare = isinstance(numbers[0], float) and not isinstance(numbers[0], StatedDay)
            if is_bare and could_be_years(numbers, self.start_date):
                refuse_years(name, numbers[:1], self.start_date)


def _with_one_engine(points: list[Point]) -> list[Point]:
    """The engines differ by several points, which must not pass for an effect."""
    if all(point.engine != "individual" for point in points):
        return points
    return [
        replace(p, engine="individual", search_engine="individual") if p.scenario else p
        for p in points
    ]
