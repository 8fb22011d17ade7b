"""`vivax-mda run`: the shipped workflow, under Snakemake."""

import os
import re
import sys
from pathlib import Path

from vivax_mda.cli.snakemake_output import Snakemake
from vivax_mda.errors import InputError
from vivax_mda.files import STUDY_VARIABLE, bundled
from vivax_mda.study.definition import file_name
from vivax_mda.study.reading import read_study

_TARGETS = ("all", "tables", "figures")
_SETS_CORES = re.compile(r"--(cores|jobs|profile|executor)\b|-[cje]")
_WANTS_SNAKEMAKES_OUTPUT = re.compile(
    r"-[npq]|-[kFf]+[npq]|--(dry|verbose|quiet|print|list|[\w-]*(summary|dag|graph)"
    r"|unlock|lint|report|touch|delete|cleanup)"
)


def run_study(arguments: list[str], paper: bool) -> int:
    study, flags = _split(arguments, paper)
    folder = _results_folder(study, flags)
    # A target after KEY=VALUE goes first, or --config would swallow it.
    after_setting = {
        at for at, word in enumerate(flags[1:], 1) if word in _TARGETS and "=" in flags[at - 1]
    }
    command = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        *(flags[at] for at in sorted(after_setting)),
    ]
    command += [
        _with_shipped_profile(flag) for at, flag in enumerate(flags) if at not in after_setting
    ]
    command += ["--snakefile", str(bundled("Snakefile"))]
    if not any(map(_SETS_CORES.match, flags)) and "SNAKEMAKE_PROFILE" not in os.environ:
        command += ["--cores", "all"]
    verbatim = any(map(_WANTS_SNAKEMAKES_OUTPUT.match, flags))
    if not verbatim:
        command += ["--quiet", "rules"]
    # Cluster jobs and their tools must find this installation even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {STUDY_VARIABLE: str(study.resolve()), "PATH": path}
    status = Snakemake(command, environment).follow(verbatim)
    if status == 0 and not verbatim:
        report = folder / "report.html"
        whole = report.exists() and not {"tables", "figures"} & {*flags}
        print(f"Done. Open {report}" if whole else f"Done. See {folder}")
    return status


def _split(arguments: list[str], paper: bool) -> tuple[Path, list[str]]:
    named = [word for word in arguments if word.lower().endswith((".yaml", ".yml", ".json"))]
    if arguments and not arguments[0].startswith("-") and not paper:
        named = arguments[:1]
    if paper == bool(named):
        got = f"both --paper and {named[0]}" if paper else "no study"
        raise InputError(f"got {got}, expected a study's YAML file or --paper")
    if paper:
        return bundled("config/paper.yaml"), arguments
    at = arguments.index(named[0])
    before = arguments[: at - 1] if arguments[at - 1 : at] == ["--configfile"] else arguments[:at]
    return Path(named[0]), before + arguments[at + 1 :]


def _results_folder(study: Path, flags: list[str]) -> Path:
    """Also refuses bad input at once, unless the workflow has overrides to apply first."""
    if any(flag.startswith(("--config", "-C")) for flag in flags):
        return Path("results")
    return Path("results", file_name(read_study([study]).name))


def _with_shipped_profile(flag: str) -> str:
    match = re.fullmatch(r"(--profile=)?slurm_profile/?", flag)
    if match and not Path("slurm_profile").exists():
        return (match[1] or "") + str(bundled("slurm_profile"))
    return flag
