"""A Snakemake logger plugin that shows progress, notices, and the cause of each failure."""

import logging
import re
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from vivax_mda.basics.errors import BAD_INPUT
from vivax_mda.cli.progress import Report, progress

# Advice that applies to every run, and reports of a failure whose cause has been given.
_BESIDE_THE_POINT = re.compile(
    r"(?i).*(guess.*account|account.*guess|via sacct)|Exiting because"
    r"|(WorkflowError:\s*)?At least one job"
)
_CAUSES = {
    "sbatch failed|submission failed": "SLURM refused it",
    "TIMEOUT|TIME LIMIT": "it ran out of time",
    "OUT_OF_MEMORY|[Ee]xceeded (job )?memory|oom.kill": "it ran out of memory",
    "CANCELLED": "it was cancelled",
}


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False
    latest: "LogHandler | None" = None  # Snakemake makes the instance

    def __post_init__(self) -> None:
        LogHandler.latest = self
        self.results: Path | None = None
        self.bad_input = self.unfinished = False
        self._told: set[str] = set()
        self._bar = ExitStack()
        self._report: Report | None = None

    def emit(self, record: Any) -> None:
        event, message = getattr(record, "event", None), record.getMessage().strip()
        self.results = getattr(record, "results", self.results)
        if event == LogEvent.PROGRESS:
            self._show_progress(record.done, record.total)
        elif event == LogEvent.JOB_ERROR:
            self._explain(record)
        elif record.levelno >= logging.WARNING:
            self.bad_input |= getattr(record, "exception", "") == "MissingRuleException"
            if "CalledProcessError" not in message and not _BESIDE_THE_POINT.match(message):
                self._tell(message)
        elif message.startswith("Nothing to be done"):
            self._tell(message)

    def close(self) -> None:
        self._bar.close()
        super().close()

    def _show_progress(self, done: int, total: int) -> None:
        if self._report is None:
            self._report = self._bar.enter_context(progress("Jobs", quiet_seconds=0))
        self._report(done, total)
        self.unfinished = done < total

    def _tell(self, message: str) -> None:
        if message not in self._told:  # a retry, or a sibling, often fails alike
            self._told.add(message)
            print(message, file=sys.stderr)

    def _explain(self, record: Any) -> None:
        logs = [Path(name.removesuffix(" (log)")) for name in record.log]
        logs = [log for log in logs if log.is_file()]
        lines = [line for log in logs for line in log.read_text(errors="replace").splitlines()]
        if own := [line for line in lines if line.startswith("error: ")]:
            self.bad_input |= f"exit status {BAD_INPUT}" in lines
            self._tell("\n".join(own))
            return
        said = (record.rule_msg or "").partition("sbatch call:")[0].partition("Detailed failure")[0]
        slurms = [
            said.strip(),
            *(line for line in lines if re.match(r"(slurmstepd|srun)\S*: error", line)),
        ]
        cause = next(
            (words for sign, words in _CAUSES.items() if re.search(sign, " ".join(slurms))), None
        )
        details = [*filter(None, slurms)] if cause else [*filter(None, slurms), *lines[-15:]]
        details += [f"See {log}" for log in logs]
        self._tell(
            "\n  ".join(
                [
                    f"error: a job of rule {record.rule_name} failed"
                    + (f": {cause}" if cause else ""),
                    *details,
                ]
            )
        )
