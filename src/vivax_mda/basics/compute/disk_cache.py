"""Keep what is slow to make on this machine's disk, in a way that is safe on clusters.

Each entry is one file with a checksum, so a damaged or half-written one is simply made again.
"""

import hashlib
import os
import platform
import sys
import tempfile
from functools import cache
from pathlib import Path

from vivax_mda.basics import notices
from vivax_mda.basics.files import replacing
from vivax_mda.basics.fingerprint import digest

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read(name: str) -> bytes | None:
    """None for a file that is missing, unreadable or damaged."""
    try:
        stored = (cache_folder() / name).read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def write(name: str, content: bytes) -> None:
    with replacing(cache_folder() / name) as partial:
        partial.write_bytes(hashlib.sha256(content).digest() + content)


@cache
def cache_folder() -> Path:
    """A folder of its own for each node and each Python."""
    name = digest(platform.node(), sys.version)
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if not chosen:
        return _private_temporary_folder() / name
    try:
        Path(chosen, name).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=Path(chosen, name)).close()
    except OSError as error:
        instead = _private_temporary_folder()
        notices.notice(
            f"NUMBA_CACHE_DIR: got {chosen} ({error.strerror}), expected a folder that can be "
            f"written to; compiled code is kept in {instead} instead"
        )
        return instead / name
    return Path(chosen, name).absolute()


def _private_temporary_folder() -> Path:
    if not hasattr(os, "getuid"):  # Windows gives each user a temporary folder
        return Path(tempfile.gettempdir(), "vivax-mda")
    folder = Path(tempfile.gettempdir(), f"vivax-mda-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():  # the cache holds code: never load another user's
        return Path(tempfile.mkdtemp(prefix="vivax-mda-"))
    return folder
