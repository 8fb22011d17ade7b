import csv
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.machine import spare_the_garbage_collector
from vivax_mda.study.reading import read_study
from vivax_mda.study.sites.guessing import guess_source
from vivax_mda.study.sites.source import SourceReader
from vivax_mda.study.sites.table import read_sites

spare_the_garbage_collector()
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")

DATA = Path(__file__).parent / "data"
# Statistical tests allow this many standard errors. A correct program misses one such
# comparison in 15,000, so the suite's few hundred would pass on nearly any seed.
Z = 4.0


def reference(name):
    with (DATA / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def numbers(text):
    return [float(word) for word in text.split()]


def assert_mean(sample, expected, bias=0.0):
    """The sample's mean is within Z standard errors, and any stated bias, of `expected`."""
    error = float(sample.std()) / sample.size**0.5
    assert abs(float(sample.mean()) - expected) <= Z * error + bias, (
        float(sample.mean()),
        expected,
        error,
    )


@pytest.fixture
def study_of(tmp_path, monkeypatch):
    """Reads a study, and any sites.csv, from text."""
    monkeypatch.chdir(tmp_path)

    def read(study, sites=""):
        Path("study.yaml").write_text(study)
        Path("sites.csv").write_text(sites)
        return read_study([Path("study.yaml")])

    return read


@pytest.fixture
def table_of(tmp_path):
    """Reads lines as `init` would map them, with `block` laid over that. Gives the notices too."""

    def read(*lines, **block):
        (path := tmp_path / "sites.csv").write_text("\n".join(lines), encoding="utf-8")
        source = SourceReader()({"file": path.name} | guess_source(path, None) | block)
        problems, notices = [], []
        table = read_sites(source, tmp_path, problems, notices)
        if problems:
            raise InputError(*problems)
        return table, "\n".join(notices)

    return read


def pytest_sessionstart(session):
    """Compile before the workers start, or each of them would."""
    if session.config.getoption("numprocesses", None) and not hasattr(
        session.config, "workerinput"
    ):
        calls = [
            "vm.simulate(vm.Scenario(preset='field', cases=9, trend=0.1), replicates=1)",
            "vm.simulate(s := vm.Scenario(), vm.optimise(s, 1, starts=1).round_days, 1)",
        ]
        for process in [
            subprocess.Popen([sys.executable, "-c", f"import vivax_mda as vm; {call}"])
            for call in calls
        ]:
            process.wait()


def pytest_collection_modifyitems(items):
    """What one worker must do alone goes first, led by the longest, so that none ends late."""

    def turn(item):
        group = item.get_closest_marker("xdist_group")
        is_long = bool(group) and group.args[0] in ("pipeline", "suggestions")
        return "slurm" not in item.name, not is_long, not group

    items.sort(key=turn)
