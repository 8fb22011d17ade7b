"""`make benchmark-scale`: a million replicates, a grid of 2,000 scenarios, a million people."""

import sys
import tempfile
from pathlib import Path

import yaml
from measuring import hardware, jobs, on_cores, print_table, seconds, vivax_mda

import vivax_mda as vm

GRID = {
    "prevalence": [share / 100 for share in range(10, 90, 2)],
    "p_rad": [share / 100 for share in range(55, 101, 5)],
    "rounds": [1, 2, 3, 4, 5],
}


def study(folder, name, replicates, experiment):
    """Returns its dry run's seconds, its run's, and its jobs."""
    keys = {"name": name, "replicates": replicates, "experiments": {"only": experiment}}
    (folder / "study.yaml").write_text(yaml.safe_dump(keys))
    print(f"running {name}", file=sys.stderr)
    with on_cores(2):
        dry, real = (
            seconds(lambda f=flags: vivax_mda(folder, "run", "study.yaml", "--cores", "2", *f))
            for flags in (["-n"], [])
        )
    return dry, real, jobs(folder / "results" / name)


def individual_cost(humans, days):
    """Nanoseconds for a person and a day."""
    scenario, replicates = (
        vm.Scenario(prevalence=0.7, humans=humans, mosquitoes="regulated"),
        10**6 // humans,
    )
    with on_cores(1):
        best = min(
            seconds(
                lambda: vm.simulate(
                    scenario, [], replicates, engine="individual", end_day=days, threads=1
                )
            )
            for _ in range(3)
        )
    return 1e9 * best / (humans * replicates * days)


def main(folder):
    one = {"rounds": 4, "scenario": {"prevalence": 0.4}}
    study(folder, "warm-up", 100, one)
    runs = {
        "10^5 replicates": study(folder, "tenth", 10**5, one),
        "10^6 replicates": study(folder, "million", 10**6, one),
        "2,000 scenarios of 1000": study(
            folder, "grid", 1000, {"timing": "every 30 days", "vary": GRID}
        ),
    }
    print(hardware(), end="\n\n")
    rows = []
    for name, (dry, real, measured) in runs.items():
        shards = [job for job in measured if job[0] == "shard"]
        (aggregate,) = [job for job in measured if job[0] == "aggregate"]
        figures = (
            dry,
            real,
            len(shards),
            sum(job[1] for job in shards),
            aggregate[1],
            aggregate[2],
            max(job[2] for job in measured),
        )
        rows.append(
            [
                name,
                *(
                    f"{figure:,.{figure < 20 and isinstance(figure, float):d}f}"
                    for figure in figures
                ),
            ]
        )
    print_table(
        [
            "study",
            "dry run, s",
            "run, s",
            "shards",
            "in shards, s",
            "aggregation, s",
            "aggregation, MB",
            "largest job, MB",
        ],
        rows,
    )
    growth = runs["10^6 replicates"][1] / runs["10^5 replicates"][1]
    print(f"Ten times the replicates cost {growth:.1f} times the time.\n")
    sizes = [(10**4, 4200), (10**4, 16_800), (10**5, 4200), (10**6, 4200)]
    print_table(
        ["people", "days", "ns for a person and a day"],
        [[f"{h:,}", f"{d:,}", f"{individual_cost(h, d):.2f}"] for h, d in sizes],
    )
    within = growth <= 11 and all(
        dry < 10 and max(job[2] for job in measured) < 1000 for dry, _, measured in runs.values()
    )
    return 0 if within else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
