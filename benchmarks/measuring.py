"""Timing and memory, for both benchmarks."""

import csv
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import contextmanager
from pathlib import Path

COMMAND = [sys.executable, "-m", "vivax_mda"]
CORES = sorted(os.sched_getaffinity(0))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@contextmanager
def on_cores(count: int):
    """Confine this thread, and the threads and processes that it starts."""
    os.sched_setaffinity(0, CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


def vivax_mda(folder: Path, *arguments: str, **environment: str) -> None:
    done = subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)


def jobs(results: Path) -> list[tuple[str, float, float]]:
    """The stage, seconds and peak megabytes of each job, as Snakemake measured them."""
    measured = []
    for path in results.glob("logs/**/*.tsv"):
        with path.open() as file:
            (row,) = csv.DictReader(file, delimiter="\t")
        stage = path.relative_to(results / "logs").parts[0].removesuffix(".tsv")
        measured.append((stage, float(row["s"]), float(row["max_rss"])))
    return measured


def hardware() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = cpu[1] if cpu else platform.machine()
    return f"{name}, {len(CORES)} cores, Python {platform.python_version()}"


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
