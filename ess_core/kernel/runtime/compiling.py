"""The decorators that compile the kernel."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.extending import overload

from ess_core.kernel.runtime.cache import CACHE_FOLDER, CodeCache
from ess_core.kernel.runtime.pipeline import CalleeCompiler, EntryCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime nothing can allocate or count references: all memory belongs to Python objects.
_FLAGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# For each function, the versions that stand in for it, by the type of Struct that they are for.
_replacements: dict[Callable[..., Any], dict[Any, Callable[..., Any]]] = defaultdict(dict)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. Its machine code, callees included, is cached on disk."""
    dispatcher = numba.njit(pipeline_class=EntryCompiler, **_FLAGS)(function)
    if CACHE_FOLDER is not None:
        dispatcher._cache = CodeCache(function, CACHE_FOLDER)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _callee(function, fastmath=False)  # or it would inherit its caller's


def vectorised(function: Function) -> Function:
    """Compile a callee whose sums may be reordered and fused. Infinities keep their meaning."""
    return _callee(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """Compile a small callee into a loop that must vectorise. Sums are fused, but keep their order."""
    return _callee(function, fastmath={"contract"}, forceinline=True)


def replaces(general: Callable[..., Any], given: Any) -> Callable[[Function], Function]:
    """Compile the decorated function in place of `general` where an argument is a Struct of class `given`.

    This is how a model overrides a step. The choice is made while compiling, so other models pay nothing.
    The replacement is compiled with the flags of `general`.
    """

    def register(function: Function) -> Function:
        _replacements[general][given._numba_type_] = function
        return function

    return register


def left_out(given: Any, *functions: Callable[..., None]) -> None:
    """Compile nothing in place of these functions, where an argument is a `given`: a Struct, or None."""
    for function in functions:
        _replacements[function][types.none if given is None else given._numba_type_] = lambda *arguments: None


def _callee(function: Function, **flags: Any) -> Function:
    # A dispatcher would compile again for each literal argument, and crash if Python called it.
    options: Any = {"no_cpython_wrapper": True, "pipeline_class": CalleeCompiler, **_FLAGS, **flags}

    @overload(function, jit_options=options, strict=False)
    def choose(*arguments: Any) -> Any:
        versions = _replacements[function]
        return next((versions[kind] for kind in arguments if kind in versions), function)

    return function
