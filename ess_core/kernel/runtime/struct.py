"""Records of arrays and numbers that Python and compiled code share, passed as a single pointer.

numba's own tuples and structrefs copy or reference-count every array in every call, which costs more than a
proposal does. A Struct keeps its numbers, and the addresses and shapes of its arrays, in one table of 8-byte
slots. Compiled code reads and writes the numbers and the arrays' contents; only Python replaces an array.
"""

from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np
from numba import types

from ess_core.kernel.runtime.struct_type import StructList, StructType, slot_count
from ess_core.support.arrays import Floats, Floats32, Ints, Ints32

FloatVector = Annotated[Floats, types.float64[::1]]
FloatMatrix = Annotated[Floats, types.float64[:, ::1]]
FloatCube = Annotated[Floats, types.float64[:, :, ::1]]
Float32Matrix = Annotated[Floats32, types.float32[:, ::1]]
IntVector = Annotated[Ints, types.int64[::1]]
IntMatrix = Annotated[Ints, types.int64[:, ::1]]
Int32Vector = Annotated[Ints32, types.int32[::1]]
Int32Matrix = Annotated[Ints32, types.int32[:, ::1]]


class Struct:
    """Annotate a subclass's fields with int, float, the array types above, a Struct or a tuple of them.

    Numbers start at zero. Every other field must be given. A subclass inherits its parent's fields, and
    may give them narrower types.
    """

    _numba_type_: ClassVar[StructType]
    _slots: ClassVar[int]
    _required: ClassVar[set[str]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields, offset = {}, 0
        del hints["_numba_type_"], hints["_slots"], hints["_required"]
        for name, hint in hints.items():
            kind = _numba_type(hint)
            fields[name] = (offset, kind)
            setattr(cls, name, _field(name, offset, kind))
            offset += slot_count(kind)
        cls._numba_type_ = StructType(cls.__name__, fields)
        cls._slots = offset
        cls._required = {name for name, (_, kind) in fields.items() if not isinstance(kind, types.Number)}

    def __init__(self, **values: Any) -> None:
        if faults := (self._required - values.keys()) | (values.keys() - self._numba_type_.fields.keys()):
            raise TypeError(
                f"These fields of {type(self).__name__} are missing or unknown: {sorted(faults)}."
            )
        self._table = np.zeros(self._slots, dtype=np.int64)
        self._floats = self._table.view(np.float64)
        self._kept: dict[str, Any] = {}  # keeps alive whatever the table points at
        self.address = self._table.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)


def _numba_type(hint: Any) -> types.Type:
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    if get_origin(hint) is tuple:
        return StructList(get_args(hint)[0]._numba_type_)
    return hint._numba_type_


def _field(name: str, offset: int, kind: Any) -> property:
    if kind == types.int64:
        return property(lambda self: self._table.item(offset), lambda self, x: self._table.put(offset, x))
    if kind == types.float64:
        return property(lambda self: self._floats.item(offset), lambda self, x: self._floats.put(offset, x))

    def point_at_struct(self: Struct, value: Struct) -> None:
        self._table[offset], self._kept[name] = value.address, value

    def point_at_structs(self: Struct, value: tuple[Struct, ...]) -> None:
        addresses = self._kept[f"{name} addresses"] = np.array([item.address for item in value], np.int64)
        self._table[offset], self._kept[name] = addresses.ctypes.data, value

    def point_at_array(self: Struct, value: np.ndarray) -> None:
        if (value.dtype, value.ndim) != layout or not value.flags.c_contiguous:
            raise TypeError(f"{name} must be {kind}.")
        self._table[offset : offset + 1 + value.ndim] = (value.ctypes.data, *value.shape)
        self._kept[name] = value

    if isinstance(kind, StructType):
        return property(lambda self: self._kept[name], point_at_struct)
    if isinstance(kind, StructList):
        return property(lambda self: self._kept[name], point_at_structs)
    layout = (np.dtype(kind.dtype.name), kind.ndim)
    return property(lambda self: self._kept[name], point_at_array)
