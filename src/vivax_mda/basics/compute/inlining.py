"""Mark a function for use in kernels without importing Numba, which most jobs never need."""

from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_waiting: list[Any] = []
_register: Callable[[Any], object] = _waiting.append


def inline(function: F) -> F:
    """Let kernels inline a function, which stays plain Python for other callers."""
    _register(function)
    return function


def compiled(function: F) -> F:
    """Make a kernel of a function when it is first called."""

    @cache
    def as_kernel() -> F:
        return cast(F, import_module("vivax_mda.basics.compute.jit").kernel(function))

    return cast(F, wraps(function)(lambda *arguments: as_kernel()(*arguments)))


def register_with(register: Callable[[Any], object]) -> None:
    global _register
    _register = register
    while _waiting:
        register(_waiting.pop())
