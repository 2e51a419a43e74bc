"""Teach numba a vector that lives in registers, with Python's operators.

Beside such a vector, a number stands for itself in every lane.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8


class LanesType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"ess.Lanes({item})")


@register_model(LanesType)
def _model(manager: Any, kind: LanesType) -> Any:
    return models.PrimitiveModel(manager, kind, ir.VectorType(manager[kind.item].get_value_type(), WIDTH))


def spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Any) -> Any:
    """The value as one of the type `lanes`. That may be a number's too, for code that serves both."""
    if kind == lanes or not isinstance(lanes, LanesType):
        return context.cast(builder, value, kind, lanes)
    number = context.cast(builder, value, kind, lanes.item)
    first = builder.insert_element(context.get_value_type(lanes)(None), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _define(function: Any, on_floats: str | None, on_integers: str | None, compares: bool = False) -> None:
    """Define an operator on lanes, from the names of LLVM's instructions or of its comparisons."""

    def lanes_among(kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, LanesType)), None)

    def infer(left: Any, right: Any) -> Any:
        lanes = lanes_among((left, right))
        return LanesType(types.boolean) if lanes and compares else lanes

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = lanes_among(signature.args)
        sides = [
            spread(context, builder, *side, lanes) for side in zip(arguments, signature.args, strict=True)
        ]
        is_float = isinstance(lanes.item, types.Float)
        name: Any = on_floats if is_float else on_integers
        if compares:
            return (builder.fcmp_ordered if is_float else builder.icmp_signed)(name, *sides)
        return getattr(builder, name)(*sides, flags=["contract"] if is_float else [])

    type_callable(function)(lambda context: infer)
    for kinds in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *kinds)(generate)


for _function in (operator.add, operator.iadd):
    _define(_function, "fadd", "add")
for _function in (operator.sub, operator.isub):
    _define(_function, "fsub", "sub")
_define(operator.mul, "fmul", "mul")
_define(operator.truediv, "fdiv", None)
_define(operator.and_, None, "and_")
_define(operator.or_, None, "or_")
_define(operator.lshift, None, "shl")
_define(operator.rshift, None, "ashr")
for _function, _sign in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.eq, "==")):
    _define(_function, _sign, _sign, compares=True)
