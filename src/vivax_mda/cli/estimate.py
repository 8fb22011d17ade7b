"""`vivax-mda estimate`: one grid point, without the pipeline."""

import json
import threading
from typing import Any

import numpy as np

from vivax_mda.basics.arguments import SEED, argument
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.provenance import VERSION
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.calibration.equilibrium import calibrate, start_of
from vivax_mda.cli.progress import progress
from vivax_mda.compute.confidence import interval_names
from vivax_mda.engines.runner import Runner, available_threads
from vivax_mda.model import clock
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.scenario import Scenario
from vivax_mda.processes.base.outputs import Outcome
from vivax_mda.replicates.estimates import at_verdict
from vivax_mda.replicates.tally import Tally
from vivax_mda.schedule.least_burden import optimise
from vivax_mda.schedule.most_elimination import maximise_elimination
from vivax_mda.study.definition import Point
from vivax_mda.study.grid import Grid
from vivax_mda.study.options import Options
from vivax_mda.study.values import read_scenario_key
from vivax_mda.wording import phrases


def print_estimate(
    flags: dict[str, Any], others: list[str], options: dict[str, Any], seed: str, as_json: bool
) -> None:
    point, settings = _point(flags, others, options)
    result: dict[str, Any] = {"p_elimination": None, "notes": [phrases.NO_MALARIA]}
    if point.scenario is not None:
        result = _estimate(
            point, point.scenario, settings.replicates, argument("--seed", seed, SEED)
        )
    if as_json:
        print(json.dumps(result | {"version": VERSION}, indent=2))
        return
    if point.scenario is not None:
        print("\n".join(_lines(point.scenario, result)))
    print("\n".join(f"Note: {note}" for note in result["notes"]), end="\n" * bool(result["notes"]))


def _point(
    flags: dict[str, Any], others: list[str], options: dict[str, Any]
) -> tuple[Point, Options]:
    keys = {name: value for name, value in flags.items() if value is not None}
    for other in others:
        name, equals, value = other.partition("=")
        if not equals:
            raise InputError(f"--set: got {other!r}, expected KEY=VALUE")
        keys[key_spelling(name)] = value
    if not keys.keys() & {"prevalence", "m0"}:
        raise InputError("--prevalence: got nothing, expected a share such as 30%")
    settings = Options(**options)
    if "prevalence" in keys:
        keys["prevalence"] = argument(
            "--prevalence", keys["prevalence"], lambda v: read_scenario_key("prevalence", v)
        )
    problems: list[str] = []
    points = Grid("estimate", settings, keys, {}, {}, {}, []).points(problems, [])
    if problems:
        raise InputError(*problems)
    return points[0], settings


def _schedule(
    point: Point, scenario: Scenario, replicates: int, seed: int
) -> tuple[tuple[float, ...], dict[str, Any]]:
    """The round days, and what the search for them adds to the result."""
    kind, numbers, least = point.timing.kind, point.timing.numbers, point.least_interval
    if kind == "days":
        return numbers, {"notes": []}
    if kind == "intervals":
        peak_day = calibrate(scenario).peak_day
        return clock.days_from_intervals(scenario, peak_day, numbers), {"notes": []}
    if kind == "optimal":
        optimum = optimise(scenario, point.rounds, least_interval=least)
        return optimum.round_days, {"notes": phrases.search_notes(scenario, optimum.intervals[0])}
    best = maximise_elimination(
        scenario,
        point.rounds,
        replicates=replicates,
        seed=seed,
        engine=point.engine,
        least_interval=least,
    )
    gain = (best.gain, *best.gain_interval)
    result = dict(zip(interval_names("gain"), gain, strict=True))
    return best.round_days, {**result, "notes": [phrases.gain(*gain)]}


def _estimate(point: Point, scenario: Scenario, replicates: int, seed: int) -> dict[str, Any]:
    tally, lock = Tally(), threading.Lock()
    with progress("Replicates") as report:
        start = start_of(scenario)
        days, result = _schedule(point, scenario, replicates, seed)
        campaign, calibration = campaign_of(scenario, days), start.calibration

        def keep(_: int, outcome: Outcome) -> None:
            with lock:
                tally.add_outcome(outcome, point.engine, scenario.humans, campaign.end_day)
                report(tally.totals["replicates"], replicates)

        Runner(point.engine, start, seed, threads=available_threads()).run(
            [campaign], range(replicates), keep
        )
    notes, values = result.pop("notes"), at_verdict(tally)
    result |= {
        name: np.array(value).item()
        for name, value in values.items()
        if "averted" not in name and value == value
    }
    notes += phrases.run_notes(scenario, days, campaign.end_day, calibration, values["faded_out"])
    notes += [phrases.DRIFT] * (scenario.mosquitoes == "unregulated")
    edges = [clock.burn_in_end(scenario) + calibration.peak_day, *days]
    return result | {
        "round_days": [clock.nearest_day(day) for day in days],
        "intervals": [later - earlier for earlier, later in zip(edges, days, strict=False)],
        "end_day": campaign.end_day,
        "prevalence": calibration.prevalence,
        "m0": calibration.m0,
        "peak_day": calibration.peak_day,
        "engine": point.engine,
        "seed": seed,
        "scenario": scenario.model_dump(),
        "notes": notes,
    }


def _lines(scenario: Scenario, result: dict[str, Any]) -> list[str]:
    lines = [
        f"{scenario.humans:,} people, prevalence {phrases.percent(result['prevalence'])}, "
        f"{scenario.mosquitoes} mosquitoes ({result['m0']:.3g} per person)"
    ]
    days = result["round_days"]
    for number, day in enumerate(days):
        when = phrases.in_season(day, result["peak_day"]) if result["peak_day"] else ""
        if number:
            when = f"{phrases.counted(day - days[number - 1], 'day')} after round {number}"
        lines.append(
            f"Round {number + 1}: {clock.describe_day(scenario, day)}" + (when and f", {when}")
        )
    lines.append(
        f"Probability of elimination by {clock.describe_day(scenario, result['end_day'])}: "
        f"{phrases.chance(result, 'p_elimination')}"
    )
    if scenario.importation:
        lines.append(
            f"Probability of no locally acquired infection in the last three years: "
            f"{phrases.chance(result, 'p_no_local_infection')}"
        )
    return [
        *lines,
        f"From {phrases.counted(result['replicates'], 'replicate')} "
        f"of the {result['engine']} engine.",
    ]
