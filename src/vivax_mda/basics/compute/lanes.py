"""A SIMD vector type for Numba, so that kernels read like scalar code.

A `Lanes` value holds one number, or one truth value, for each of several replicates
or cohorts. It is an LLVM vector, which LLVM maps onto whatever registers the CPU has.
Operators, `min`, `max` and `abs` work lane by lane, and a plain number stands for itself in
every lane. Nothing is reordered or fused unless written so, and a lane's result therefore
depends neither on its position nor on the CPU.

Everything here can be called from compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

Lanes: TypeAlias = Any

_INDEX = ir.IntType(32)
_ELEMENTS = {
    types.float32: ir.FloatType(),
    types.float64: ir.DoubleType(),
    types.int32: ir.IntType(32),
    types.uint32: ir.IntType(32),
    types.boolean: ir.IntType(1),
}


class LanesType(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({dtype}, {width})")

    def of(self, dtype: Any) -> "LanesType":
        return LanesType(dtype, self.width)

    @property
    def llvm(self) -> Any:
        return ir.VectorType(_ELEMENTS[self.dtype], self.width)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.llvm)


def _first_lanes(kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, LanesType)), None)


def _spread(context: Any, builder: Any, value: Any, kind: Any, target: LanesType) -> Any:
    """Make `value` a vector of the target type: a number is repeated, lanes are converted."""
    if not isinstance(kind, LanesType):
        number = context.cast(builder, value, kind, target.dtype)
        first = builder.insert_element(target.llvm(ir.Undefined), number, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, target.width)(None))
    if kind.llvm == target.llvm:
        return value
    if kind.dtype == types.boolean:
        return builder.select(value, target.llvm(1), target.llvm(0))
    if kind.dtype == types.float64:
        return builder.fptrunc(value, target.llvm)
    if target.dtype == types.float64:
        return builder.fpext(value, target.llvm)
    if target.dtype != types.float32:
        return builder.fptosi(value, target.llvm)
    return (builder.sitofp if kind.dtype.signed else builder.uitofp)(value, target.llvm)


def _common_type(kinds: Any) -> LanesType:
    """The type of the first lanes, except that a float among integers gives single precision."""
    lanes = _first_lanes(kinds)
    dtypes = [getattr(kind, "dtype", kind) for kind in kinds]
    if lanes.dtype != types.float64 and any(dtype in types.real_domain for dtype in dtypes):
        return lanes.of(types.float32)
    return lanes


def call_llvm(builder: Any, name: str, *vectors: Any) -> Any:
    vector = vectors[0].type
    suffix = f"v{vector.count}{vector.element.intrinsic_name}"
    signature = ir.FunctionType(vector, [each.type for each in vectors])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, vectors)


def _teach(function: Any, arity: int, emit: Callable[..., Any], truth: bool = False) -> None:
    """Let Numba apply a Python operator or function to lanes."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            if len(kinds) != arity or _first_lanes(kinds) is None:
                return None
            common = _common_type(kinds)
            return (common.of(types.boolean) if truth else common)(*kinds)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common_type(signature.args)
        pairs = zip(values, signature.args, strict=True)
        vectors = [_spread(context, builder, value, kind, common) for value, kind in pairs]
        return emit(builder, common.dtype, *vectors)

    lower_builtin(function, *[LanesType] * arity)(lower)
    if arity == 2:
        lower_builtin(function, LanesType, types.Number)(lower)
        lower_builtin(function, types.Number, LanesType)(lower)


def _instruction(for_floats: str, for_integers: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, *vectors: Any) -> Any:
        return getattr(builder, for_floats if dtype in types.real_domain else for_integers)(
            *vectors
        )

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if dtype in types.real_domain:
            return builder.fcmp_ordered(symbol, left, right)
        return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(symbol, left, right)

    return emit


def _choice(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        return builder.select(_comparison(symbol)(builder, dtype, left, right), left, right)

    return emit


for _name, _for_floats, _for_integers in [
    ("add", "fadd", "add"),
    ("sub", "fsub", "sub"),
    ("mul", "fmul", "mul"),
    ("truediv", "fdiv", ""),
    ("and", "", "and_"),
    ("or", "", "or_"),
    ("xor", "", "xor"),
    ("lshift", "", "shl"),
    ("rshift", "", "lshr"),
]:
    for _form in (f"__{_name}__", f"__i{_name}__"):
        _teach(getattr(operator, _form), 2, _instruction(_for_floats, _for_integers))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "ne": "!="}.items():
    _teach(getattr(operator, _name), 2, _comparison(_symbol), truth=True)
_teach(operator.neg, 1, _instruction("fneg", ""))
_teach(operator.invert, 1, _instruction("", "not_"))
_teach(min, 2, _choice("<"))
_teach(max, 2, _choice(">"))
_teach(abs, 1, lambda builder, _, x: call_llvm(builder, "fabs", x))


def _llvm_function(name: str) -> Any:
    @intrinsic
    def function(_: Any, lanes: Any) -> Any:
        return lanes(lanes), lambda _, builder, __, values: call_llvm(builder, name, *values)

    return function


sqrt = _llvm_function("sqrt")
floor = _llvm_function("floor")


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, rounded once."""
    result = _common_type((a, b, c))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return call_llvm(builder, "fma", *(_spread(context, builder, *p, result) for p in pairs))

    return result(a, b, c), lower


@intrinsic
def where(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    result = _common_type((if_true, if_false))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_spread(context, builder, *p, result) for p in pairs))

    return result(condition, if_true, if_false), lower


@intrinsic
def like(_: Any, lanes: Any, number: Any) -> Any:
    """`number` in every lane, with the type of `lanes`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[1], signature.args[1], lanes)

    return lanes(lanes, number), lower


def _conversion(dtype: Any, keep_bits: bool = False) -> Any:
    @intrinsic
    def convert(_: Any, lanes: Any) -> Any:
        result = lanes.of(dtype)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if keep_bits:
                return builder.bitcast(values[0], result.llvm)
            return _spread(context, builder, values[0], lanes, result)

        return result(lanes), lower

    return convert


to_float = _conversion(types.float32)
to_double = _conversion(types.float64)  # of single precision
to_int = _conversion(types.int32)
to_word = _conversion(types.uint32)  # of numbers below 2**31
float_from_bits = _conversion(types.float32, keep_bits=True)
bits_of_float = _conversion(types.int32, keep_bits=True)


@intrinsic
def bitmask(_: Any, truths: Any) -> Any:
    """An integer whose bit i is set where lane i is true; so it is false if no lane is."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(truths.width)), ir.IntType(64))

    return types.int64(truths), lower


@intrinsic
def sum_of(_: Any, lanes: Any) -> Any:
    """The sum of float lanes, added half to half."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = values[0]
        while half := total.type.count // 2:
            picks = (ir.VectorType(_INDEX, half)(list(range(i, i + half))) for i in (0, half))
            total = builder.fadd(*(builder.shuffle_vector(total, total, pick) for pick in picks))
        return builder.extract_element(total, _INDEX(0))

    return lanes.dtype(lanes), lower


@intrinsic
def set_bits(_: Any, mask: Any) -> Any:
    return mask(mask), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def lowest_set_bit(_: Any, mask: Any) -> Any:
    return mask(mask), lambda _, builder, __, values: builder.cttz(values[0], cgutils.false_bit)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    return lanes.dtype(lanes, index), lambda _, builder, __, values: builder.extract_element(
        *values
    )


@intrinsic
def with_lane(_: Any, lanes: Any, index: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        element = context.cast(builder, values[2], signature.args[2], lanes.dtype)
        return builder.insert_element(values[0], element, values[1])

    return lanes(lanes, index, number), lower


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = None) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    element = builder.gep(data, [values[1]])
    return element if kind is None else builder.bitcast(element, kind.llvm.as_pointer())


def loader(width: int) -> Any:
    """Make `load(array, start)`, which reads `width` consecutive elements of a flat array."""

    @intrinsic
    def load(_: Any, array: Any, start: Any) -> Any:
        result = LanesType(array.dtype, width)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = _address(context, builder, signature, values, result)
            return builder.load(address, align=4, typ=result.llvm)

        return result(array, types.intp), lower

    return load


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, lanes), align=4)

    return types.none(array, types.intp, lanes.of(array.dtype)), lower


@intrinsic
def compress(_: Any, lanes: Any, chosen: Any) -> Any:
    """The chosen lanes, moved to the front. Only AVX-512 has an instruction for it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call_llvm(builder, "experimental.vector.compress", *values, values[0])

    return lanes(lanes, chosen), lower


@intrinsic
def permuted(_: Any, lanes: Any, order: Any) -> Any:
    """For eight words and AVX2. Lane i of the result is the one that lane i of `order` names."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(lanes.llvm, [lanes.llvm, order.llvm])
        permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permd")
        return builder.call(permute, values)

    return lanes(lanes, order), lower
