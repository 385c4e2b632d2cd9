"""Arrays of items that are stored sixteen to a block, with each field's sixteen numbers side by side.

A subclass of `Block` declares the fields. In compiled code, `block(array, i)` has them as attributes, which
read and write all lanes at once. Item number n is lane n % 16 of block n // 16.
"""

from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped, unused-ignore]
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numpy.typing import ArrayLike, NDArray

from fem.backend.arrays import Floats
from fem.backend.lanes import FLOATS, LANES, LANES_TYPE, VECTOR_TYPE, components, packed, primitive

Blocks = NDArray[np.void]
ItemNumbers = NDArray[np.int32]
"""Rows of sixteen numbers of items."""

_CACHE_LINE = 64
_FLOAT_BYTES = 4
_ADDRESS = ir.IntType(8).as_pointer()


def scalar_field() -> Any:
    return np.dtype((np.float32, (LANES,)))


def vector_field() -> Any:
    return np.dtype((np.float32, (3, LANES)))


class Block:
    dtype: np.dtype[np.void]

    def __init_subclass__(cls) -> None:
        cls.dtype = np.dtype([(name, kind) for name, kind in vars(cls).items() if isinstance(kind, np.dtype)])

    @classmethod
    def array(cls, count: int, **fields: ArrayLike) -> Blocks:
        """So many blocks. Each field that is given has a value for every item, and the others are zero."""
        array = _aligned(np.zeros, count * cls.dtype.itemsize).view(cls.dtype)
        for name, values in fields.items():
            set_field(array, name, values)
        return array


def _aligned(allocate: Any, size: int) -> NDArray[np.uint8]:
    """Bytes that begin a cache line, so that no field lies across two."""
    raw = allocate(size + _CACHE_LINE, dtype=np.uint8)
    start = -raw.__array_interface__["data"][0] % _CACHE_LINE
    return raw[start : start + size]


def copied_into(target: NDArray[Any] | None, array: NDArray[Any]) -> NDArray[Any]:
    """Gives the target, or a new array if that does not fit. NumPy would copy blocks field by field."""
    if target is None or target.shape != array.shape:
        target = _aligned(np.empty, array.nbytes).view(array.dtype).reshape(array.shape)
    target.view(np.uint8)[...] = array.view(np.uint8)
    return target


def field_of(array: Blocks, name: str) -> Floats:
    """A copy in double precision, with a row for each item."""
    values = np.moveaxis(array[name], -1, 1)
    return values.astype(np.float64, order="C").reshape(-1, *values.shape[2:])


def set_field(array: Blocks, name: str, values: ArrayLike) -> None:
    """From a row for each item."""
    target = np.moveaxis(array[name], -1, 1)
    target[...] = np.reshape(values, target.shape) if np.ndim(values) else values


class _BlockType(types.Type):
    """The address of one block. If it is `gathered`, that of the array, and of each lane's item in it."""

    def __init__(self, record: Any, gathered: bool) -> None:
        self.record = record
        self.gathered = gathered
        super().__init__(f"Block({record}, {gathered})")

    def kind_of(self, name: str) -> Any:
        return VECTOR_TYPE if self.record.typeof(name).ndim == 2 else LANES_TYPE

    def offsets(self, name: str) -> list[int]:
        """In bytes, of each component of a field."""
        count = 3 if self.kind_of(name) == VECTOR_TYPE else 1
        return [self.record.offset(name) + row * LANES * _FLOAT_BYTES for row in range(count)]


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BlockType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_ADDRESS, LANES) if kind.gathered else _ADDRESS)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _BlockType

    def generic_resolve(self, kind: _BlockType, name: str) -> Any:
        return kind.kind_of(name) if name in kind.record.fields else None


def _at(builder: Any, address: Any, offset: Any, pointee: Any) -> Any:
    offset = cgutils.intp_t(offset) if isinstance(offset, int) else offset
    return builder.bitcast(builder.gep(address, [offset]), pointee.as_pointer())


@lower_getattr_generic(_BlockType)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: _BlockType, address: Any, name: str) -> Any:
    def component(offset: int) -> Any:
        if not kind.gathered:
            return builder.load(_at(builder, address, offset, FLOATS), align=_FLOAT_BYTES)
        value = FLOATS(ir.Undefined)
        for lane, item in enumerate(cgutils.unpack_tuple(builder, address, LANES)):
            number = builder.load(_at(builder, item, offset, FLOATS.element))
            value = builder.insert_element(value, number, cgutils.int32_t(lane))
        return value

    return packed(builder, [component(offset) for offset in kind.offsets(name)])


@lower_setattr_generic(_BlockType)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, value_kind = signature.args
    address, value = arguments
    if kind.gathered:
        raise TypeError("gathered items can only be read")
    parts = components(context, builder, value_kind, value, kind.kind_of(name))
    for offset, part in zip(kind.offsets(name), parts, strict=True):
        builder.store(part, _at(builder, address, offset, FLOATS), align=_FLOAT_BYTES)


def _start(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return builder.bitcast(context.make_array(kind)(context, builder, array).data, _ADDRESS)


@primitive
def block(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = context.cast(builder, arguments[1], index, types.intp)
        offset = builder.mul(number, cgutils.intp_t(array.dtype.size))
        return builder.gep(_start(context, builder, array, arguments[0]), [offset])

    return _BlockType(array.dtype, gathered=False)(array, index), generate


@primitive
def gathered(_: Any, array: Any, item_numbers: Any, row: Any) -> Any:
    """The sixteen items that one row of `item_numbers` names, to be read as a block is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        intp = cgutils.intp_t
        start = _start(context, builder, array, arguments[0])
        numbers = context.make_array(item_numbers)(context, builder, arguments[1]).data
        first = builder.mul(context.cast(builder, arguments[2], row, types.intp), intp(LANES))
        addresses = []
        for lane in range(LANES):
            number = builder.zext(builder.load(builder.gep(numbers, [builder.add(first, intp(lane))])), intp)
            to_block = builder.mul(builder.udiv(number, intp(LANES)), intp(array.dtype.size))
            to_lane = builder.mul(builder.urem(number, intp(LANES)), intp(_FLOAT_BYTES))
            addresses.append(builder.gep(start, [builder.add(to_block, to_lane)]))
        return cgutils.pack_array(builder, addresses)

    return _BlockType(array.dtype, gathered=True)(array, item_numbers, row), generate
