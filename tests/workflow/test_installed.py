"""The wheel, installed away from any checkout; and the cluster, where there is one."""

import os
import site
import sys
import venv

import pytest
from running import ROOT, call, tables
from slurm_cluster import why_not


def test_a_wheel_runs_studies_without_writing_to_its_installation(tmp_path):
    home, work = tmp_path / "an installation", tmp_path / "my work"
    work.mkdir()
    call(
        [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path],
        ROOT,
    )
    venv.create(home, symlinks=True)
    (packages,) = home.glob("lib/python*/site-packages")
    # Dependencies are borrowed, so that no network is needed. The checkout is not among them.
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    python = home / "bin/python"
    call(
        [
            python,
            "-m",
            "pip",
            "install",
            "--no-deps",
            "--ignore-installed",
            *tmp_path.glob("*.whl"),
        ],
        work,
    )
    assert str(home) in call([python, "-c", "import vivax_mda; print(vivax_mda.__file__)"], work)

    def contents():
        return {path: path.stat().st_mtime_ns for path in home.rglob("*")}

    before, command = contents(), home / "bin/vivax-mda"
    environment = os.environ | {"PATH": os.defpath}
    call([command, "run", ROOT / "config/quick.yaml", "--cores", "2"], work, env=environment)
    assert tables(work, "quick")["rounds"]["replicates"].min() == 200
    assert "fig5.png" in call([command, "run", "--paper", "-n"], work, env=environment)
    call([command, "profile"], work, env=environment)
    assert "executor: slurm" in (work / "slurm_profile/config.yaml").read_text()
    assert contents() == before


@pytest.mark.skipif(why_not() is not None, reason=str(why_not()))
def test_a_study_on_a_real_slurm_cluster(tmp_path):
    printed = call([sys.executable, ROOT / "tests/slurm_check.py"], tmp_path)
    assert "the tables equal a local run's" in printed
    assert "each failure named its cause" in printed
