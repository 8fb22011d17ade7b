"""`simulate`: replicates of one scenario, as an xarray dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from vivax_mda import limits, phrases
from vivax_mda.arguments import DAYS, REPLICATES, SEED, THREADS, argument
from vivax_mda.calibration.equilibrium import calibrate
from vivax_mda.engines.course import choose_engine, course_of, seed_of
from vivax_mda.engines.ensemble import (
    BITES,
    BLOOD_STAGE,
    INFECTED_MOSQUITOES,
    LIVER_STAGE,
    RELAPSES,
)
from vivax_mda.engines.runner import Outcome, available_threads, run_courses
from vivax_mda.errors import InputError
from vivax_mda.model.clock import read_days
from vivax_mda.model.scenario import Scenario
from vivax_mda.provenance import result_attributes
from vivax_mda.quantities import Number, Text, YesOrNo, optional

_MEANINGS = {
    "elimination_day": "day since which no infection remains; NaN if some does at the end",
    "no_blood_stage": "no blood-stage infection on the last day",
    "no_local_infection": "no locally acquired infection in the last three years",
    "infections": "primary infections and relapses since the first round",
    "relapses": "relapses since the first round",
    "infections_averted": "infections fewer than with no campaign",
    "doses": "doses given",
    "radical_cure_doses": "doses that included radical cure",
    "never_treated": "people who got no dose",
    "blood_stage": "people with blood-stage infection (I)",
    "liver_stage": "people with hypnozoites only (L)",
    "infected_mosquitoes": "exposed and infectious mosquitoes",
}


def simulate(
    scenario: Scenario,
    round_days: Sequence[float] = (),
    replicates: int = 1000,
    seed: int = 1,
    engine: str | None = None,
    *,
    first_replicate: int = 0,
    end_day: int | None = None,
    record_every: int | None = None,
    threads: int | None = None,
    site: str | None = None,
    averted: bool = False,
) -> xr.Dataset:
    """Run stochastic replicates, with rounds at the start of the nearest days.

    A replicate's result depends on `seed` and its number alone. Without an `engine`, the
    fastest that can represent the scenario is used. Runs end `follow_up_days` after the
    first round, or on `end_day`. With `record_every`, trajectories are kept at that spacing.
    A `site` has the random numbers that a study gives to the site of that name. With
    `averted`, each replicate is also run with no campaign, and the difference is kept.
    """
    days = argument("round_days", round_days, read_days)
    replicates = argument("replicates", replicates, REPLICATES)
    seed = argument("seed", seed, SEED)
    first = argument("first_replicate", first_replicate, Number(0, limits.REPLICATES, "whole"))
    every = argument("record_every", record_every, optional(DAYS))
    threads = argument("threads", threads, optional(THREADS)) or available_threads()
    site, averted = (
        argument("site", site, optional(Text())),
        argument("averted", averted, YesOrNo()),
    )
    course = course_of(scenario, days, argument("end_day", end_day, optional(DAYS)))
    engine = choose_engine(scenario, len(days), engine)
    size = 2 * replicates * (60 + (12 * course.end_day // every if every else 0))
    if size > limits.SIMULATE_BYTES:
        raise InputError(
            f"replicates: got {replicates:,}, which would take {size / 1e9:,.0f} GB; expected at "
            f"most {limits.SIMULATE_BYTES / 1e9:.0f} GB. Record less often, or run a study."
        )

    numbers = range(first, first + replicates)
    (blocks,) = run_courses(
        [course],
        engine,
        seed_of(seed, site),
        numbers,
        lambda _, outcome: _columns(outcome, every, averted),
        every,
        threads,
        averted,
    )
    runs = xr.Dataset(coords={"replicate": np.array(numbers)})
    if every:
        runs.coords["day"] = ("day", np.arange(0, course.end_day + 1, every), {"units": "d"})
    for name, column in blocks[0].items():
        attrs = {"long_name": _MEANINGS[name], "units": "d" if name.endswith("day") else "1"}
        dims = ("replicate", "day")[: column.ndim]
        runs[name] = (dims, np.concatenate([block[name] for block in blocks]), attrs)
    calibration = calibrate(scenario)
    runs.attrs = {
        **result_attributes("Stochastic replicates", seed),
        "scenario": scenario.model_dump_json(),
        "engine": engine,
        "round_days": np.array([day for day, _ in course.rounds], np.int64),
        "end_day": course.end_day,
        "m0": calibration.m0,
        "note": "" if calibration.endemic else phrases.NOT_ENDEMIC,
    }
    return runs


def _columns(outcome: Outcome, record_every: int | None, averted: bool) -> dict[str, Any]:
    fates, records, infections = outcome.fates, outcome.records, outcome.counted_infections()
    columns = {
        "elimination_day": fates.elimination_day,
        "no_blood_stage": records.counts[-1, BLOOD_STAGE] == 0,
        "no_local_infection": fates.no_local_infection,
        "infections": infections[BITES] + infections[RELAPSES],
        "relapses": infections[RELAPSES],
        "doses": fates.doses,
        "radical_cure_doses": fates.radical_cure_doses,
        "never_treated": fates.never_treated,
    }
    if averted:
        columns["infections_averted"] = outcome.infections_averted()
    if record_every:
        counts = records.counts[records.days % record_every == 0]
        columns["blood_stage"] = counts[:, BLOOD_STAGE].T
        columns["liver_stage"] = counts[:, LIVER_STAGE].T
        columns["infected_mosquitoes"] = counts[:, INFECTED_MOSQUITOES].T
    return columns
