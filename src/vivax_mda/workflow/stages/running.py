"""What every stage does around its work: read its job, check the code, and report a failure."""

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from vivax_mda.basics import notices
from vivax_mda.basics.errors import BAD_INPUT, FAILED, InputError
from vivax_mda.basics.machine import spare_the_garbage_collector
from vivax_mda.tasks import archive
from vivax_mda.tasks.code import is_as_planned
from vivax_mda.tasks.jobs import Batch, J, from_json, keyed
from vivax_mda.tasks.results import Results
from vivax_mda.workflow import job_notices

T = TypeVar("T")


class Call(NamedTuple):
    """What the rule passes to a stage."""

    job: Path
    outputs: list[Path]
    threads: int = 1

    def writing(self) -> AbstractContextManager[archive.Writer]:
        """Its one output, as an archive that holds the job."""
        return archive.writing(self.outputs[0], self.job.read_text(encoding="utf-8"))


class EditedError(Exception):
    """The result would be stored as that of code which did not compute it."""


def read_job(kind: type[J], call: Call) -> J:
    job = from_json(kind, call.job.read_bytes())
    if not is_as_planned(job.code):
        raise EditedError(
            "vivax-mda was edited or upgraded after this job was planned, so it was not run; "
            "give the same command again to plan it anew"
        )
    return job


def run_batch(
    kind: type[Batch[T]], call: Call, run: Callable[[T, Results, archive.Writer], None]
) -> None:
    batch: Batch[Any] = read_job(kind, call)
    with call.writing() as writer:
        for done, task in enumerate(batch.tasks, 1):
            label = keyed(task)[0].label
            try:
                run(task, Results(batch.sources), writer)
            except InputError as error:
                raise error.at(label) from None
            print(f"{done} of {len(batch.tasks)}: {ascii(label)[1:-1]}", flush=True)


def main(stage: Callable[[Call], None]) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--job", type=Path, required=True)
    parser.add_argument("--outputs", type=Path, nargs="+", required=True)
    parser.add_argument("--threads", type=int, default=1)
    call = Call(**vars(parser.parse_args()))
    spare_the_garbage_collector()
    notices.send_to(job_notices.post)
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # fails on NFS, and each file has one writer
    try:
        stage(call)
    except InputError as error:
        _stop(BAD_INPUT, *error.problems)
    except (archive.DamagedError, EditedError) as error:
        _stop(FAILED, str(error))
    except OSError as error:
        remedy = "Finished work is kept: mend this, and give the same command again."
        _stop(FAILED, f"{error.filename or call.outputs[0]}: {error.strerror}. {remedy}")
    except KeyboardInterrupt:
        sys.exit(130)


def _stop(status: int, *problems: str) -> None:
    """`vivax-mda run` reads these lines back from the job's log."""
    print(
        *(f"error: {each}" for each in problems), f"exit status {status}", sep="\n", file=sys.stderr
    )
    sys.exit(status)
