"""The settings with which Numba compiles."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, register_jitable

from vivax_mda.basics.compute.helper_code import machine_code_only_for
from vivax_mda.basics.compute.inlining import F, register_with
from vivax_mda.basics.compute.kernel_cache import KernelCache

# Kernels allocate nothing, so they can do without reference counting.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INLINED = {"forceinline": True, **_OPTIONS}
register_with(register_jitable(**INLINED))


def has_avx512() -> bool:
    return _has("+avx512f")


def has_avx2() -> bool:
    return _has("+avx2")


def _has(feature: str) -> bool:
    features = numba.config.CPU_FEATURES
    return feature in (get_host_cpu_features() if features is None else features)


def kernel(function: F) -> F:
    """Compile and cache a function that Python calls. It releases the GIL."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    as_written = _as_written(function.__qualname__, finds_vectors=False)
    compiled.compile = _without_branches()(as_written(compiled.compile))
    return cast(F, compiled)


@contextmanager
def _as_written(kernel: str, finds_vectors: bool) -> Iterator[None]:
    """Our vectors are written out: LLVM's own make short loops slower, and take long to find."""
    with global_compiler_lock, machine_code_only_for(kernel):
        callers_choice = numba.config.LOOP_VECTORIZE
        numba.config.LOOP_VECTORIZE = int(finds_vectors)
        try:
            yield
        finally:
            numba.config.LOOP_VECTORIZE = callers_choice


@contextmanager
def _without_branches() -> Iterator[None]:
    """For x86, LLVM would turn choices into branches, which random data make a poor bet."""
    with global_compiler_lock:
        _allow_branches(False)
        try:
            yield
        finally:
            _allow_branches(True)


def _allow_branches(allowed: bool) -> None:
    if llvm.get_process_triple().startswith("x86"):
        llvm.set_option("", f"-x86-cmov-converter={allowed}")


def checked(function: F) -> F:
    """Inline a function whose indices are checked, so that it cannot write out of bounds."""
    return cast(F, numba.njit(boundscheck=True, no_cpython_wrapper=True, **INLINED)(function))


def subroutine(function: F) -> F:
    """Compile once a function that only kernels call, and that is too large to inline."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function))


def vectorised_subroutine(function: F) -> F:
    """For plain loops that are long enough to gain from LLVM's own vectors."""
    compiled: Any = subroutine(function)
    compiled.compile = _as_written(function.__qualname__, finds_vectors=True)(compiled.compile)
    return cast(F, compiled)


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep LLVM from copying the calling function into its callers, which is slow to compile."""
    return numba.none(), lambda _, builder, *__: builder.function.attributes.add("noinline")


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Have the processor fetch an element from memory while it does other work."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        place = context.cast(builder, values[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [place]), cgutils.voidptr_t)
        for_reading, kept_nearest, as_data = map(cgutils.int32_t, (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, for_reading, kept_nearest, as_data])

    return numba.none(array, index), emit
