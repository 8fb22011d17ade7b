"""Keep compiled kernels on disk.

Numba's own cache sits beside the source, which may be read-only or shared between nodes. It
does not notice edits to the functions that a kernel calls, it trusts damaged files, and jobs
can race on its index. So kernels go into `disk_cache` instead.
"""

import inspect
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from vivax_mda.basics import notices
from vivax_mda.basics.compute import disk_cache
from vivax_mda.basics.compute.disk_cache import cache_folder
from vivax_mda.basics.fingerprint import digest, source_digest

_COMPILED_SOURCES = ("basics/compute", "model", "engines", "calibration", "optimisation")


class KernelCache(FunctionCache):
    """What Numba asks before and after it compiles one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._py_func = function.__name__, function

    @property
    def cache_path(self) -> str:
        return str(cache_folder() / _subfolder())

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        key = self._index_key(signature, context.codegen())
        if content := disk_cache.read(self._file(key)):
            stored_key, compiled = pickle.loads(content)
            if stored_key == key:  # two types may print alike, and so share a file's name
                return CompileResult._rebuild(context, *compiled)
        notices.status("Compiling the model for this machine. Later runs will start sooner.")
        return None

    def save_overload(self, signature: Any, compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:
            notices.notice(f"{self._name} holds an address in memory, so every run compiles it")
            return
        key = self._index_key(signature, compiled.codegen)
        content = dumps((key, compiled._reduce()))
        try:
            disk_cache.write(self._file(key), content)
        except OSError as error:
            notices.notice(
                f"compiled code cannot be kept in {cache_folder().parent} ({error.strerror}), so "
                "the next run will compile again; set NUMBA_CACHE_DIR to a folder with room"
            )

    def _file(self, key: object) -> str:
        source = Path(inspect.getfile(self._py_func)).read_text(encoding="utf-8")
        name = digest(source, self._py_func.__code__.co_firstlineno, repr(key))
        return f"{_subfolder()}/{self._name}-{name}.nbc"


def _subfolder() -> str:
    """Each compiler, CPU target and source code has its own."""
    target = [os.environ.get(name) for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")]
    return digest(numba.__version__, target, source_digest(*_COMPILED_SOURCES))
