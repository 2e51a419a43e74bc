"""Index arrays as C does. **A negative index does not count from the end.**

numba's test for one stands in every access, and keeps many loops from vectorising. With it, a sweep
on a diffuse posterior takes 1.3 times as long, and one on a sparse posterior 1.1 times.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.lowering import Lower
from numba.np.arrayobj import populate_array

from ess_core.kernel.runtime.aliasing import tagged


def check_bound(context: Any, builder: Any, index: Any, length: Any) -> None:
    """Under NUMBA_BOUNDSCHECK=1, raise an IndexError unless the index is from 0 to `length` - 1."""
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, length)


class DirectIndexing(Lower):
    """Slices, and anything but a contiguous array, are left to numba."""

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_direct(array, index):
            return super().lower_getitem(result, expression, array, index, signature)
        kind, builder = self.typeof(array.name), self.builder
        address = self._address(array, index)
        if not isinstance(result, types.Array):
            value = tagged(builder, builder.load(address), str(kind.dtype))
            return self.context.cast(builder, value, kind.dtype, result)
        shape, strides = (self._field(array, name)[-result.ndim :] for name in ("shape", "strides"))
        row = self.context.make_array(result)(self.context, builder)
        populate_array(row, data=address, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
        return row._getvalue()

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind = self.typeof(array.name)
        if not self._is_direct(array, index) or len(self._index_types(index)) < kind.ndim:
            return super().lower_setitem(array, index, value, signature)
        number = self.context.cast(
            self.builder, self.loadvar(value.name), self.typeof(value.name), kind.dtype
        )
        return tagged(self.builder, self.builder.store(number, self._address(array, index)), str(kind.dtype))

    def _index_types(self, index: Any) -> list[Any]:
        kind: Any = self.typeof(index.name)
        return list(getattr(kind, "types", [kind]))

    def _is_direct(self, array: Any, index: Any) -> bool:
        kind = self.typeof(array.name)
        is_contiguous = isinstance(kind, types.Array) and kind.layout == "C"
        return is_contiguous and all(isinstance(part, types.Integer) for part in self._index_types(index))

    def _field(self, array: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(array.name)]
        value = model.get(self.builder, self.loadvar(array.name), name)
        return value if name == "data" else cgutils.unpack_tuple(self.builder, value)

    def _address(self, array: Any, index: Any) -> Any:
        builder, kinds, value = self.builder, self._index_types(index), self.loadvar(index.name)
        is_tuple = isinstance(self.typeof(index.name), types.BaseTuple)
        parts = cgutils.unpack_tuple(builder, value, len(kinds)) if is_tuple else [value]
        offset, *rest = indices = [
            self.context.cast(builder, *pair, types.intp) for pair in zip(parts, kinds, strict=True)
        ]
        for each, length in zip(indices, self._field(array, "shape"), strict=False):
            check_bound(self.context, builder, each, length)
        if self.typeof(array.name).ndim > 1:
            for length in self._field(array, "shape")[1:]:
                offset = builder.mul(offset, length, flags=["nsw"])
                offset = builder.add(offset, rest.pop(0), flags=["nsw"]) if rest else offset
        return builder.gep(self._field(array, "data"), [offset], inbounds=True)
