"""Named tuples of arrays, the form in which kernels take their state."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


def mapped(change: Callable[[Any], Any], arrays: Arrays) -> Arrays:
    return type(arrays)(*map(change, arrays))


def copied(arrays: Arrays) -> Arrays:
    return mapped(lambda array: array.copy(), arrays)


def copy_of(records: Any) -> Any:
    """NumPy copies records field by field, which is far slower than copying their bytes."""
    return records.view(np.uint8).copy().view(records.dtype)
