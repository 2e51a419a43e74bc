"""The passes that turn a kernel function into machine code: numba's own, less those for features it lacks.

With all of numba's, compiling takes 1.2 times as long.
"""

from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass

from ess_core.kernel.runtime.indexing import DirectIndexing
from ess_core.kernel.runtime.linking import CalleeLibrary, EntryLibrary


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "ess_lowering"
    lowering_class = DirectIndexing


_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    _Lowering,
    typed_passes.NoPythonBackend,
)


class _KernelCompiler(CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("kernel")
        for each in _PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


class EntryCompiler(_KernelCompiler):
    """For a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = EntryLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class CalleeCompiler(_KernelCompiler):
    """For a function that only compiled code calls. It makes no machine code."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = CalleeLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # numba knows a compiled function by its entry point, which must be a built-in of its own.
        name = object().__dir__
        state.targetctx.insert_user_function(name, result.fndesc, [state.library])
        return result._replace(entry_point=name)
