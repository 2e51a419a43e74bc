"""Optimise an entry point once, together with all that it calls.

Left alone, numba optimises each function and makes machine code for it, and then does both again inside
every caller. That took over half of the time of compiling.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _UnoptimisedLibrary(JITCodeLibrary):
    """Holds a function and its callees as LLVM code, for a caller to link in."""

    def _optimize_final_module(self) -> None:
        """The entry point does this."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class CalleeCompiler(Compiler):
    """A pipeline for a function that only compiled code calls. It makes no machine code."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _UnoptimisedLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # numba knows a compiled function by its entry point, which must be a built-in of its own.
        name = object().__dir__
        state.targetctx.insert_user_function(name, result.fndesc, [state.library])
        return result._replace(entry_point=name)
