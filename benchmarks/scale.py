"""`make benchmark-scale`: ten times the replicates, sites and draws, and 1,000 sites' curves."""

import shutil
import sys
import tempfile
from pathlib import Path

from country import write_country
from measuring import hardware, jobs, on_cores, print_table, seconds, vivax_mda


def study(folder, *settings):
    """Returns its dry run's seconds, its run's, and its jobs."""
    command = ["run", "study.yaml", "--cores", "2", "--config", "name=scale", *settings]
    shutil.rmtree(folder / "results", ignore_errors=True)
    print(f"running {folder.name}", *settings, file=sys.stderr)
    with on_cores(2):
        dry, real = (
            seconds(lambda f=flags: vivax_mda(folder, *command, *f)) for flags in (["-n"], [])
        )
    return dry, real, jobs(folder / "results/scale")


def write_curves(folder):
    """1,000 sites with bands and weekly curves."""
    folder.mkdir()
    rows = (f"Site {n},{2000 + n},{0.1 + n / 2000}" for n in range(1000))
    (folder / "sites.csv").write_text("\n".join(["site,people,prevalence", *rows]))
    (folder / "study.yaml").write_text(
        "sites: sites.csv\nreplicates: 64\nbands: true\n"
        "experiments: {only: {timing: every 30 days, vary: {rounds: [0, 3]}}}"
    )


def main(folder):
    for districts in (1, 10, 700):
        write_country(folder / str(districts), districts)
    write_curves(folder / "curves")
    one, ten, small = folder / "1", folder / "10", ("replicates=160", "draws=16")
    study(one, *small)  # compiles
    runs = {
        "a district, 160 replicates, 16 draws": study(one, *small),
        "ten times the sites": study(ten, *small),
        "ten times the replicates": study(one, "replicates=1600", "draws=16"),
        "ten times the draws": study(one, "replicates=160", "draws=160"),
        "1,000 sites with curves": study(folder / "curves"),
    }
    print(hardware(), end="\n\n")
    rows = []
    for name, (dry, real, measured) in runs.items():
        (aggregate,) = [job for job in measured if job[0] == "aggregate"]
        figures = (
            dry,
            real,
            sum(job[1] for job in measured),
            aggregate[2],
            max(job[2] for job in measured),
        )
        rows.append([name, *(f"{figure:,.0f}" for figure in figures)])
    print_table(
        ["study", "dry run, s", "run, s", "in jobs, s", "aggregation, MB", "largest job, MB"], rows
    )
    dry = seconds(lambda: vivax_mda(folder / "700", "run", "study.yaml", "-n"))
    print(f"A dry run of 700 districts, with four years by month, takes {dry:.1f} s.")
    first, *larger, _ = (real for _, real, _ in runs.values())
    megabytes = max(job[2] for *_, measured in runs.values() for job in measured)
    return 0 if max(larger) <= 11 * first and dry < 15 and megabytes < 1000 else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
