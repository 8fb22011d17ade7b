"""`vivax-mda run`: the shipped workflow, under Snakemake."""

import io
import os
import re
import sys
from contextlib import chdir, redirect_stderr
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.cli import args_to_api, parse_args
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from vivax_mda.basics.errors import BAD_INPUT, FAILED, InputError
from vivax_mda.basics.files import STUDY_VARIABLE, bundled, shortened
from vivax_mda.basics.machine import available_cores
from vivax_mda.cli import messages
from vivax_mda.cli.stopping import stopping_on_signals

_TARGETS = ("all", "tables", "figures")
_WANTS_SNAKEMAKES_OUTPUT = re.compile(
    r"-[npq]|-[kFf]+[npq]|--(dry|verbose|quiet|print|list|[\w-]*(summary|dag|graph)"
    r"|unlock|lint|report|touch|delete|cleanup|logger)"
)


class Run(NamedTuple):
    """How a run of the workflow ended."""

    status: int  # the exit code
    results: Path | None = None  # None after a failure, and with flags such as -n
    has_report: bool = False


def run_study(arguments: list[str], paper: bool) -> int:
    run = run_workflow(*split_arguments(arguments, paper))
    if run.results:
        folder = shortened(run.results)
        print(f"Done. Open {folder / 'report.html'}" if run.has_report else f"Done. See {folder}")
    return run.status


def run_workflow(study: Path, flags: list[str]) -> Run:
    """Run a study under Snakemake, which takes `flags`, and show its progress and failures."""
    if not study.is_file():
        raise InputError(f"{study}: no such file")
    # Cluster jobs and their tools must find this installation even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.environ |= {STUDY_VARIABLE: str(study.resolve()), "PATH": path}
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_plain", messages)
    words = _for_snakemake(flags)
    if not any(map(_WANTS_SNAKEMAKES_OUTPUT.match, flags)):
        words += ["--logger", "plain"]
    with stopping_on_signals() as stop, chdir(Path.cwd()):  # --directory must not outlast the run
        messages.LogHandler.begin(stop)
        parser, parsed = _parse(words)
        is_local = parsed.executor in (None, "local", "dryrun", "touch")
        if is_local and parsed.cores is None and parsed.jobs is None:
            parsed.cores = available_cores()
        succeeded = args_to_api(parsed, parser)
    if stop.signal:
        advice = "Finished work is kept; give the same command again to carry on."
        print(f"Interrupted. {advice}", file=sys.stderr)
        return Run(128 + stop.signal)
    log = messages.LogHandler.latest
    if not succeeded:
        return Run(BAD_INPUT if log and log.bad_input else FAILED)
    has_report = {*parsed.targets} <= {"all"} and not (parsed.until or parsed.omit_from)
    return Run(0, log.results if log else None, has_report)


def _for_snakemake(flags: list[str]) -> list[str]:
    # A target after KEY=VALUE goes first, or --config would swallow it.
    late = [at for at, word in enumerate(flags[1:], 1) if word in _TARGETS and "=" in flags[at - 1]]
    words = [flags[at] for at in late]
    words += [_with_shipped_profile(flag) for at, flag in enumerate(flags) if at not in late]
    return [*words, "--snakefile", str(bundled("Snakefile"))]


def _parse(words: list[str]) -> Any:
    """Snakemake would print pages of usage before the fault."""
    with redirect_stderr(io.StringIO()) as printed:
        try:
            return parse_args(words)
        except SystemExit as stop:
            if not stop.code:
                raise
    fault = printed.getvalue().rpartition("error: ")[2].strip()
    raise InputError(f"{fault}; set a study's keys as in --config precision=5%")


def split_arguments(arguments: list[str], paper: bool) -> tuple[Path, list[str]]:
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


def _with_shipped_profile(flag: str) -> str:
    match = re.fullmatch(r"(--profile=)?slurm_profile/?", flag)
    if match and not Path("slurm_profile").exists():
        return (match[1] or "") + str(bundled("slurm_profile"))
    return flag
