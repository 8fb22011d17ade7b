"""The work of calibration, search and shard jobs."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from vivax_mda.calibration.equilibrium import calibrate
from vivax_mda.engines.course import course_of
from vivax_mda.engines.runner import Outcome, run_courses
from vivax_mda.errors import InputError
from vivax_mda.model.scenario import Scenario
from vivax_mda.pipeline.archive import Writer
from vivax_mda.pipeline.round_days import round_days
from vivax_mda.pipeline.tasks import Task, parts_of
from vivax_mda.schedule.least_burden import burden_of_days, optimise
from vivax_mda.schedule.most_elimination import Search
from vivax_mda.shards.bands import Bands
from vivax_mda.shards.tally import Tally, piece_name

Results = Callable[[str], Any]


def run_calibration(task: Task, _: Results, writer: Writer) -> None:
    writer.put(task["key"], asdict(calibrate(Scenario(**task["scenario"]))))


def run_search(task: Task, _: Results, writer: Writer) -> None:
    scenario, least = Scenario(**task["scenario"]), task["least_interval"]
    optimum = optimise(scenario, task["rounds"], starts=task["starts"], least_interval=least)
    days: tuple[float, ...] = optimum.round_days
    if search := task["elimination"]:
        days = Search(scenario, least_interval=least, **search).best_days(optimum)
    result = {
        "round_days": days,
        "starts_at_best": optimum.starts_at_best,
        "start_intervals": [start.intervals for start in optimum.starts],
        "start_burdens_per_person": [start.burden / scenario.humans for start in optimum.starts],
    }
    writer.put(task["key"], result)


def run_replicates(task: Task, result_of: Results, writer: Writer) -> None:
    cases, courses, tallies, burdens = task["cases"], [], [], []
    for case in cases:
        scenario = Scenario(**case["scenario"])
        days = round_days(scenario, case["timing"], result_of)
        courses.append(course_of(scenario, days))
        tallies.append(Tally(bands=Bands(scenario.humans) if case["bands"] else None))
        burdens.append(burden_of_days(scenario, days))
    engine, seed, every = (cases[0][name] for name in ("engine", "seed", "record_every"))

    def keep(index: int, outcome: Outcome) -> None:
        tallies[index].add_outcome(outcome, every)

    run_courses(
        courses, engine, seed, range(task["first"], task["stop"]), keep, every, averted=True
    )
    for case, tally, burden in zip(cases, tallies, burdens, strict=True):
        name = piece_name(case["key"], task["first"], task["stop"])
        writer.put(name, {"totals": tally.totals.tolist(), "burden": burden})
        writer.put_array(f"{name}/curves", tally.curves)
        writer.put_array(f"{name}/eliminated", np.packbits(np.concatenate(tally.eliminated)))
        if tally.bands is not None:
            writer.put_array(f"{name}/bands", tally.bands.array())


RUNNERS = {"calibrate": run_calibration, "optimise": run_search, "shard": run_replicates}


def run_task(stage: str, task: Task, result_of: Results, writer: Writer) -> str:
    """Returns a line for the job's log."""
    label: str = parts_of(task)[0]["label"]
    try:
        RUNNERS[stage](task, result_of, writer)
    except InputError as error:
        raise error.at(label) from None
    return label
