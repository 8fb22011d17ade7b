"""Expand an experiment into its points, and check what only a whole point can show."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from vivax_mda import limits
from vivax_mda.engines.course import choose_engine
from vivax_mda.errors import InputError
from vivax_mda.model import clock
from vivax_mda.model.scenario import DEFAULTS, YEAR, Scenario, layered
from vivax_mda.shards.bands import band_bytes
from vivax_mda.study.definition import Point, axis_label
from vivax_mda.study.options import Options
from vivax_mda.study.sites import Site
from vivax_mda.study.timing import SEARCHES, Timing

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

    def points(self, problems: list[str]) -> list[Point]:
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
        return points

    def _point(self, label: str, chosen: dict[str, Any]) -> Point:
        options = self.options.__dict__ | chosen
        timing = self._timing(chosen) if self.schedules else options["timing"]
        rounds = self._rounds(timing, options["rounds"])
        site = self.sites[chosen["site"]].keys if "site" in chosen else {}
        fixed = layered(self.base, site, self.own)
        varied = {name: value for name, value in chosen.items() if name in DEFAULTS}
        scenario, least = self._scenario(layered(fixed, varied), rounds), options["least_interval"]
        if scenario is None:
            return Point(label, None, None, rounds, timing, least, "", "")
        timed_for = (
            scenario if self.options.reoptimise else self._scenario(fixed, rounds) or scenario
        )
        # No rounds is the yardstick for the others, so it gets the same engine.
        dosing = rounds or ("rounds" in self.axes and options["engine"] is None)
        engine = search_engine = choose_engine(scenario, int(dosing), options["engine"])
        clock.coverages(scenario, rounds)
        if timing.kind == "elimination":
            search_engine = choose_engine(timed_for, rounds, options["engine"])
        if timing.kind == "every":
            start = clock.burn_in_end(scenario)
            timing = Timing("days", tuple(start + n * timing.numbers[0] for n in range(rounds)))
        timing = Timing(timing.kind if rounds else "days", timing.numbers[:rounds])
        _check_timing(timed_for, timing, rounds, least)
        return Point(label, scenario, timed_for, rounds, timing, least, engine, search_engine)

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

    def _scenario(self, keys: dict[str, Any], rounds: int) -> Scenario | None:
        if keys.get("prevalence") == 0:
            return None
        if "rounds" in self.axes and rounds and isinstance(keys.get("coverage"), tuple):
            keys = keys | {"coverage": keys["coverage"][:rounds]}
        return Scenario(**keys)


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


def check_size(points: list[Point], options: Options, bands: bool) -> None:
    """Refuse curves that would not fit in a job's memory."""
    sizes = [(p.scenario.humans, latest_end(p.scenario, p.timing)) for p in points if p.scenario]
    records = max((end for _, end in sizes), default=0) // options.record_every
    if (values := len(points) * records * (18 if bands else 8)) > limits.CURVE_VALUES:
        raise InputError(
            f"got curves of {values:,} values, expected at most {limits.CURVE_VALUES:,}; "
            "raise record_every, or split the experiment"
        )
    size = max((band_bytes(humans, records, options.replicates) for humans, _ in sizes), default=0)
    if bands and size > limits.BAND_BYTES:
        raise InputError(
            f"got bands of {size / 1e6:,.0f} MB for one point, expected at most "
            f"{limits.BAND_BYTES / 1e6:,.0f}; raise record_every, or set bands: false"
        )
