"""Short vectors as Numba values, so that a loop is SIMD by construction, on any CPU.

Floats take + - * / and comparisons, and Bits take + & ^ | << >>, with each other or with a number.
LLVM splits a vector into whatever registers the CPU has. Nothing here checks bounds: rows are
padded to a multiple of WIDTH.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ordim.kernels.jit import cpu_features

WIDTH = 32
TABLE = 8  # the entries that `pick` chooses among: one AVX2 register

_INT = ir.IntType(32)

# Untyped, since a call passes one argument fewer than the decorated function takes.
intrinsic: Any = extending.intrinsic


def padded(length: int, multiple: int = WIDTH) -> int:
    return -(-length // multiple) * multiple


class Lanes(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        self.vector = ir.VectorType(element, WIDTH)
        super().__init__(name)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


Floats = Lanes("Floats", ir.FloatType())
Bits = Lanes("Bits", _INT)
Mask = Lanes("Mask", ir.IntType(1))


def _shuffle(builder: Any, vector: Any, picks: Any, second: Any = None) -> Any:
    places = ir.VectorType(_INT, len(picks))(list(picks))
    return builder.shuffle_vector(vector, second or vector, places)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    """One of LLVM's own functions, whose result has the type of its first argument."""
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, arguments)


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes = Floats) -> Any:
    """The value itself if it is a vector, or else the number in every lane."""
    if isinstance(kind, Lanes):
        return value
    number = context.cast(builder, value, kind, types.float32 if lanes == Floats else types.int32)
    first = builder.insert_element(lanes.vector(ir.Undefined), number, _INT(0))
    return _shuffle(builder, first, [0] * WIDTH)


def _binary(function: Any, lanes: Lanes, result: Lanes, emit: Callable[..., Any]) -> None:
    """Give a Python function of two values its meaning for vectors."""

    def typer(left: Any, right: Any) -> Any:
        fits = all(kind == lanes or isinstance(kind, types.Number) for kind in (left, right))
        return result if fits and lanes in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = next(kind for kind in signature.args if isinstance(kind, Lanes))
        pairs = zip(values, signature.args, strict=True)
        return _EMITTERS[function, own](
            builder, *(_spread(context, builder, *p, own) for p in pairs)
        )

    type_callable(function)(lambda context: typer)
    if not any(known is function for known, _ in _EMITTERS):
        for pair in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
            lower_builtin(function, *pair)(lower)
    _EMITTERS[function, lanes] = emit


def _arithmetic(name: str) -> Callable[..., Any]:
    # "contract" allows fused multiply-adds, and no other liberty.
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _least_bits(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *floats: Any) -> Any:
        bits = (builder.bitcast(vector, Bits.vector) for vector in floats)
        return builder.bitcast(_call(builder, f"{name}.v{WIDTH}i32", *bits), Floats.vector)

    return emit


def least_positive(a: Any, b: Any) -> Any:
    """The lesser of a and b, where a is positive, unless b is negative."""


def greatest_negative(a: Any, b: Any) -> Any:
    """The greater of a and b, where a is negative, unless b is positive or zero."""


def minimum(a: Any, b: Any) -> Any:
    """Lane by lane, in compiled code."""


def maximum(a: Any, b: Any) -> Any:
    """Lane by lane, in compiled code."""


_EMITTERS: dict[tuple[Any, Lanes], Callable[..., Any]] = {}
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _binary(getattr(operator, _name), Floats, Floats, _arithmetic(_instruction))
    _binary(getattr(operator, f"i{_name}"), Floats, Floats, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _binary(getattr(operator, _name), Floats, Mask, _comparison(_symbol))
_binary(minimum, Floats, Floats, _extreme("<"))
_binary(maximum, Floats, Floats, _extreme(">"))
# As integers, floats are in the order of their size, and those of one sign come before the others.
_binary(least_positive, Floats, Floats, _least_bits("umin"))
_binary(greatest_negative, Floats, Floats, _least_bits("smin"))
_binary(operator.add, Bits, Bits, ir.IRBuilder.add)
_binary(operator.xor, Bits, Bits, ir.IRBuilder.xor)
_binary(operator.and_, Bits, Bits, ir.IRBuilder.and_)
_binary(operator.or_, Bits, Bits, ir.IRBuilder.or_)
_binary(operator.lshift, Bits, Bits, ir.IRBuilder.shl)
_binary(operator.rshift, Bits, Bits, ir.IRBuilder.lshr)


def _pointer(context: Any, builder: Any, signature: Any, values: Any, vector: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    if isinstance(index_type, types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, values[1]), index_type.types, strict=True)  # type: ignore[attr-defined]
        index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    else:
        index = [context.cast(builder, values[1], index_type, types.intp)]
    if len(index) != array_type.ndim or array_type.layout != "C":
        raise TypeError("Vectors need a C-contiguous array, and an index for each of its axes.")
    item = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(item, vector.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The vector that starts at array[index]: Floats from float32 or int8, Bits from uint64."""
    lanes = {types.float32: Floats, types.int8: Floats, types.uint64: Bits}[array.dtype]
    narrow = array.dtype == types.int8

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), WIDTH) if narrow else lanes.vector
        loaded = builder.load(_pointer(context, builder, signature, values, vector), align=1)
        return builder.sitofp(loaded, Floats.vector) if narrow else loaded

    return lanes(array, index), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(
            values[2], _pointer(context, builder, signature, values, lanes.vector), align=1
        )

    if (array.dtype, lanes) in ((types.float32, Floats), (types.uint64, Bits)):
        return types.none(array, index, lanes), emit


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """Floats with the number in every lane."""
    return Floats(number), lambda context, builder, _, v: _spread(context, builder, v[0], number)


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _spread(context, builder, values[1], yes)
        return builder.select(values[0], first, _spread(context, builder, values[2], no))

    return Floats(Mask, yes, no), emit


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """By Horner's rule. The coefficients rise in degree."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = cgutils.unpack_tuple(builder, values[1])  # type: ignore[attr-defined]
        *terms, value = (_spread(context, builder, n, coefficients.dtype) for n in numbers)
        for term in reversed(terms):
            value = _arithmetic("fadd")(
                builder, _arithmetic("fmul")(builder, value, values[0]), term
            )
        return value

    return Floats(Floats, coefficients), emit


@intrinsic
def pick(typing: Any, array: Any, index: Any, places: Any) -> Any:
    """In each lane, the float32 that lies (its place modulo TABLE) after array[index]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(ir.FloatType(), TABLE)
        table = builder.load(_pointer(context, builder, signature, values, kind), align=1)
        at = builder.fptosi(values[2], Bits.vector)
        if "+avx512f" in cpu_features():
            name, table = "x86.avx512.permvar.sf.512", _shuffle(builder, table, [*range(TABLE)] * 2)
        elif "+avx2" in cpu_features():
            name = "x86.avx2.permps"
        else:
            return _pick_by_bits(builder, table, at)
        size = table.type.count
        starts = range(0, WIDTH, size)
        parts = [
            _call(builder, name, table, _shuffle(builder, at, range(i, i + size))) for i in starts
        ]
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [_shuffle(builder, a, range(2 * a.type.count), b) for a, b in pairs]
        return parts[0]

    return Floats(array, index, Floats), emit


def _pick_by_bits(builder: Any, table: Any, at: Any) -> Any:
    choices = [_shuffle(builder, table, [i] * WIDTH) for i in range(TABLE)]
    while len(choices) > 1:
        odd, at = builder.trunc(at, Mask.vector), builder.lshr(at, Bits.vector([1] * WIDTH))
        pairs = zip(choices[::2], choices[1::2], strict=True)
        choices = [builder.select(odd, second, first) for first, second in pairs]
    return choices[0]


def _unary(given: Lanes, result: Any, emit: Callable[[Any, Any], Any]) -> Any:
    def typer(typing: Any, lanes: Any) -> Any:
        if lanes == given:
            return result(given), lambda context, builder, _, values: emit(builder, values[0])

    return intrinsic(typer)


def _fold(combine: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, vector: Any) -> Any:
        while (half := vector.type.count // 2) > 0:
            low, high = range(half), range(half, 2 * half)
            vector = combine(
                builder, _shuffle(builder, vector, low), _shuffle(builder, vector, high)
            )
        return builder.fpext(builder.extract_element(vector, _INT(0)), ir.DoubleType())

    return emit


absolute = _unary(Floats, Floats, lambda builder, v: _call(builder, f"fabs.v{WIDTH}f32", v))
total = _unary(Floats, types.float64, _fold(_arithmetic("fadd")))
lowest = _unary(Floats, types.float64, _fold(_extreme("<")))
highest = _unary(Floats, types.float64, _fold(_extreme(">")))
bits_of = _unary(Floats, Bits, lambda builder, v: builder.bitcast(v, Bits.vector))
floats_of = _unary(Bits, Floats, lambda builder, v: builder.bitcast(v, Floats.vector))
to_floats = _unary(Bits, Floats, lambda builder, v: builder.sitofp(v, Floats.vector))  # by value
