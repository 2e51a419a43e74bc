"""Optimise an entry point once, together with all that it calls.

Left alone, numba optimises each function and makes machine code for it, and then does both again inside
every caller. Compiling then takes 2.6 times as long.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary


class _Library(JITCodeLibrary):
    _codegen: Any

    def _optimize_functions(self, module: Any) -> None:
        """Optimise only enough to make the code small before it is copied."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._pass_builder())

    def _pass_builder(self) -> Any:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization, options.slp_vectorization = True, False
        # Most loops run over a model's few members, and unrolling those costs more than it saves.
        options.loop_unrolling = False
        return llvm.create_pass_builder(self._codegen._tm, options)


class CalleeLibrary(_Library):
    """Holds one function as LLVM code, and a list of its callees. Only an `EntryLibrary` can link it in."""

    def finalize(self) -> None:
        self._finalized = True


class EntryLibrary(_Library):
    """Holds an entry point and all that it calls, as machine code."""

    def finalize(self) -> None:
        self._own_names = {function.name for function in self._definitions()}
        for library in self._all_callees():
            is_ours = isinstance(library, CalleeLibrary)
            module = library._final_module if is_ours else library._get_module_for_linking()
            self._final_module.link_in(module, preserve=True)
        self._linking_libraries = []
        super().finalize()

    def _all_callees(self) -> list[Any]:
        """List the libraries that one calls.

        Each comes after a caller, or linking could drop it as unused. numba's libraries hold their own.
        """
        found = list(dict.fromkeys(self._linking_libraries))
        for library in found:
            if isinstance(library, CalleeLibrary):
                found += [
                    callee for callee in dict.fromkeys(library._linking_libraries) if callee not in found
                ]
        return found

    def _definitions(self) -> list[Any]:
        return [function for function in self._final_module.functions if not function.is_declaration]

    def _optimize_final_module(self) -> None:
        for function in self._definitions():  # once hidden, a callee that is inlined needs no code of its own
            if function.name not in self._own_names:
                function.linkage = "internal"
        builder = self._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)
