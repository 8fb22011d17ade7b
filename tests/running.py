"""Running the product as a user does, and reading what it leaves."""

import os
import subprocess
import sys
import time
from pathlib import Path

import xarray as xr

ROOT = Path(__file__).parents[1]
PATIENCE = 1800  # seconds; only a hang should take so long, however busy the machine
COMMAND = [sys.executable, "-m", "vivax_mda"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]


def call(command, folder, status=0, **options):
    """Returns all that the command printed, having checked its exit status."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        **options,
    )
    printed = done.stdout + done.stderr
    assert done.returncode == status, printed
    assert "Traceback" not in printed, printed
    return printed


def vivax_mda(folder, *arguments, status=0, **options):
    return call([*COMMAND, *arguments], folder, status, **options)


def start(command, folder, **options):
    """Start a command in a process group of its own, logging to a file."""
    with (folder / "started.log").open("a") as log:
        return subprocess.Popen(
            list(map(str, command)), cwd=folder, stdout=log, stderr=log, process_group=0, **options
        )


def kill_group(process):
    os.killpg(process.pid, 9)
    process.wait()


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def tables(folder, study):
    files = sorted(Path(folder, "results", study, "tables").glob("*.nc"))
    assert files
    return {file.stem: xr.load_dataset(file) for file in files}


def assert_same_tables(folder, other, study):
    ours, theirs = tables(folder, study), tables(other, study)
    assert ours.keys() == theirs.keys()
    for name in ours:
        xr.testing.assert_identical(ours[name], theirs[name])
        csv = f"results/{study}/tables/{name}.csv"
        assert Path(folder, csv).read_bytes() == Path(other, csv).read_bytes()
