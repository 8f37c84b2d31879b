"""Spares Numba work that it would do several times over.

It optimises each function alone, then with all that it calls, and again in each caller. And it
makes machine code for each, though a kernel inlines them all.
"""

from typing import Any

import numba
from llvmlite import binding  # type: ignore[import-untyped]
from numba.core import codegen, compiler

# This rests on Numba's inner workings, so a later one takes its usual way.
IS_KNOWN = numba.version_info[:2] <= (0, 68)
_HAS_SINGLE_PASSES = binding.llvm_version_info >= (20,)


class _NothingToRun:
    """Numba's code generator, but for the one call that looks for the machine code."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        """Do without: only code that makes Python objects needs an environment."""


class _OptimisedWhole(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        if _HAS_SINGLE_PASSES:
            self._inline_and_tidy()  # the masked calls, which only the vectoriser has made

    def _inline_and_tidy(self) -> None:
        passes = binding.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _OnlyLinked(_OptimisedWhole):
    @property
    def codegen(self) -> Any:
        return _NothingToRun(self._codegen)

    def _optimize_final_module(self) -> None:
        if _HAS_SINGLE_PASSES:
            self._inline_and_tidy()
        else:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class ForKernel(compiler.Compiler):  # type: ignore[misc]
    """The `pipeline_class` of a function that Python calls."""

    library = _OptimisedWhole

    def define_pipelines(self) -> Any:
        """Return Numba's own steps, which then fill our kind of library."""
        state = self.state
        if IS_KNOWN:
            state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return super().define_pipelines()


class ForInlining(ForKernel):
    """That of a function that only compiled code calls."""

    library = _OnlyLinked
