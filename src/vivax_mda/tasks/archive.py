"""The file that a batch of tasks leaves: a zip that is named after the batch, and holds it."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from vivax_mda.basics.files import replacing

_UNREADABLE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, NotImplementedError)
_COMPRESS_FROM = 4_000_000  # bytes; only histograms are this large, and they are mostly zeros


class DamagedError(Exception):
    """A file that is not the whole result of the batch that it is named after."""


class SetAsideError(DamagedError):
    """A file that turned out damaged when it was read, and that is now out of the way."""

    def __init__(self, path: Path, fault: object) -> None:
        self.what_happened = f"{path} {fault} and was not counted"
        super().__init__(f"{self.what_happened}; give the same command again to recompute it")


def name_for(job: str) -> str:
    return hashlib.sha256(job.encode()).hexdigest()[:20]


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def put(self, name: str, value: Any) -> None:
        self._archive.writestr(f"{name}.json", json.dumps(value))

    def put_array(self, name: str, array: Any, compress: bool = False) -> None:
        if compress or array.nbytes > _COMPRESS_FROM:
            self._archive.compression = zipfile.ZIP_DEFLATED
        else:
            self._archive.compression = zipfile.ZIP_STORED
        with self._archive.open(f"{name}.npy", "w") as member:
            np.save(member, array)


@contextmanager
def writing(path: Path, job: str) -> Iterator[Writer]:
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", compresslevel=1) as archive:
        archive.writestr("job.json", job)
        yield Writer(archive)


def job_in(path: Path) -> str:
    """Empty for an archive of the first release, which described itself otherwise."""
    try:
        with zipfile.ZipFile(path) as archive:
            if "order.json" in archive.namelist():
                return ""
            job = archive.read("job.json").decode()
    except FileNotFoundError:
        raise DamagedError("is missing") from None
    except (*_UNREADABLE, OSError):
        raise DamagedError("is truncated or is not a shard") from None
    if name_for(job) != path.stem:
        raise DamagedError(f"is a repeat or a foreign copy of {name_for(job)}.zip")
    return job


def set_aside(path: Path) -> None:
    """Keep a bad file for inspection, where no plan will look."""
    rejected = path.parents[1] / "rejected"
    rejected.mkdir(exist_ok=True)
    if path.exists():
        path.replace(rejected / path.name)


@lru_cache(200)
def _opened(path: Path) -> zipfile.ZipFile:
    job_in(path)
    return zipfile.ZipFile(path)


def _member(path: Path, name: str) -> bytes:
    try:
        return _opened(path.absolute()).read(name)  # which checks the member's CRC
    except (DamagedError, *_UNREADABLE) as error:
        set_aside(path)
        _opened.cache_clear()  # The file that replaces it may have the same name.
        fault = error if isinstance(error, DamagedError) else "is corrupt"
        raise SetAsideError(path, fault) from None


def get(path: str, name: str) -> Any:
    return json.loads(_member(Path(path), f"{name}.json"))


def get_array(path: str, name: str) -> Any:
    return np.load(io.BytesIO(_member(Path(path), f"{name}.npy")))
