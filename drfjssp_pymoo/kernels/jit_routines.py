"""Compiling a routine only as far as the kernels that call it need.

numba optimises each function together with all that it calls, and makes machine code of it. In a
deep tree of calls, that repeats the work on the leaves at every level, and takes half of the time.
Python never calls a routine, so its code can stay as it is until a kernel has linked it.
"""

# numba's internals have no type annotations.
# mypy: disable-error-code="misc"

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class _LinkedOnly(codegen.JITCodeLibrary):
    """Code that is linked into kernels, and is never loaded by itself."""

    @property
    def codegen(self) -> Any:
        """numba would store the Python environment in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class RoutineCompiler(compiler.Compiler):
    """numba's usual pipeline, which writes into such a library."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
