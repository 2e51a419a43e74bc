"""Teach numba to read and write a Struct's table. Nothing here knows about sampling."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, intrinsic, models, overload, register_model, unbox
from numba.np.arrayobj import populate_array

from ess_core.kernel.runtime.aliasing import tagged

_SLOT = ir.IntType(64)
_NO_RUNTIME: Any = {"_nrt": False}


class StructType(types.Type):
    """`fields` maps a name to its first slot and its type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, types.Type]]) -> None:
        self.fields = fields
        super().__init__(f"ess.{name}")


class StructList(types.Type):
    """The addresses of several Structs of one type."""

    def __init__(self, item: StructType) -> None:
        self.item = item
        super().__init__(f"{item.name}s")


def slot_count(kind: types.Type) -> int:
    return 1 + kind.ndim if isinstance(kind, types.Array) else 1


register_model(StructType)(models.OpaqueModel)
register_model(StructList)(models.OpaqueModel)


@unbox(StructType)
def _unbox(kind: StructType, instance: Any, unboxer: Any) -> NativeValue:
    address = unboxer.pyapi.object_getattr_string(instance, "address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:  # type: ignore[override]
        return struct.fields[name][1] if name in struct.fields else None


def _slot(builder: Any, table: Any, offset: Any, content: Any) -> Any:
    index = _SLOT(offset) if isinstance(offset, int) else offset
    return builder.bitcast(
        builder.gep(builder.bitcast(table, _SLOT.as_pointer()), [index]), content.as_pointer()
    )


def _load_constant(builder: Any, table: Any, offset: Any, content: Any) -> Any:
    """Addresses and shapes do not change during a call. Saying so lets LLVM lift them out of loops."""
    value = builder.load(_slot(builder, table, offset, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StructType)
def _read(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    offset, kind = struct.fields[name]
    if isinstance(kind, types.Number):
        return tagged(
            builder, builder.load(_slot(builder, table, offset, context.get_value_type(kind))), name
        )
    if not isinstance(kind, types.Array):
        return _load_constant(builder, table, offset, cgutils.voidptr_t)
    element = context.get_data_type(kind.dtype)
    shape = [_load_constant(builder, table, offset + 1 + axis, _SLOT) for axis in range(kind.ndim)]
    strides = [_SLOT(context.get_abi_sizeof(element))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = _load_constant(builder, table, offset, element.as_pointer())
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    offset, kind = signature.args[0].fields[name]
    if not isinstance(kind, types.Number):
        raise TypeError(f"Compiled code cannot replace {name}.")
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    tagged(builder, builder.store(value, _slot(builder, arguments[0], offset, value.type)), name)


@intrinsic
def _item(typing_context: Any, structs: StructList, index: types.Integer) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _load_constant(builder, arguments[0], arguments[1], cgutils.voidptr_t)

    return structs.item(structs, types.int64), generate


@overload(operator.getitem, jit_options=_NO_RUNTIME)
def _getitem(structs, index):  # type: ignore[no-untyped-def]  # numba compares this with the lambda's signature
    return (lambda structs, index: _item(structs, index)) if isinstance(structs, StructList) else None
