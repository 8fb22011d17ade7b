"""Run a study on a real two-node SLURM, with faults, and compare it with a local run.

Run as root: `python tests/slurm_check.py`. It starts the daemons in a network namespace
that has only loopback, and stops them at the end.
"""

import os
import sys
import tempfile
from pathlib import Path

from running import (
    COMMAND,
    PATIENCE,
    assert_same_tables,
    kill_group,
    start,
    vivax_mda,
    wait_for,
)
from slurm_cluster import NODES, cluster, output, why_not

STUDY = """\
name: cluster
replicates: 3000
shard_minutes: 0.012
experiments:
  rounds:
    vary:
      rounds: [0, 3]
      prevalence: [0.2, 0.4]
  drawn:
    precision: 8%
    max_replicates: 320
    rounds: 2
    timing: every 30 days
    scenario: {humans: 100, prevalence: 5% to 10%, burn_in_years: 0, coverage: 60% to 90%}
"""
# The shipped profile, polling as often as only a private scheduler should be polled.
RUN = ["run", "study.yaml", "--profile", "slurm_profile"]
RUN += ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]


def jobs(rule, states="all"):
    fields = ("id", "node", "state", "memory", "partition", "comment")
    squeue = ("squeue", "--all", "--noheader", "--format=%i|%N|%T|%m|%P|%k")
    lines = output(*squeue, f"--states={states}")
    found = [dict(zip(fields, line.split("|"), strict=True)) for line in lines.splitlines()]
    return [job for job in found if job["comment"].startswith(f"rule_{rule}")]


def check(home):
    local, remote = home / "local run", home / "cluster run"
    for folder in (local, remote):
        folder.mkdir()
        (folder / "study.yaml").write_text(STUDY)
    vivax_mda(local, "run", "study.yaml")

    snakemake = start([*COMMAND, *RUN], remote)
    try:
        victim = wait_for(lambda: jobs("shard", "running"), "a running shard")[0]
        urgent = ("--partition=urgent", f"--nodelist={victim['node']}", "--mem=10")
        output("sbatch", *urgent, "--output=/dev/null", "--wrap=true")
        retry = wait_for(
            lambda: [
                job
                for job in jobs("shard")
                if job["comment"] == victim["comment"] and job["id"] != victim["id"]
            ],
            "the preempted shard's retry",
        )[0]
        assert int(retry["memory"].rstrip("M")) == 2 * int(victim["memory"].rstrip("M")), retry
        wait_for(lambda: "it was preempted" in (remote / "started.log").read_text(), "the cause")
        print(f"preempted job {victim['id']} ({victim['memory']}); retried with {retry['memory']}")
    except AssertionError:
        print((remote / "started.log").read_text())
        raise
    finally:
        kill_group(snakemake)
    print("killed Snakemake")
    wait_for(lambda: not jobs("", "pending,running,completing"), "its orphans to end")

    assert "--unlock" in vivax_mda(remote, *RUN, status=1)
    vivax_mda(remote, "run", "study.yaml", "--unlock")
    vivax_mda(remote, "profile")
    profile = remote / "slurm_profile/config.yaml"
    edited = profile.read_text().replace(
        "# slurm_partition: my-partition", "slurm_partition: other"
    )
    profile.write_text(edited)
    vivax_mda(remote, *RUN)

    nodes = sorted(job["node"] for job in jobs("shard", "completed"))
    assert set(nodes) == set(NODES), nodes
    assert {job["partition"] for job in jobs("aggregate")} == {"other"}
    assert "other" not in output("squeue", "--states=all", "--format=%P"), "it is not hidden"
    assert_same_tables(local, remote, "cluster")
    assert (remote / "results/cluster/report.html").exists()
    print(f"shards ran on {', '.join(nodes)}; the tables equal a local run's")


def check_failures(home):
    folder = home / "failures"
    folder.mkdir()
    (folder / "study.yaml").write_text(
        "replicates: 1e6\nexperiments: {a: {rounds: 0}}\nshard_minutes: 9"
    )
    run = [*RUN, "--retries", "0"]
    printed = vivax_mda(folder, *run, "--default-resources", "slurm_partition=nowhere", status=1)
    assert "SLURM refused it" in printed, printed
    assert "nowhere" in printed, printed
    printed = vivax_mda(folder, *run, "--set-resources", "calibrate:mem_mb=60", status=1)
    assert "ran out of memory" in printed, printed

    held = [*run, "--default-resources", "slurm_extra='--hold'"]
    snakemake, log = start([*COMMAND, *held], folder), folder / "started.log"
    wait_for(lambda: "1 job pending on SLURM: 1 held" in log.read_text(), "word of the held job")
    snakemake.terminate()
    assert snakemake.wait(PATIENCE) == 143
    assert "Got SIGTERM" in log.read_text()
    assert not jobs("", "pending")

    snakemake = start([*COMMAND, *run], folder)
    wait_for(lambda: any(folder.glob("results/study/work/shard/.*.partial")), "a running shard")
    (victim,) = jobs("shard", "running")
    output("scontrol", "update", f"JobId={victim['id']}", "EndTime=now+1")
    assert snakemake.wait(PATIENCE) == 1
    assert "ran out of time" in (printed := log.read_text()), printed

    config = home / "slurm.conf"
    config.write_text(config.read_text().replace("MinJobAge=3600", "MinJobAge=60"))
    output("scontrol", "reconfigure")
    wait_for(
        lambda: "= 60 sec" in output("scontrol", "show", "config").partition("MinJobAge")[2][:40],
        "SLURM",
    )
    assert "MinJobAge=60" in vivax_mda(folder, *run, status=2)
    print("each failure named its cause")


if __name__ == "__main__":
    if reason := why_not():
        sys.exit(f"cannot run: {reason}")
    if sys.argv[1:] != ["--inside"]:
        os.execvp("unshare", ["unshare", "--net", sys.executable, __file__, "--inside"])
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder, cluster(Path(folder)):
        check(Path(folder))
        check_failures(Path(folder))
