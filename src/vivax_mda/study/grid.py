"""Expand an experiment into its points, and check what only a whole point can show."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model import clock
from vivax_mda.model.campaign import choose_engine
from vivax_mda.model.scenario import ALTERNATIVES, DEFAULTS, Scenario, layered
from vivax_mda.processes.place import PAPER_M0
from vivax_mda.study.definition import Point, axis_label
from vivax_mda.study.options import Options
from vivax_mda.study.sites.table import Site
from vivax_mda.study.timing import SEARCHES, Timing
from vivax_mda.wording import phrases

_USUAL_ROUNDS = 4
_CLOCK_KEYS = {"burn_in_years", "follow_up_days"}


@dataclass(frozen=True)
class Grid:
    """What a study says about one experiment. Later scenario layers win."""

    place: str
    options: Options
    base: dict[str, Any]
    sites: dict[str, Site]
    own: dict[str, Any]
    axes: dict[str, list[Any]]
    schedules: list[dict[str, Any]]  # each a timing, and the axis values that it is for
    lacking: dict[str, str] = field(default_factory=dict)  # what a site has no data on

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
                site = f" ({self.sites[chosen['site']].place})" if "site" in chosen else ""
                for fault in error.problems:
                    faults.setdefault(
                        fault, f"{self.place}{label and ', at '}{label}{site}: {fault}"
                    )
        problems += faults.values()
        notices += [f"{self.place}: {notice}" for notice in _idle_keys(points)]
        if self.options.engine is None and "engine" not in self.axes:
            return _with_one_engine(points)
        return points

    def site_inputs(self) -> list[dict[str, Any]]:
        """What each site was taken to have, in the table's columns and in the essentials."""
        columns = {name for site in self.sites.values() for name in site.keys}
        targets = [*layered(self.base, self.own, self.axes).keys() | columns]
        shown = ["humans", *([n for n in ALTERNATIVES["transmission"] if n in targets] or ["m0"])]
        shown += [name for name in DEFAULTS if name in columns and name not in shown]
        read = []
        for site in self.sites.values():
            fallback = {} if site.name in self.lacking else DEFAULTS | {"m0": PAPER_M0}
            layers = {"default": fallback, "study": self.base, "table": site.keys}
            marked = [
                {n: (v, origin) for n, v in keys.items() if v is not None}
                for origin, keys in layers.items()
            ]
            marked += [
                {n: (v, "study") for n, v in self.own.items()},
                dict.fromkeys(self.axes, (None, "varied")),
            ]
            inputs, unset = layered(*marked), (None, "missing" if site.name in self.lacking else "")
            read.append(
                {"name": site.name, "inputs": {name: inputs.get(name, unset) for name in shown}}
            )
        return read

    def _point(self, label: str, chosen: dict[str, Any]) -> Point:
        options = self.options.__dict__ | chosen
        timing = self._timing(chosen) if self.schedules else options["timing"]
        rounds = self._rounds(timing, options["rounds"])
        name, least = chosen.get("site"), options["least_interval"]
        fixed = layered(self.base, self.sites[name].keys if name else {}, self.own)
        keys = layered(fixed, {key: value for key, value in chosen.items() if key in DEFAULTS})
        if keys.get("prevalence") == 0 or name in self.lacking:
            why = (
                phrases.NO_MALARIA
                if keys.get("prevalence") == 0
                else phrases.no_data(self.lacking[chosen["site"]])
            )
            return Point(label, name, None, None, rounds, timing, least, "", "", why)
        scenario = timed_for = self._scenario(keys, timing, rounds)
        if not self.options.reoptimise and fixed.get("prevalence") != 0:
            timed_for = self._scenario(fixed, timing, rounds)
        timing = timing.in_order()
        engine = search_engine = choose_engine(scenario, rounds, options["engine"])
        clock.coverages(scenario, rounds)
        if timing.kind == "elimination":
            search_engine = choose_engine(timed_for, rounds, options["engine"])
        if timing.kind == "every":
            start = clock.burn_in_end(scenario)
            timing = Timing("days", tuple(start + n * timing.numbers[0] for n in range(rounds)))
        timing = Timing(timing.kind if rounds else "days", timing.numbers[:rounds])
        _check_timing(timed_for, timing, rounds, least)
        return Point(label, name, scenario, timed_for, rounds, timing, least, engine, search_engine)

    def _timing(self, chosen: dict[str, Any]) -> Timing:
        for entry in self.schedules:
            if all(chosen.get(name) == value for name, value in entry.items() if name != "timing"):
                return entry["timing"]
        raise InputError("schedules: got none for this point, expected one for each")

    def _rounds(self, timing: Timing, rounds: int | None) -> int:
        if timing.rounds is None:
            return _USUAL_ROUNDS if rounds is None else rounds
        if rounds is None or rounds == timing.rounds:
            return timing.rounds
        if "rounds" in self.axes and rounds < timing.rounds:
            return rounds
        raise InputError(f"rounds: got {rounds}, expected {timing.rounds}, as timing lists")

    def _scenario(self, keys: dict[str, Any], timing: Timing, rounds: int) -> Scenario:
        """A list of coverages follows its days into their order, and is cut to the rounds."""
        shares = keys.get("coverage")
        if not isinstance(shares, tuple):
            return Scenario(**keys)
        if timing.kind == "days" and timing.in_order() != timing:
            if len(shares) < len(timing.numbers):
                clock.coverages(Scenario(**keys), len(timing.numbers))
            order = sorted(range(len(timing.numbers)), key=timing.numbers.__getitem__)
            shares = (*(shares[index] for index in order), *shares[len(order) :])
        cut = rounds if "rounds" in self.axes and rounds else None
        return Scenario(**keys | {"coverage": shares[:cut]})


def _with_one_engine(points: list[Point]) -> list[Point]:
    """The engines differ by several points, which must not pass for an effect."""
    if all(point.engine != "individual" for point in points):
        return points
    return [
        replace(p, engine="individual", search_engine="individual") if p.scenario else p
        for p in points
    ]


def _idle_keys(points: list[Point]) -> list[str]:
    """Keys that were given and can change nothing."""
    runs = [(p.scenario, latest_end(p.scenario, p.timing)) for p in points if p.scenario]
    notices = [warning for run in runs for warning in phrases.warnings(*run)]
    timed = any(s.vector_control_start is not None or s.vector_control_days for s, _ in runs)
    if timed and not any(scenario.vector_control for scenario, _ in runs):
        notices.append("vector_control is 0, so its start and its days have no effect.")
    return [*dict.fromkeys(notices)][:5]


def latest_end(scenario: Scenario, timing: Timing) -> int:
    """A day that the verdict cannot pass, known before any search or calibration."""
    if timing.kind == "days":
        return clock.verdict_day(scenario, timing.numbers)
    x0 = clock.latest_first_interval(scenario) if timing.kind in SEARCHES else timing.numbers[0]
    return clock.verdict_day(scenario, clock.days_from_intervals(scenario, YEAR, [x0]))


def _check_timing(scenario: Scenario, timing: Timing, rounds: int, least_interval: float) -> None:
    try:
        if timing.kind in SEARCHES:
            clock.check_room(scenario, rounds, least_interval)
        days = timing.numbers
        if timing.kind == "intervals":
            days = clock.days_from_intervals(scenario, YEAR, days)
        clock.check_horizon(days, latest_end(scenario, timing))
    except InputError as error:
        raise error.at("timing") from None
