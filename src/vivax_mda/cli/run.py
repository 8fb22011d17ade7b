"""`vivax-mda run`: the shipped workflow, under Snakemake."""

import io
import os
import re
import signal
import sys
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from snakemake.cli import args_to_api, parse_args
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from vivax_mda.basics.errors import BAD_INPUT, FAILED, InputError
from vivax_mda.basics.files import STUDY_VARIABLE, bundled
from vivax_mda.basics.machine import available_cores
from vivax_mda.cli import messages

_TARGETS = ("all", "tables", "figures")
_SETS_CORES = re.compile(r"--(cores|jobs|profile|executor)\b|-[cje]")
_WANTS_SNAKEMAKES_OUTPUT = re.compile(
    r"-[npq]|-[kFf]+[npq]|--(dry|verbose|quiet|print|list|[\w-]*(summary|dag|graph)"
    r"|unlock|lint|report|touch|delete|cleanup|logger)"
)


def run_study(arguments: list[str], paper: bool) -> int:
    study, flags = _split(arguments, paper)
    if not study.is_file():
        raise InputError(f"{study}: no such file")
    verbatim, here = any(map(_WANTS_SNAKEMAKES_OUTPUT.match, flags)), Path.cwd()
    # Cluster jobs and their tools must find this installation even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.environ |= {STUDY_VARIABLE: str(study.resolve()), "PATH": path}
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_plain", messages)
    parser, parsed = _parse([*_for_snakemake(flags), *["--logger", "plain"] * (not verbatim)])
    interrupted = _note_interrupts()
    succeeded = args_to_api(parsed, parser)
    log = messages.LogHandler.latest
    if interrupted or (succeeded and log and log.unfinished):
        print("Interrupted. Give the same command again to carry on.", file=sys.stderr)
        return 128 + (signal.SIGINT if interrupted else signal.SIGTERM)
    if not succeeded:
        return BAD_INPUT if log and log.bad_input else FAILED
    if log and log.results:
        folder = log.results.relative_to(here) if log.results.is_relative_to(here) else log.results
        whole = {*parsed.targets} <= {"all"} and not (parsed.until or parsed.omit_from)
        print(f"Done. Open {folder / 'report.html'}" if whole else f"Done. See {folder}")
    return 0


def _note_interrupts() -> list[int]:
    noted: list[int] = []

    def note(number: int, _: object) -> None:
        noted.append(number)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    return noted


def _for_snakemake(flags: list[str]) -> list[str]:
    # A target after KEY=VALUE goes first, or --config would swallow it.
    late = [at for at, word in enumerate(flags[1:], 1) if word in _TARGETS and "=" in flags[at - 1]]
    words = [flags[at] for at in late]
    words += [_with_shipped_profile(flag) for at, flag in enumerate(flags) if at not in late]
    if not any(map(_SETS_CORES.match, flags)) and "SNAKEMAKE_PROFILE" not in os.environ:
        words += ["--cores", str(available_cores())]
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
    raise InputError(f"{fault}; set a study's keys as in --config replicates=200")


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


def _with_shipped_profile(flag: str) -> str:
    match = re.fullmatch(r"(--profile=)?slurm_profile/?", flag)
    if match and not Path("slurm_profile").exists():
        return (match[1] or "") + str(bundled("slurm_profile"))
    return flag
