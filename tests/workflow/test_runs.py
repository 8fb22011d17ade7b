"""The workflow end to end: its tables, what an edit reruns, and its recovery from faults."""

import json
import os
import re
import shutil
import signal
import site
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from running import (
    COMMAND,
    ROOT,
    SNAKEMAKE,
    assert_same_tables,
    call,
    kill_group,
    start,
    tables,
    vivax_mda,
    wait_for,
)

import vivax_mda as vm
from vivax_mda.tasks.archive import job_in

pytestmark = pytest.mark.xdist_group("pipeline")
STUDY = """\
name: small
replicates: 200
starts: 5
shard_minutes: 0.001
scenario: {humans: 1000, prevalence: 0.2}
experiments:
  grid:
    vary:
      rounds: [0, 2]
      p_rad: [0.7, 0.9]
"""
TABLES = ("run", "study.yaml", "tables")


def folder_with(path, study=STUDY):
    path.mkdir(exist_ok=True)
    (path / "study.yaml").write_text(study)
    return path


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = folder_with(tmp_path_factory.mktemp("finished"))
    vivax_mda(folder, "run", "study.yaml")
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "a copy"))


def shards(folder):
    return {
        path: path.stat().st_mtime_ns
        for path in sorted(folder.glob("results/small/work/shard/*.zip"))
    }


def would_run(folder, *flags, **options):
    printed = vivax_mda(folder, "run", "study.yaml", "-n", *flags, **options)
    return set(re.findall(r"(?m)^(?:local)?rule (\w+):", printed)) - {"all"}


def edit(folder, old, new):
    (folder / "study.yaml").write_text(STUDY.replace(old, new))


def test_the_quick_study_runs_through_snakemake_and_gives_what_python_gives(tmp_path):
    flags = ["--cores", "2", "--configfile", ROOT / "config/quick.yaml"]
    plan = call([*SNAKEMAKE, "-n", *flags], tmp_path)
    assert all(
        f"rule {rule}:" in plan for rule in ("calibrate", "optimise", "shard", "aggregate", "draw")
    )
    assert not (tmp_path / "results").exists()
    call([*SNAKEMAKE, *flags], tmp_path)
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["quick"]
    (table,) = tables(tmp_path, "quick").values()

    scenario = vm.Scenario(humans=2000, prevalence=0.3, p_rad=0.7)
    best, point = vm.optimise(scenario, 3, starts=10), table.sel(rounds=3, p_rad=0.7)
    runs = vm.simulate(scenario, best.round_days, 200, seed=1, record_every=7)
    point = point.sel(day=runs["day"])
    assert point["round_day"].values.tolist() == list(best.round_days)
    assert point["eliminated"] == runs["elimination_day"].notnull().sum()
    assert point["burden"] == pytest.approx(best.burden, rel=1e-4)
    np.testing.assert_allclose(
        point["prevalence_over_time"], runs["blood_stage"].mean("replicate") / 2000, rtol=1e-6
    )
    exact = runs["liver_stage"].quantile(point["level"].values, "replicate", method="inverted_cdf")
    np.testing.assert_array_equal(point["liver_stage_quantile"], exact.T)
    untreated = vm.simulate(scenario, [], 200, seed=1, end_day=runs.attrs["end_day"])
    assert point["infections_averted"] == pytest.approx(
        float(untreated["infections"].mean() - runs["infections"].mean()), rel=1e-3
    )

    call([*SNAKEMAKE, *flags, "--report", "snakemake.html"], tmp_path)
    assert "elimination.png" in (tmp_path / "snakemake.html").read_text()


def test_a_table_describes_itself(finished):
    table = tables(finished, "small")["grid"]
    assert table["p_elimination"].dims == ("rounds", "p_rad")
    assert (table.attrs["format_version"], table.attrs["seed"], table.attrs["package_version"]) == (
        1,
        1,
        vm.__version__,
    )
    assert table.attrs["Conventions"].startswith("CF-")
    assert json.loads(table.attrs["study"])["scenario"]["recovery_rate"] == 1 / 60
    for variable in table.variables.values():
        assert variable.attrs["long_name"]
        assert ("units" in variable.attrs) == (variable.dtype.kind in "if")


def test_the_size_of_shards_changes_no_value(finished, tmp_path):
    vivax_mda(folder_with(tmp_path, STUDY.replace("0.001", "10")), *TABLES)
    assert len(shards(tmp_path)) == 1 < len(shards(finished))
    assert_same_tables(finished, tmp_path, "small")


def test_an_edit_reruns_just_what_depends_on_it(copy):
    results = {"aggregate", "draw", "write_report"}
    assert would_run(copy) == set()
    assert would_run(copy, "--forceall") == {"calibrate", "optimise", "shard", *results}
    for old, new, expected in [
        ("starts: 5", "starts: 5\nseed: 2", {"shard"}),
        ("humans: 1000", "humans: 900", {"shard"}),
        ("[0.7, 0.9]", "[0.7, 0.8]", {"optimise", "shard"}),
        ("prevalence: 0.2", "prevalence: 0.3", {"calibrate", "optimise", "shard"}),
        ("[0.7, 0.9]", "[0.9]", set()),
    ]:
        edit(copy, old, new)
        assert would_run(copy) == expected | results, new


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("report/figures/style.py", {"draw", "write_report"}),
        ("engines/mean_field/tau_leap.py", {"shard", "aggregate", "draw", "write_report"}),
        ("engines/individual/stepping.py", set()),
        ("cli/app.py", set()),
    ],
)
def test_an_edit_of_the_code_reruns_just_what_depends_on_it(copy, tmp_path, file, expected):
    checkout = tmp_path / "checkout"
    for part in ("src", "workflow", "envs", "profiles"):
        shutil.copytree(ROOT / part, checkout / part)
    shutil.copy(ROOT / "Snakefile", checkout)
    with (checkout / "src/vivax_mda" / file).open("a") as source:
        source.write("EDITED = 1\n")
    assert would_run(copy, env=os.environ | {"PYTHONPATH": str(checkout / "src")}) == expected


def test_growing_a_study_keeps_its_shards_and_shrinking_leaves_nothing_old(
    copy, finished, tmp_path
):
    before, first = shards(copy), tables(finished, "small")["grid"]
    edit(copy, "[0.7, 0.9]", "[0.5, 0.7, 0.9]")
    vivax_mda(copy, *TABLES)
    xr.testing.assert_equal(
        tables(copy, "small")["grid"].sel(p_rad=[0.7, 0.9], day=first["day"]), first
    )

    edit(copy, "[0.7, 0.9]", "[0.9]")
    grown = shards(copy)
    vivax_mda(copy, *TABLES)
    assert tables(copy, "small")["grid"]["p_rad"].values.tolist() == [0.9]
    assert shards(copy) == grown

    edit(copy, "replicates: 200", "replicates: 330")
    vivax_mda(copy, *TABLES)
    assert before.items() <= shards(copy).items()
    for path in shards(copy).keys() - grown:
        assert all(task["first"] >= 200 for task in json.loads(job_in(path))["tasks"])
    vivax_mda(folder_with(tmp_path / "fresh", (copy / "study.yaml").read_text()), *TABLES)
    assert_same_tables(copy, tmp_path / "fresh", "small")


def test_two_studies_run_side_by_side(finished, tmp_path):
    (folder_with(tmp_path) / "other.yaml").write_text(STUDY.replace("small", "other\nseed: 2"))
    both = [
        start([*COMMAND, "run", study, "tables"], tmp_path)
        for study in ("study.yaml", "other.yaml")
    ]
    assert [process.wait() for process in both] == [0, 0], (tmp_path / "started.log").read_text()
    assert_same_tables(finished, tmp_path, "small")
    assert tables(tmp_path, "other")["grid"].attrs["seed"] == 2


def test_bad_shards_are_named_and_never_counted(copy, finished, tmp_path):
    vivax_mda(folder_with(tmp_path / "elsewhere", STUDY + "seed: 2\n"), *TABLES)
    foreign = next(iter(shards(tmp_path / "elsewhere")))
    truncated, missing, *_ = shards(copy)
    repeated = shutil.copy(truncated, truncated.with_name("repeat.zip"))
    shutil.copy(foreign, truncated.parent)
    truncated.write_bytes(truncated.read_bytes()[:-100])
    missing.unlink()
    printed = vivax_mda(copy, *TABLES)
    assert all(path.name in printed for path in (truncated, missing, repeated, foreign))
    assert_same_tables(finished, copy, "small")

    overwritten = next(path for path in shards(copy) if path.name != foreign.name)
    shutil.copy(foreign, overwritten)
    assert f"{overwritten.name} is a repeat or a foreign copy" in vivax_mda(copy, *TABLES)
    assert_same_tables(finished, copy, "small")


def test_a_shard_with_one_wrong_byte_is_caught_when_it_is_read(copy, finished):
    shard = next(iter(shards(copy)))
    content = bytearray(shard.read_bytes())
    content[content.index(b"curves.npy") + 500] ^= 1
    shard.write_bytes(content)
    assert f"{shard.name} is corrupt" in vivax_mda(copy, *TABLES, status=1)
    vivax_mda(copy, *TABLES)
    assert_same_tables(finished, copy, "small")


@pytest.mark.parametrize("victim", ["shard", "snakemake"])
def test_after_a_kill_the_same_command_gives_the_same_tables(finished, tmp_path, victim):
    # Having to compile keeps the shard's file open for seconds, so the kill cannot come late.
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for stage in ("calibrate", "optimise"):  # They would have to compile too.
        work = f"results/small/work/{stage}"
        shutil.copytree(finished / work, tmp_path / work)
    running = start([*COMMAND, *TABLES, "--cores", "1"], folder_with(tmp_path), env=cold)
    partial = wait_for(
        lambda: next(tmp_path.glob("results/small/work/shard/.*.partial"), None), "a shard"
    )
    if victim == "shard":
        (writer,) = [
            p
            for p in psutil.Process(running.pid).children(True)
            if str(partial) in [f.path for f in p.open_files()]
        ]
        writer.kill()
        assert running.wait() == 1
    else:
        kill_group(running)
        assert "--unlock" in vivax_mda(tmp_path, *TABLES, status=1)
        vivax_mda(tmp_path, "run", "study.yaml", "--unlock")
    assert partial.exists()
    vivax_mda(tmp_path, *TABLES)
    assert not partial.exists()
    assert_same_tables(finished, tmp_path, "small")


@pytest.mark.parametrize("stage", ["shard", "aggregate"])
def test_after_a_full_disk_the_same_command_gives_the_same_tables(finished, tmp_path, stage):
    namespace = ["unshare", "--map-root-user", "--mount"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*namespace, "true"], capture_output=True).returncode
    ):
        pytest.skip("a small disk is made in a mount namespace, which this machine does not allow")
    full = {"shard": "results/small/work/shard", "aggregate": "results/small/tables"}[stage]
    script = f"""
        set -e
        mkdir -p {full} && mount -t tmpfs -o size=64k none {full} && touch {full}/.mounted
        if "$@"; then exit 9; fi
        mount -o remount,size=200m {full}
        "$@"
        mkdir -p kept && cp -r results kept
    """
    printed = call([*namespace, "sh", "-c", script, "sh", *COMMAND, *TABLES], folder_with(tmp_path))
    assert re.search(rf"error: {full}/.*(No space left|disk full)", printed)
    assert_same_tables(finished, tmp_path / "kept", "small")


def test_snakemake_reads_a_study_as_carefully_as_the_command_does(tmp_path):
    flags = ["-n", "--configfile", "study.yaml"]
    folder_with(tmp_path, STUDY.replace("prevalence: 0.2", "prevalence: 30") + "starts: 6\n")
    printed = call([*SNAKEMAKE, *flags], tmp_path, status=2)
    assert "study.yaml, line 5: scenario.prevalence: got 30" in printed
    assert "starts: given twice" in printed


def test_a_fault_that_only_calibration_finds_names_its_point(tmp_path):
    folder_with(tmp_path, STUDY.replace("humans: 1000", "importation: 5000"))
    for command in ("check", "run"):
        assert "experiment grid, at rounds 0, p_rad 0.7: prevalence: got 0.2" in vivax_mda(
            tmp_path, command, "study.yaml", status=2
        )


def test_useless_drugs_avert_nothing_however_late_and_sparsely_recorded(tmp_path):
    study = """\
name: late
replicates: 64
scenario: {prevalence: 0.6, mosquitoes: regulated, p_blood: 0, p_rad: 0, follow_up_days: 1000,
  vector_control: 0.3, vector_control_start: 3000}
experiments:
  only: {rounds: 1, starts: 3, reoptimise: false, record_every: 30, vary: {vector_control: 0}}
"""
    vivax_mda(folder_with(tmp_path, study), *TABLES)
    point = tables(tmp_path, "late")["only"].squeeze()
    assert point["round_day"] > 3000
    assert abs(point["infections_averted"]) < 1e-3 * point["infections"]


@pytest.mark.parametrize(
    ("send", "number", "cause"),
    [(os.killpg, signal.SIGINT, "Got Ctrl-C"), (os.kill, signal.SIGTERM, "Got SIGTERM")],
)
def test_a_signal_is_acknowledged_and_stops_the_jobs_and_unlocks(tmp_path, send, number, cause):
    """The job is compiling, and says so, since the folder given for compiled code is a file."""
    cold = os.environ | {"NUMBA_CACHE_DIR": "study.yaml", "TMPDIR": str(tmp_path)}
    running = start([*COMMAND, *TABLES, "--cores", "1"], folder_with(tmp_path), env=cold)
    log = tmp_path / "started.log"
    wait_for(lambda: "Compiling" in log.read_text() or running.poll() is not None, "a job")
    jobs = psutil.Process(running.pid).children(True)
    send(running.pid, number)
    assert running.wait() == 128 + number
    assert all(map(has_ended, jobs))
    printed = log.read_text()
    assert printed.count("notice: NUMBA_CACHE_DIR: got study.yaml") == 1
    assert printed.index(cause) < printed.index("Interrupted")
    assert "Traceback" not in printed
    assert "error" not in printed
    assert not list(tmp_path.glob(".snakemake/locks/*"))


def has_ended(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("date", [0, 4e9], ids=["in 1970", "in the future"])
def test_results_with_odd_dates_still_follow_the_study(copy, date):
    shutil.rmtree(copy / ".snakemake")
    for path in (copy / "results").rglob("*"):
        os.utime(path, (date, date))
    edit(copy, "[0.7, 0.9]", "[0.9]")
    printed = vivax_mda(copy, *TABLES)
    assert ("dated in the future" in printed) == (date > 0)
    assert tables(copy, "small")["grid"]["p_rad"].values.tolist() == [0.9]


def test_a_local_profile_needs_no_cores(copy):
    (copy / "laptop").mkdir()
    (copy / "laptop/config.yaml").write_text("keep-going: true")
    assert "Done." in vivax_mda(copy, *TABLES, "--profile", "laptop")


def test_a_flags_value_is_not_mistaken_for_a_target(copy):
    assert "Open results/small/report.html" in vivax_mda(
        copy, "run", "study.yaml", "--cores", "all"
    )
    assert would_run(copy, "--config", "seed=2", "tables") == {"shard", "aggregate", "tables"}


def test_a_table_knows_what_it_was_made_from_without_snakemakes_records(copy, finished):
    edit(copy, "[0.7, 0.9]", "[0.9]")
    vivax_mda(copy, "run", "study.yaml")
    edit(copy, "", "")
    shutil.rmtree(copy / ".snakemake")
    assert would_run(copy, "--rerun-triggers", "mtime") == {"aggregate", "draw", "write_report"}
    vivax_mda(copy, *TABLES)
    assert_same_tables(copy, finished, "small")
    assert would_run(copy) == {"draw", "write_report"}


def test_a_job_refuses_to_run_under_edited_source(copy, tmp_path):
    (tmp_path / "job.json").write_text(job_in(next(iter(shards(copy)))))
    shutil.copytree(ROOT / "src", tmp_path / "src")
    with (tmp_path / "src/vivax_mda/engines/mean_field/tau_leap.py").open("a") as source:
        source.write("EDITED = 1\n")
    stage = [
        sys.executable,
        "-m",
        "vivax_mda.workflow.stages.shard",
        "--job",
        tmp_path / "job.json",
    ]
    edited = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    assert "was edited" in call([*stage, "--outputs", "new.zip"], copy, 1, env=edited)
    assert not (copy / "new.zip").exists()


def test_settings_and_folders_on_the_command_line_keep_their_meaning(tmp_path):
    run = ["run", "study.yaml", "--config"]
    assert "ambiguous" in vivax_mda(folder_with(tmp_path), *run, "replicates=10.000", status=2)
    printed = vivax_mda(tmp_path, *run, "name=2027_01", "replicates=8", "--directory", "out")
    assert "Open out/results/2027_01/report.html" in printed
    assert (tmp_path / "out/results/2027_01/report.html").exists()


def test_the_workflow_is_a_module_that_takes_its_parents_config(finished, tmp_path):
    (folder_with(tmp_path) / "Snakefile").write_text(f"""
configfile: "study.yaml"
module vivax:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config
use rule * from vivax
""")
    call([sys.executable, "-m", "snakemake", "tables", "--cores", "2"], tmp_path)
    assert [path.name for path in (tmp_path / "results").iterdir()] == ["small"]
    assert_same_tables(finished, tmp_path, "small")


def test_a_table_with_sorted_numeric_axes_conforms_to_cf(finished):
    table = finished / "results/small/tables/grid.nc"
    version = tables(finished, "small")["grid"].attrs["Conventions"].removeprefix("CF-")
    checker = Path(sys.executable).with_name("compliance-checker")
    assert "All tests passed" in call([checker, f"--test=cf:{version}", table], finished)


def test_conda_jobs_find_the_package(tmp_path):
    """A stand-in for conda, whose environment has the libraries and not the package."""
    venv.create(home := tmp_path / "environment", symlinks=True)
    (packages,) = home.glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    (base := tmp_path / "conda/bin").mkdir(parents=True)
    (base / "activate").write_text(
        f'export PATH="{home}/bin:$PATH"\ntouch "{tmp_path}/activated"\n'
    )
    (base / "conda").write_text(f"""#!/bin/sh
        case "$*" in
        --version) echo conda 25.1.0;;
        info*) echo '{{"conda_prefix": "{base.parent}", "platform": "linux-64", "channels": []}}';;
        config*) echo '{{"get": {{"channel_priority": "strict"}}}}';;
        esac
        while [ $# -gt 0 ]; do [ "$1" = --prefix ] && mkdir -p "$2/bin" "$2/conda-meta"; shift; done
        true""")
    (base / "conda").chmod(0o755)
    environment = os.environ | {"PATH": f"{base}:{os.environ['PATH']}"}
    study = "replicates: 8\nexperiments: {a: {rounds: 0}}"
    vivax_mda(folder_with(tmp_path, study), *TABLES, "--sdm", "conda", env=environment)
    assert (tmp_path / "activated").exists()
    assert tables(tmp_path, "study")["a"]["replicates"] == 8


def test_a_command_can_run_the_workflow_twice_in_one_process(copy):
    program = """
from pathlib import Path
from vivax_mda.cli.run import run_workflow
print([run_workflow(Path("study.yaml"), ["tables"]).results.name for _ in range(2)])
"""
    assert "['small', 'small']" in call([sys.executable, "-c", program], copy)
