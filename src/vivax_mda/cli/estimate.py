"""`vivax-mda estimate`: one grid point, without the pipeline."""

import json
import math
from functools import partial
from typing import Any

import numpy as np

from vivax_mda.aggregation.finished import FinishedCampaign
from vivax_mda.basics.arguments import SEED, argument
from vivax_mda.basics.errors import InputError, unknown_key
from vivax_mda.basics.provenance import VERSION
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.cli.one_point import estimate
from vivax_mda.cli.progress import progress
from vivax_mda.model import clock
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.scenario import ALTERNATIVES, Scenario, leaves_closure
from vivax_mda.study.definition import Point
from vivax_mda.study.grid import Grid
from vivax_mda.study.options import Options
from vivax_mda.study.values import read_scenario_key
from vivax_mda.study.wording import labels, phrases


def print_estimate(
    flags: dict[str, Any], others: list[str], options: dict[str, Any], seed: str, as_json: bool
) -> None:
    settings = Options(**{k: v for k, v in options.items() if v is not None})
    number = argument("--seed", seed, SEED)
    keys, replaced = _keys(flags, others)
    point, doubts = _point(keys, settings, number)
    result: dict[str, Any] = {"p_elimination": None, "notes": [point.absence]}
    if point.scenario is not None:
        with progress("Replicates") as report:
            found = estimate(point, settings, number, report)
        result = _result(point, point.scenario, found) | {"seed": number}
    result["notes"] += [each for each in doubts if each not in result["notes"]] + replaced
    if as_json:
        print(json.dumps(result | {"version": VERSION}, indent=2))
        return
    lines = _lines(point.scenario, result, settings.goal) if point.scenario else []
    print("\n".join([*lines, *(f"Note: {note}" for note in result["notes"])]))


def _keys(flags: dict[str, Any], others: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The scenario's keys, and a note for each that has been given two values."""
    notes = []
    keys = {
        name: argument(f"--{name}", text, partial(read_scenario_key, name))
        for name, text in flags.items()
        if text is not None
    }
    for other in others:
        written, equals, value = other.partition("=")
        if not equals:
            raise InputError(f"--set: got {other!r}, expected KEY=VALUE")
        if (name := key_spelling(written)) not in Scenario.model_fields:
            raise InputError(f"--set {name}: {unknown_key(name, Scenario.model_fields)}")
        new = argument(f"--set {name}", value, partial(read_scenario_key, name))
        if keys.get(name, new) != new:
            notes.append(f"--set {name}={value} is used in place of {keys[name]}.")
        keys[name] = new
    return keys, notes


def _point(keys: dict[str, Any], settings: Options, seed: int) -> tuple[Point, list[str]]:
    """With what `check` would say of its keys."""
    targets = keys.keys() & ALTERNATIVES["transmission"]
    if not targets:
        raise InputError("--prevalence: got nothing, expected a share such as 30%, or else --cases")
    if len(targets) > 1:
        raise InputError(
            f"got both {' and '.join(sorted(targets))}, expected one, since each sets the other"
        )
    problems: list[str] = []
    notices: list[str] = []
    points = Grid("estimate", settings, keys, seed=seed).points(problems, notices)
    if problems:
        raise InputError(*problems)
    return points[0], [notice.removeprefix("estimate: ") for notice in notices]


def _plain(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items() if name}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    value = np.asarray(value).item()
    return None if isinstance(value, float) and math.isnan(value) else value


def _result(point: Point, scenario: Scenario, found: FinishedCampaign) -> dict[str, Any]:
    calibration, days = found.calibration, found.round_days
    values, notes = found.values(), found.notes()
    values.pop("influence_on_illnesses", None)  # Only a plan has a use for it.
    if not scenario.symptomatic_share:  # Then no runs without the campaign were made.
        averted = tuple(output.variable for output in OUTPUTS.values() if output.paired)
        values = {name: value for name, value in values.items() if not name.startswith(averted)}
    if scenario.mosquitoes == "unregulated":
        notes.append(phrases.DRIFT)
    if not scenario.biting_variance and not leaves_closure(scenario):
        notes.append(phrases.IDEALISED)
    by_season = point.timing.kind != "days" and scenario.preset != "paper"
    if by_season and not scenario.monthly_abundance:
        notes.append(phrases.UNKNOWN_SEASON)
    return _plain(values) | {
        "round_days": [clock.nearest_day(day) for day in days],
        "intervals": np.diff([clock.burn_in_end(scenario) + calibration.peak_day, *days]).tolist(),
        "end_day": found.end_day,
        "prevalence": calibration.prevalence,
        "incidence": calibration.incidence,
        "m0": calibration.m0,
        "peak_day": calibration.peak_day,
        "engine": point.engine,
        "scenario": scenario.model_dump(),
        "ranges": {name: [bounds.low, bounds.high] for name, bounds in point.ranges.items()},
        "notes": notes,
    }


def _lines(scenario: Scenario, result: dict[str, Any], goal: str) -> list[str]:
    cases = result["incidence"] * scenario.humans / 1000
    reported = f"{phrases.counted(cases, 'reported case')} a year, " if cases else ""
    lines = [
        f"{scenario.humans:,} people, prevalence {phrases.percent(result['prevalence'])}, "
        f"{reported}{scenario.mosquitoes} mosquitoes ({result['m0']:.3g} per person)"
    ]
    days = result["round_days"]
    for number, day in enumerate(days):
        when = phrases.in_season(day, result["peak_day"]) if result["peak_day"] else ""
        if number:
            when = f"{phrases.counted(day - days[number - 1], 'day')} after round {number}"
        line = f"Round {number + 1}: {clock.describe_day(scenario, day)}"
        lines.append(f"{line}, {when}" if when else line)
    chances = {"p_elimination": f"elimination by {clock.describe_day(scenario, result['end_day'])}"}
    if phrases.IMPORTATION in result["notes"] or goal != "elimination":
        chances["p_no_local_infection"] = phrases.NO_LOCAL_INFECTION
    if goal == "no_local_case":
        chances["p_no_local_case"] = labels.goal_meaning("p_no_local_case")
    for name, what in chances.items():
        lines.append(f"Probability of {what}: {phrases.chance(result, name)}")
        if result.get(f"{name}_q05") != result.get(f"{name}_q95"):
            low, high = (phrases.percent(result[f"{name}_q{level}"]) for level in ("05", "95"))
            lines.append(
                f"  With 9 in 10 of the values that the ranges allow, it lies from {low} to {high}."
            )
    if result.get("cases_averted_lower") is not None and result["infections_averted"]:
        lines.append(
            "Reported cases averted: "
            f"{labels.shown(result, 'cases_averted', 'count', interval=True)} on average; "
            f"{labels.median_and_range(result, 'cases_averted')} in the median run, "
            "with the range of 9 runs in 10"
        )
    if shares := {name: share for name, share in result.get("influence", {}).items() if share}:
        name = max(shares, key=shares.__getitem__)
        lines.append(f"Measure {name} first: it explains {shares[name]:.0%} of the spread.")
    over = (
        f", over {phrases.counted(result['draws'], 'draw')} of the ranges"
        if "draws" in result
        else ""
    )
    return [
        *lines,
        f"From {phrases.counted(result['replicates'], 'replicate')} of the {result['engine']} "
        f"engine{over}.",
    ]
