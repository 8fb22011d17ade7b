"""Run Snakemake as a child, and show the part of its output that a user needs."""

import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator

from vivax_mda.cli.progress import progress

_DONE = re.compile(r"(\d+) of (\d+) steps")
# Its account of a job that goes well, which the progress bar replaces.
_ROUTINE = re.compile(
    r"$|\[\w{3} \w{3} .*\]$|Finished jobid|Select jobs|Execute \d+|Using (shell|workflow|profile)"
    r"|Assuming unrestricted|Building DAG|Provided |Rules claiming|Conda environments|host: "
    r"|Complete log|Job stats|job +count|-+ +-+$|\w+ +\d+$|Elapsed time"
    r"|SNAKEMAKE$|=+$|  [A-Z][\w ()]+: "
)
# Its account of a job that failed, which adds nothing once the job has given the cause.
_AFTERMATH = re.compile(r"RuleException|CalledProcessError|Command '|Shutting down|WorkflowError:")
_BAD_INPUT = re.compile(r"error: experiment |MissingRuleException")


class Snakemake:
    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        self._child = subprocess.Popen(
            command, env=environment, stderr=subprocess.PIPE, text=True, errors="replace"
        )
        self._signal: int | None = None
        self._stopping = self._bad_input = False
        signal.signal(signal.SIGTERM, self._interrupt)
        signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, number: int, _: object) -> None:
        """Ctrl-C reaches Snakemake by itself, and a second signal would cut short its clean-up."""

        def pass_on() -> None:
            if not self._stopping:
                self._child.send_signal(signal.SIGINT)

        self._signal = number
        timer = threading.Timer(1, pass_on)
        timer.daemon = True
        timer.start()

    def follow(self, verbatim: bool) -> int:
        """Relay its messages until it ends, and return our exit code."""
        if verbatim:
            sys.stderr.writelines(self._lines())
        else:
            _summarise(self._lines())
        status = self._child.wait()
        if self._signal:
            print("Interrupted. Give the same command again to carry on.", file=sys.stderr)
            return 128 + self._signal
        return 2 if self._bad_input or status == 2 else int(status != 0)

    def _lines(self) -> Iterator[str]:
        in_usage = False
        for line in self._child.stderr or ():
            self._stopping |= line.startswith("Terminating processes")
            self._bad_input |= bool(_BAD_INPUT.match(line))
            in_usage = line.startswith("usage: ") or (in_usage and line.startswith(" "))
            if line.startswith("__main__.py: error: "):
                cause = line.removeprefix("__main__.py: ").rstrip()
                yield f"{cause}; set a study's keys as in --config replicates=200\n"
            elif not (in_usage or self._signal):
                yield line


def _summarise(lines: Iterable[str]) -> None:
    explained = False
    with progress("Jobs", quiet_seconds=0) as report:
        for line in lines:
            explained |= line.startswith("error: ")
            if done := _DONE.match(line):
                report(int(done[1]), int(done[2]))
            elif not (_ROUTINE.match(line.rstrip()) or (explained and _AFTERMATH.match(line))):
                print(line, end="", file=sys.stderr)
