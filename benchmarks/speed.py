"""`make benchmark`: everything in docs/performance.md's first tables, as ratios from one run.

The contestants take turns, and each is credited with its best turn, because whatever else
the machine does can only slow them. Every turn uses the same seed.
"""

import os

os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import chdir
from itertools import count
from pathlib import Path

import baseline
import floor
import numpy as np
import peers
import xarray as xr
from country import write_country
from links import linked_against_unlinked
from measuring import hardware, jobs, on_cores, print_table, seconds, vivax_mda

import vivax_mda as vm
from vivax_mda.cli.check import run_seconds
from vivax_mda.engines.mean_field.tau_leap import LANES
from vivax_mda.study.reading import read_study
from vivax_mda.workflow.costs import START_SECONDS
from vivax_mda.workflow.planning import plan_study

SCENARIO, DAYS = vm.Scenario(prevalence=0.7), 4200
TURNS, PAPER_TURNS = 15, 3
ESTIMATE = ("estimate", "--prevalence", "30%", "--humans", "5000", "--rounds", "3")
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2"}
VILLAGE_KEYS = {
    "prevalence": 0.1,
    "mosquitoes": "regulated",
    "burn_in_years": 0,
    "coverage": 0.8,
    "coverage_correlation": 0.5,
    "radical_cure_ineligible": 0.1,
    "prophylaxis_days": 14,
}
VILLAGE = vm.Scenario(**VILLAGE_KEYS)
FIELD = vm.Scenario(preset="field", humans=100_000, cases=500)
# The village's people, infections and rounds, with all else from the preset.
FIELD_VILLAGE = vm.Scenario(preset="field", at_risk_share=1, **VILLAGE_KEYS)


def contestants(folder):
    """Each is (work of a seed, the replicates in that work, cores)."""

    def simulate(engine, replicates, threads=1):
        def work(seed):
            vm.simulate(SCENARIO, [], replicates, seed, engine, end_day=DAYS, threads=threads)

        return work, replicates, threads

    def village(replicates, base=VILLAGE, **keys):
        scenario = base.replace(**keys)
        return (
            lambda seed: vm.simulate(scenario, [0, 30, 60, 90], replicates, seed, threads=1),
            replicates,
            1,
        )

    nudges = count(1)  # other care each time, so that nothing is remembered

    def calibrate(_):
        vm.calibrate(FIELD.replace(care_seeking=FIELD.care_seeking + 1e-6 * next(nudges)))

    return {
        "baseline": (lambda seed: baseline.replicate(SCENARIO, DAYS, seed), 1, 1),
        "GillesPy2": (peers.gillespy2_replicate(SCENARIO, DAYS), 1, 1),
        "rebop": (peers.rebop_replicate(SCENARIO, DAYS), 1, 1),
        "individual": simulate("individual", 64),
        "mean_field": simulate("mean_field", 16_384),
        "mean_field, two cores": simulate("mean_field", 16_384, threads=2),
        "village": village(256),
        "village among 1 million": village(256, humans=10**6, prevalence=1e-3),
        "village among 20 million": village(256, humans=2 * 10**7, prevalence=5e-5),
        "field village": village(64, FIELD_VILLAGE),
        "field village among 20 million": village(
            64, FIELD_VILLAGE, humans=2 * 10**7, prevalence=5e-5
        ),
        "calibration": (calibrate, 1, 1),
        "draws alone": (floor.draws(SCENARIO, DAYS), LANES, 1),
        "optimisation": (lambda _: vm.optimise(SCENARIO, 4), 1, 1),
        "estimate": (lambda _: vivax_mda(folder, *ESTIMATE), 1, 1),
    }


def best_times(folder):
    times, entries = defaultdict(list), contestants(folder)
    for turn in range(1 + TURNS):
        print(f"turn {turn} of {TURNS}", file=sys.stderr)
        for name, (work, replicates, cores) in entries.items():
            with on_cores(cores):
                times[name].append(seconds(lambda work=work: work(1)) / replicates)
    return {name: min(each[1:]) for name, each in times.items()}  # turn 0 compiles


def compiled_afresh(folder, name, target):
    environment = os.environ | target | {"NUMBA_CACHE_DIR": str(folder / name)}
    script = Path(__file__).with_name("machine_code.py")
    with on_cores(1):
        return json.loads(
            subprocess.check_output([sys.executable, script, str(DAYS)], env=environment)
        )


def cold_paper(folder):
    folder.mkdir()
    cache = str(folder / "cache")
    with on_cores(2):
        took = seconds(
            lambda: vivax_mda(folder, "run", "--paper", "--cores", "2", NUMBA_CACHE_DIR=cache)
        )
    return took, jobs(folder / "results/paper")


def cold_estimate(folder):
    """The first command on a new machine, for a real place."""
    folder.mkdir()
    command = "estimate", "--preset", "field", "--cases", "50", "--rounds", "3"
    return seconds(lambda: vivax_mda(folder, *command, NUMBA_CACHE_DIR=str(folder / "cache")))


def whole_country(folder):
    """Its seconds and its jobs. Prints how those compare with what was planned."""
    write_country(folder, 100)
    with chdir(folder):
        study = read_study([Path("study.yaml")])
        expected = run_seconds(plan_study(study), 2)
        with on_cores(2):
            took = seconds(lambda: vivax_mda(folder, "run", "study.yaml", "--cores", "2"))
        plan = plan_study(study)  # Now it has the jobs of all the waves.
    table = xr.load_dataset(folder / plan.folder / "tables/campaign.nc")
    replicates = table["replicates"].max("option").values
    measured, rows = jobs(folder / plan.folder), []
    for stage, planned in plan.jobs.items():
        used = np.array([job[1:] for job in measured if job[0] == stage])
        asked = np.array([(60 * job.minutes(1), job.mem_mb(1)) for job in planned.values()])
        estimate = sum(job.seconds + START_SECONDS for job in planned.values())
        figures = (len(used), used[:, 0].sum(), estimate, *used.max(axis=0), *asked.max(axis=0))
        rows.append([stage, *(f"{figure:,.0f}" for figure in figures)])
    header = ["the country's stage", "jobs", "seconds", "estimated", "longest, s", "largest, MB"]
    print_table([*header, "asked, s", "asked, MB"], rows)
    print(f"The country took {took:.0f} s; `check` expected {expected:.0f} s.")
    print(
        f"Its districts got {replicates.min()} to {replicates.max()} replicates, "
        f"{replicates.mean():.0f} on average; "
        f"{int((table['precision_met'] == 0).any('option').sum())} stopped short.\n",
        flush=True,
    )
    return took, measured


def main(folder):
    time = best_times(folder)
    print({name: round(1e3 * each, 4) for name, each in time.items()}, "ms", file=sys.stderr)
    country, country_jobs = whole_country(folder / "country")
    linked, linked_shards = linked_against_unlinked(folder / "links")
    first_command = cold_estimate(folder / "first")
    paper, paper_jobs = min(cold_paper(folder / f"paper-{turn}") for turn in range(PAPER_TURNS))
    native, avx2 = compiled_afresh(folder, "native", {}), compiled_afresh(folder, "avx2", AVX2)
    plain, fast = time["baseline"], time["mean_field"]

    print(hardware(), end="\n\n")
    replicates = [name for name in time if name not in {"optimisation", "estimate", "calibration"}]
    print_table(
        ["one replicate", "ms", "against the baseline"],
        [[n, f"{1e3 * time[n]:,.4g}", f"{plain / time[n]:,.4g}×"] for n in replicates],
    )
    targets = [
        ("`mean_field` against the baseline", plain / fast, 1000, 5000),
        ("the same with AVX2 only", avx2["speed_up"], 1000, 5000),
        (
            "`mean_field` against the faster peer",
            min(time["GillesPy2"], time["rebop"]) / fast,
            500,
            3000,
        ),
        ("`individual` against the baseline", plain / time["individual"], 30, 60),
        ("the village against the baseline", plain / time["village"], 200, 500),
        *(
            (f"the {name}, in villages", time[name] / time["village"], 2, 1.2)
            for name in ("village among 1 million", "village among 20 million")
        ),
        ("the field village against the baseline", plain / time["field village"], 50, 150),
        (
            "the same among 20 million, in field villages",
            time["field village among 20 million"] / time["field village"],
            2,
            1.2,
        ),
        ("calibrating a field scenario, in baselines", time["calibration"] / plain, 3, 0.5),
        (f"the country on two cores ({country:.0f} s), in baselines", country / plain, 1200, 500),
        (
            f"linked sites against unlinked ones (their shards alone: {linked_shards:.2f})",
            linked,
            1.5,
            1.2,
        ),
        ("two cores against one", fast / time["mean_field, two cores"], 1.8, 1.95),
        (
            f"50-start optimisation ({time['optimisation']:.2f} s), in baselines",
            time["optimisation"] / plain,
            6,
            2,
        ),
        (f"the paper, cold, on two cores ({paper:.0f} s), in baselines", paper / plain, 350, 120),
        (
            f"`vivax-mda estimate` ({time['estimate']:.2f} s), in baselines",
            time["estimate"] / plain,
            5,
            2,
        ),
    ]

    def reached(value, must, aim):
        sign = 1 if aim > must else -1
        return (
            "aim"
            if sign * value >= sign * aim
            else "must"
            if sign * value >= sign * must
            else "NEITHER"
        )

    print_table(
        ["what", "measured", "must", "aim", "reached"],
        [
            [what, f"{value:,.4g}", f"{must:,}", f"{aim:,}", reached(value, must, aim)]
            for what, value, must, aim in targets
        ],
    )
    stages = dict.fromkeys(sorted(stage for stage, *_ in paper_jobs))
    by_stage = {stage: [job for job in paper_jobs if job[0] == stage] for stage in stages}
    print_table(
        ["the paper's stage", "jobs", "seconds in all", "largest, MB"],
        [
            [stage, str(len(own)), f"{sum(j[1] for j in own):.1f}", f"{max(j[2] for j in own):.0f}"]
            for stage, own in by_stage.items()
        ],
    )
    print_table(
        ["arithmetic instructions", "this machine", "AVX2"],
        [
            [
                name,
                *(
                    ", ".join(f"{n} {kind}" for kind, n in build["counts"][name].items())
                    for build in (native, avx2)
                ),
            ]
            for name in native["counts"]
        ],
    )
    print(f"The first `estimate` of a real place, which compiles, took {first_command:.0f} s.")
    print("AVX2 gives the same replicates:", native["infections"] == avx2["infections"])
    vectorised = all(
        counts.get("zmm", 0) + counts.get("ymm", 0) > 5 * counts.get("scalar", 0)
        for build in (native, avx2)
        for counts in build["counts"].values()
    )
    fast_enough = all(reached(*target[1:]) != "NEITHER" for target in targets)
    small_enough = all(megabytes < 1000 for *_, megabytes in paper_jobs + country_jobs)
    return 0 if vectorised and fast_enough and small_enough else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
