"""Objects that Python and kernels share, so that a kernel's whole state is one pointer.

A subclass of `View` lists its fields as annotations, and keeps them in one NumPy record:

| annotation | what the record holds |
|---|---|
| `int`, `float`, `bool`, `np.uint64` | the number |
| `float | None` | the number, or NaN |
| `str` | a short word of plain letters |
| `Annotated[..., dtype]` | a record, or an array of fixed size |
| `Annotated[..., ArrayOf(dtype)]` | the address and the length of an array |
| another `View` | its address |
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, wraps
from typing import Any, ClassVar, Self, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    overload_attribute,
    overload_method,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

from vivax_mda.basics.compute.arrays import address_of
from vivax_mda.basics.compute.jit import INLINED

_WORD = np.dtype([("letters", "S24"), ("length", "int64")], align=True)
_SPAN = np.dtype([("address", "uint64"), ("length", "int64")], align=True)


@dataclass(frozen=True)
class ArrayOf:
    dtype: Any


class View:
    kinds: ClassVar[dict[str, Any]]
    dtype: ClassVar[np.dtype[Any]]
    _numba_type_: ClassVar[Any]
    _places: ClassVar[dict[str, int]]  # of the fields, in 64-bit words
    memory: bytearray

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        cls.kinds = {
            name: getattr(hints[name], "__metadata__", [hints[name]])[0]
            for name in cls.__annotations__
        }
        cls.dtype = np.dtype([(name, _stored(kind)) for name, kind in cls.kinds.items()], True)
        cls._places = {name: field[1] // 8 for name, field in (cls.dtype.fields or {}).items()}
        cls._numba_type_ = _ViewType(cls)

    def __init__(self, **fields: Any) -> None:
        self._keep(bytearray(self.dtype.itemsize))
        for name, value in fields.items():
            setattr(self, name, value)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """A faster way to make a view that has only numbers and words. `values` has them all."""
        view = cls()
        stored = [_storable(values[name]) for name in cls.kinds]
        np.frombuffer(view.memory, cls.dtype)[0] = tuple(stored)
        return view

    def _keep(self, memory: bytearray) -> None:
        words = memoryview(memory).cast("Q")
        vars(self).update(memory=memory, _words=words, _address=address_of(memory))

    @cached_property
    def _record(self) -> Any:
        return np.frombuffer(self.memory, self.dtype)[0]

    def copy(self) -> Self:
        """The copy refers to the same arrays and views."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        vars(twin).pop("_record", None)
        twin._keep(self.memory.copy())
        return twin

    def __getattr__(self, name: str) -> Any:
        if name not in self.kinds:
            raise AttributeError(name)
        return self._record[name]

    def __setattr__(self, name: str, value: Any) -> None:
        kind = self.kinds[name]
        if type(kind) is ArrayOf:
            assert value.dtype == kind.dtype, f"{name} has the wrong type"
            self.__dict__[name] = value  # which also keeps its memory alive
            words, place = self._words, self._places[name]
            words[place], words[place + 1] = address_of(value), len(value)
        elif isinstance(value, View):
            self.__dict__[name] = value
            self._words[self._places[name]] = value._address
        else:
            self._record[name] = _storable(value)


def _storable(value: Any) -> Any:
    if isinstance(value, str):
        assert len(value) <= _WORD["letters"].itemsize, f"{value} is too long"
        return value.encode("ascii"), len(value)
    return math.nan if value is None else value


def _is_view(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, View)


def _stored(kind: Any) -> Any:
    if isinstance(kind, ArrayOf):
        return _SPAN
    if _is_view(kind):
        return np.uint64
    return {str: _WORD, float | None: float}.get(kind, kind)


def teach_methods(record: type) -> None:
    """Let kernels use the methods and properties of a named tuple."""
    for name, member in vars(record).items():
        is_property = isinstance(member, property)
        if not name.startswith("_") and (is_property or callable(member)):
            teach = overload_attribute if is_property else overload_method
            chooser = _chooser(record, member.fget if is_property else member)
            teach(types.BaseNamedTuple, name, strict=False, jit_options=INLINED)(chooser)


def _chooser(record: type, function: Any) -> Any:
    @wraps(function)  # Numba reads the signature
    def choose(self: Any, *_: Any, **__: Any) -> Any:
        return function if self.instance_class is record else None

    return choose


# The rest teaches Numba to read and write a view's fields.


_record_type = cache(numba.from_dtype)


class _ViewType(types.Type):
    def __init__(self, view: type[View]) -> None:
        self.view = view
        super().__init__(f"View({view.__module__}.{view.__name__})")

    @property
    def record(self) -> Any:
        return _record_type(self.view.dtype)

    def type_of(self, name: str) -> Any:
        kind = self.view.kinds[name]
        if isinstance(kind, ArrayOf):
            return types.Array(numba.from_dtype(np.dtype(kind.dtype)), 1, "C")
        if _is_view(kind):
            return kind._numba_type_
        if kind is str:
            return types.unicode_type
        return types.Optional(types.float64) if kind == float | None else self.record.typeof(name)


@register_model(_ViewType)
class _ViewModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _ViewType) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@unbox(_ViewType)
def _unbox(_: _ViewType, view: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(view, "_address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _ViewType

    def generic_resolve(self, kind: _ViewType, name: str) -> Any:
        return kind.type_of(name) if name in kind.view.kinds else None


@lower_getattr_generic(_ViewType)
def _get(context: Any, builder: Any, kind: _ViewType, pointer: Any, name: str) -> Any:
    def field(record: Any, value: Any, name: str) -> Any:
        return context.get_getattr(record, name)(context, builder, record, value, name)

    record, wanted = kind.record, kind.type_of(name)
    stored = field(record, builder.bitcast(pointer, context.get_value_type(record)), name)
    if isinstance(wanted, _ViewType):
        return builder.inttoptr(stored, cgutils.voidptr_t)
    if wanted == types.unicode_type:
        text = context.make_helper(builder, wanted)
        text.data = builder.bitcast(stored, cgutils.voidptr_t)
        text.length = field(record.typeof(name), stored, "length")
        text.kind = text.is_ascii = ir.Constant(ir.IntType(32), 1)
        text.hash = ir.Constant(text.length.type, -1)
        return text._getvalue()
    if isinstance(wanted, types.Optional):
        number = context.make_helper(builder, wanted)
        number.data, number.valid = stored, builder.fcmp_ordered("==", stored, stored)
        return number._getvalue()
    if isinstance(kind.view.kinds[name], ArrayOf):
        address, length = (field(record.typeof(name), stored, part) for part in _SPAN.names or ())
        element = context.get_data_type(wanted.dtype)
        size = ir.Constant(length.type, context.get_abi_sizeof(element))
        array = context.make_array(wanted)(context, builder)
        data = builder.inttoptr(address, element.as_pointer())
        populate_array(array, data, [length], [size], size, meminfo=None)
        return array._getvalue()
    return stored


@lower_setattr_generic(_ViewType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (kind, given), (pointer, value) = signature.args, values
    if isinstance(given, _ViewType):
        given, value = types.uint64, builder.ptrtoint(value, ir.IntType(64))
    record = builder.bitcast(pointer, context.get_value_type(kind.record))
    context.get_setattr(name, types.none(kind.record, given))(builder, (record, value))
