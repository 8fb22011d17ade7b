"""Writing results safely, and finding the files that ship with the package."""

import csv
import math
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from vivax_mda.basics.fingerprint import PACKAGE

PARTIAL = ".partial"
STUDY_VARIABLE = "VIVAX_MDA_STUDY"  # passes the workflow a study that --configfile might refuse


def bundled(relative: str) -> Path:
    """A wheel has these inside the package; a checkout has them at its top."""
    inside = PACKAGE / "bundled"
    return (inside if inside.is_dir() else PACKAGE.parents[1]) / relative


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write beside `path` and then rename, so that it is either whole or absent."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, error.filename or str(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return value


def shortened(path: Path) -> Path:
    """For messages: from the working folder, if it lies within that."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
