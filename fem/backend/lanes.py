"""Sixteen single-precision numbers as one value, so that a compiled formula works on sixteen items at once.

A formula reads as it would for one item. Each operator becomes one vector instruction, or two or four on a
processor with narrower registers. Plain numbers mix with these values. They exist in compiled code alone.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped, unused-ignore]
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_cast, lower_getattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import intrinsic, models, register_model

LANES = 16

# To mypy these are any value, since only numba knows their operators.
Lanes = Any
"""A number in each lane."""
Mask = Any
"""True or false in each lane, as a comparison gives it. `&`, `|` and `~` combine masks."""
Vector = Any
"""A vector in each lane, with `.x`, `.y` and `.z`. A product of two is taken component by component."""

FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
# A product and a sum may fuse. Nothing may be reordered, since compensated sums rely on the order.
_FLAGS = ("contract",)


class _LaneType(types.Type):
    pass


LANES_TYPE = _LaneType("Lanes")
MASK_TYPE = _LaneType("Mask")
VECTOR_TYPE = _LaneType("Vector")
_MACHINE_TYPES = {
    LANES_TYPE: FLOATS,
    MASK_TYPE: ir.VectorType(ir.IntType(1), LANES),
    VECTOR_TYPE: ir.ArrayType(FLOATS, 3),
}


@register_model(_LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LaneType) -> None:
        super().__init__(manager, kind, _MACHINE_TYPES[kind])


def _widest(kinds: Any) -> Any:
    return VECTOR_TYPE if VECTOR_TYPE in kinds else LANES_TYPE


def components(context: Any, builder: Any, kind: Any, value: Any, result: Any) -> list[Any]:
    """A value as the machine vectors of the type `result`. A narrower value is repeated."""
    if kind == VECTOR_TYPE:
        return list(cgutils.unpack_tuple(builder, value, 3))
    if not isinstance(kind, _LaneType):
        number = context.cast(builder, value, kind, types.float32)
        first = builder.insert_element(FLOATS(ir.Undefined), number, cgutils.int32_t(0))
        value = builder.shuffle_vector(first, first, _INTEGERS(None))
    return [value] * (3 if result == VECTOR_TYPE else 1)


def packed(builder: Any, parts: list[Any]) -> Any:
    return cgutils.pack_array(builder, parts) if len(parts) == 3 else parts[0]


@lower_cast(types.Number, _LaneType)  # type: ignore[untyped-decorator]
def _repeated(context: Any, builder: Any, kind: Any, result: Any, number: Any) -> Any:
    return packed(builder, components(context, builder, kind, number, result))


def _lowering(instruction: Callable[..., Any]) -> Callable[..., Any]:
    """Applies an instruction to each component of the arguments."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        operands = [components(context, builder, kind, value, signature.return_type) for kind, value in pairs]
        return packed(builder, [instruction(builder, *each) for each in zip(*operands, strict=True)])

    return generate


def _define(function: Any, count: int, instruction: Callable[..., Any], result: Any = None) -> None:
    """Teaches numba an operator of so many arguments, for wherever one of them is in lanes."""

    @infer_global(function)
    class _Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, _: Any) -> Any:
            ours = [isinstance(each, _LaneType) for each in kinds]
            known = all(isinstance(each, _LaneType | types.Number) for each in kinds)
            return (result or _widest(kinds))(*kinds) if len(kinds) == count and known and any(ours) else None

    for kinds in product((_LaneType, types.Number), repeat=count):
        if _LaneType in kinds:
            lower_builtin(function, *kinds)(_lowering(instruction))


def _call(name: str) -> Callable[..., Any]:
    def instruction(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(FLOATS, [FLOATS])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{LANES}f32"), [value]
        )

    return instruction


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FLAGS)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b, flags=_FLAGS)


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_comparison(sign)(builder, a, b), a, b)


for _name in ("add", "sub", "mul", "truediv"):
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), 2, _arithmetic(f"f{_name.removeprefix('true')}"))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _define(getattr(operator, _name), 2, _comparison(_sign), MASK_TYPE)
_define(operator.neg, 1, lambda builder, a: builder.fneg(a))
_define(operator.and_, 2, lambda builder, a, b: builder.and_(a, b), MASK_TYPE)
_define(operator.or_, 2, lambda builder, a, b: builder.or_(a, b), MASK_TYPE)
_define(operator.invert, 1, lambda builder, a: builder.not_(a), MASK_TYPE)
_define(abs, 1, _call("llvm.fabs"))
_define(min, 2, _choice("<"))
_define(max, 2, _choice(">"))


@infer_getattr
class _Components(AttributeTemplate):
    key = VECTOR_TYPE

    def generic_resolve(self, _: Any, name: str) -> Any:
        return LANES_TYPE if name in ("x", "y", "z") else None


@lower_getattr_generic(_LaneType)  # type: ignore[untyped-decorator]
def _component(context: Any, builder: Any, kind: Any, value: Any, name: str) -> Any:
    return builder.extract_value(value, "xyz".index(name))


def primitive(typing: Callable[..., Any]) -> Callable[..., Any]:
    """A function that is given by its machine code. It takes types, and returns a signature and that code."""
    return intrinsic(prefer_literal=False)(typing)


@primitive
def lanes(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return LANES_TYPE(number), _lowering(lambda builder, value: value)


@primitive
def vector(_: Any, x: Any, y: Any, z: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return packed(builder, [components(context, builder, *pair, LANES_TYPE)[0] for pair in pairs])

    return VECTOR_TYPE(x, y, z), generate


@primitive
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    instruction = _lowering(lambda builder, *operands: builder.select(*operands))
    return _widest((chosen, otherwise))(mask, chosen, otherwise), instruction


@primitive
def sqrt(_: Any, value: Any) -> Any:
    return LANES_TYPE(value), _lowering(_call("llvm.sqrt"))


@primitive
def binary_exponent(_: Any, value: Any) -> Any:
    """The whole number e for which a positive value is from 2^e to below 2^(e+1)."""

    def instruction(builder: Any, number: Any) -> Any:
        biased = builder.lshr(builder.bitcast(number, _INTEGERS), _INTEGERS([23] * LANES))
        return builder.sitofp(builder.sub(biased, _INTEGERS([127] * LANES)), FLOATS)

    return LANES_TYPE(value), _lowering(instruction)


@primitive
def significand(_: Any, value: Any) -> Any:
    """A positive value over 2 to its `binary_exponent`."""

    def instruction(builder: Any, number: Any) -> Any:
        fraction = builder.and_(builder.bitcast(number, _INTEGERS), _INTEGERS([0x007FFFFF] * LANES))
        return builder.bitcast(builder.or_(fraction, _INTEGERS([0x3F800000] * LANES)), FLOATS)

    return LANES_TYPE(value), _lowering(instruction)


@primitive
def lane_bits(_: Any, mask: Any) -> Any:
    """A whole number with one bit for each lane, the first lane lowest. It is zero if no lane is true."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(mask), generate


@primitive
def in_lane(_: Any, value: Any, lane: Any) -> Any:
    """The number in one lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fpext(builder.extract_element(*arguments), ir.DoubleType())

    return types.float64(value, lane), generate
