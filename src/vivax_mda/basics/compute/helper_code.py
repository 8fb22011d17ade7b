"""Spare Numba from making machine code for functions that only kernels call.

Numba optimises each function and turns it into machine code, and then does so again within each
of its callers. A kernel has some 250 such helpers, and only its own machine code is ever run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target


class _Helper(JITCodeLibrary):
    """It only holds its function, for callers to link to."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


@contextmanager
def machine_code_only_for(kernel: str) -> Iterator[None]:
    """The caller must hold Numba's compiler lock."""
    codegen = cpu_target.target_context.codegen()
    before = codegen.create_library, codegen.set_env

    def create_library(name: str) -> Any:
        is_needed = name in (kernel, "nrt")  # The second is Numba's runtime, which others use too.
        return (JITCodeLibrary if is_needed else _Helper)(codegen, name)

    def set_env(name: str, environment: Any) -> None:
        if codegen._engine.get_global_value_address(name):  # A helper has no place for one.
            type(codegen).set_env(codegen, name, environment)

    codegen.create_library, codegen.set_env = create_library, set_env
    try:
        yield
    finally:
        codegen.create_library, codegen.set_env = before
