"""`vivax-mda run`: the shipped workflow, under Snakemake."""

import os
import re
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

from vivax_mda.cli.progress import progress
from vivax_mda.errors import InputError
from vivax_mda.files import STUDY_VARIABLE, bundled
from vivax_mda.study.definition import file_name

_SETS_CORES = re.compile(r"--(cores|jobs|profile|executor)\b|-[cje]")
_DONE = re.compile(r"(\d+) of (\d+) steps")
# Snakemake's account of a job that goes well, which the progress bar replaces.
_ROUTINE = re.compile(
    r"$|\[\w{3} \w{3} .*\]$|Finished jobid|Select jobs|Execute \d+|Using (shell|workflow|profile)"
    r"|Assuming unrestricted|Building DAG|Provided |Rules claiming|Conda environments|host: "
    r"|Complete log|Job stats|job +count|-+ +-+$|\w+ +\d+$|Elapsed time"
    r"|SNAKEMAKE$|=+$|  [A-Z][\w ()]+: "
)
# Its account of a job that failed, which adds nothing once the job has given the cause.
_AFTERMATH = re.compile(r"RuleException|CalledProcessError|Command '|Shutting down|WorkflowError:")


def run_study(arguments: list[str], paper: bool) -> int:
    study, flags = _split(arguments, paper)
    folder = _check(study, flags)
    command = [sys.executable, "-P", "-m", "snakemake", *map(_with_shipped_profile, flags)]
    command += ["--snakefile", str(bundled("Snakefile"))]
    if not any(map(_SETS_CORES.match, flags)) and "SNAKEMAKE_PROFILE" not in os.environ:
        command += ["--cores", "all"]
    # Flags that ask for a listing get Snakemake's own output.
    plain = any(
        re.match(
            r"-[a-z]*[npq]|--(dry|verbose|quiet|print|list|\w*summary|\w*dag|\w*graph|unlock|lint|report|touch|delete|cleanup)",
            f,
        )
        for f in flags
    )
    # Cluster jobs and their tools must find this installation even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {STUDY_VARIABLE: str(study.resolve()), "PATH": path}
    status = _follow(command if plain else [*command, "--quiet", "rules"], environment, plain)
    if status == 0 and not plain and (report := Path(folder, "report.html")).exists():
        print(f"Done. Open {report}")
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


def _check(study: Path, flags: list[str]) -> str:
    """Refuse bad input before Snakemake starts. Returns the folder of results, if known."""
    from vivax_mda.study.reading import read_study

    if any(flag.startswith(("--config", "-C", "--unlock")) for flag in flags):
        return ""  # the workflow reads the study with these applied
    return f"results/{file_name(read_study([study]).name)}"


def _with_shipped_profile(flag: str) -> str:
    match = re.fullmatch(r"(--profile=)?slurm_profile/?", flag)
    if match and not Path("slurm_profile").exists():
        return (match[1] or "") + str(bundled("slurm_profile"))
    return flag


def _follow(command: list[str], environment: dict[str, str], plain: bool) -> int:
    pipe = None if plain else subprocess.PIPE
    child = subprocess.Popen(command, env=environment, stderr=pipe, text=True, errors="replace")
    stopped_by, explained, bad_input = [], False, False

    def pass_on(number: int, _: object) -> None:
        stopped_by.append(number)
        child.send_signal(signal.SIGINT)  # on which Snakemake cancels its jobs and unlocks

    signal.signal(signal.SIGTERM, pass_on)
    signal.signal(signal.SIGINT, pass_on)
    with nullcontext(lambda *_: None) if plain else progress("Jobs", quiet_seconds=0) as report:
        for line in child.stderr or ():
            bad_input |= line.startswith("error: experiment ")
            explained |= line.startswith("error: ")
            if done := _DONE.match(line):
                report(int(done[1]), int(done[2]))
            elif not (_ROUTINE.match(line.rstrip()) or (explained and _AFTERMATH.match(line))):
                print(line, end="", file=sys.stderr)
    failed = child.wait() != 0
    return (
        128 + stopped_by[0]
        if stopped_by
        else 2
        if bad_input or child.returncode == 2
        else int(failed)
    )
