"""Spares Numba work that it would do twice, which is two fifths of the time to compile.

It optimises each function alone and then again with all that it calls. And it makes machine code
for each, though a kernel inlines them all.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

_NEWEST_KNOWN = (0, 68)  # this rests on Numba's inner workings; a later one takes its usual way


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


class _OnlyLinked(_OptimisedWhole):
    @property
    def codegen(self) -> Any:
        return _NothingToRun(self._codegen)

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
        if numba.version_info[:2] <= _NEWEST_KNOWN:
            state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return super().define_pipelines()


class ForInlining(ForKernel):
    """That of a function that only compiled code calls."""

    library = _OnlyLinked
