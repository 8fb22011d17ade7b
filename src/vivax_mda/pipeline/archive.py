"""The file that a calibration, search or shard job leaves: a zip named after its order."""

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

from vivax_mda.files import replacing
from vivax_mda.fingerprint import digest

Order = dict[str, Any]
_UNREADABLE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, NotImplementedError)
_COMPRESS_FROM = 4_000_000  # bytes; only histograms are this large, and they are mostly zeros


class DamagedError(Exception):
    """A file that is not the whole result of the order that it is named after."""


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def put(self, name: str, value: Any) -> None:
        self._archive.writestr(f"{name}.json", json.dumps(value))

    def put_array(self, name: str, array: Any) -> None:
        self._archive.compression = zipfile.ZIP_DEFLATED * (array.nbytes > _COMPRESS_FROM)
        with self._archive.open(f"{name}.npy", "w") as member:
            np.save(member, array)


@contextmanager
def writing(path: Path, order: Order) -> Iterator[Writer]:
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", compresslevel=1) as archive:
        writer = Writer(archive)
        writer.put("order", order)
        yield writer


def order_in(path: Path) -> Order:
    try:
        with zipfile.ZipFile(path) as archive:
            order: Order = json.loads(archive.read("order.json"))
    except FileNotFoundError:
        raise DamagedError("is missing") from None
    except (*_UNREADABLE, OSError):
        raise DamagedError("is truncated or is not a shard") from None
    if digest(order) != path.stem:
        raise DamagedError(f"is a repeat or a foreign copy of {digest(order)}.zip")
    return order


def set_aside(path: Path) -> None:
    """Keep a bad file for inspection, where no plan will look."""
    rejected = path.parents[1] / "rejected"
    rejected.mkdir(exist_ok=True)
    if path.exists():
        path.replace(rejected / path.name)


@lru_cache(32)
def _opened(path: Path) -> zipfile.ZipFile:
    order_in(path)
    return zipfile.ZipFile(path)


def _member(path: Path, name: str) -> bytes:
    try:
        return _opened(path).read(name)  # which checks the member's CRC
    except (DamagedError, *_UNREADABLE) as error:
        set_aside(path)
        fault = error if isinstance(error, DamagedError) else "is corrupt"
        raise DamagedError(
            f"{path} {fault} and was not counted; give the same command again to recompute it"
        ) from None


def get(path: str, name: str) -> Any:
    return json.loads(_member(Path(path), f"{name}.json"))


def get_array(path: str, name: str) -> Any:
    return np.load(io.BytesIO(_member(Path(path), f"{name}.npy")))
