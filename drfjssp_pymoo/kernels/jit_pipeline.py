"""numba's pipeline without the work that it would repeat, or that no kernel needs.

numba optimises each function alone, then twice with all that it calls, and makes machine code of
it. In a deep tree of calls, that repeats the work on the leaves at every level, and takes most of
the time. Python never calls a routine, so its code can stay as it is until a kernel has linked it.
"""

# numba's internals have no type annotations.
# mypy: disable-error-code="misc, has-type"

from functools import cache
from graphlib import TopologicalSorter
from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NopythonTypeInference

# Kernels have no `with`, no closures and no array expressions.
_UNUSED_PASSES = ("WithLifting", "InlineClosureLikes", "InlineOverloads", "NopythonRewrites")


class _KernelCode(codegen.JITCodeLibrary):
    """The passes that are left out serve reference counting, which kernels do without."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # Once no other module can call a routine, its checks for errors can go.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        made = self._codegen._module_pass_manager(opt=2)
        passes, *more = made if isinstance(made, tuple) else [made]  # a pair from numba 0.62 on
        passes.run(self._final_module, *more)

    def finalize(self) -> None:
        """Link each library once. It must follow its callers, or the linker drops it as unused."""
        callees: dict[Any, list[Any]] = {}
        pending = [self]
        for library in pending:
            if library not in callees:
                is_ours = isinstance(library, _KernelCode)  # numba's own have linked their callees
                callees[library] = list(library._linking_libraries) if is_ours else []
                pending += callees[library]
        *callees_first, _itself = TopologicalSorter(callees).static_order()
        self._linking_libraries = callees_first[::-1]
        super().finalize()


class _RoutineCode(_KernelCode):
    """Code that is linked into kernels, and is never loaded by itself."""

    @property
    def codegen(self) -> Any:
        """numba would store the Python environment in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _RememberingContext:
    """A typing context that answers each question once. numba tries every template each time."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self.resolve_getattr = cache(context.resolve_getattr)
        self._resolve_call = cache(lambda *call: context.resolve_function_type(*call, {}))

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return self._context.resolve_function_type(function, arguments, keywords)
        return self._resolve_call(function, tuple(arguments))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


_remembering = cache(_RememberingContext)


@register_pass(mutates_CFG=True, analysis_only=False)
class _TypeInference(NopythonTypeInference):
    _name = "drfjssp_type_inference"

    def run_pass(self, state: Any) -> Any:
        context, state.typingctx = state.typingctx, _remembering(state.typingctx)
        try:
            return super().run_pass(state)
        finally:
            state.typingctx = context


class Pipeline(compiler.Compiler):
    """Fewer passes than numba's usual ones, which write into one of those libraries."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_TypeInference if each is NopythonTypeInference else each, description)
            for each, description in pipeline.passes
            if each.__name__ not in _UNUSED_PASSES
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        library = _RoutineCode if self.state.flags.no_cpython_wrapper else _KernelCode
        self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
