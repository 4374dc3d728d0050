"""Helpers become machine code once, as part of their kernel.

Numba optimises each helper and makes machine code of it, and does so again in every caller on the
way up: a quarter of a first run. It has no option against that, so this replaces a private step.
"""

import numba
from numba.core.codegen import CodeLibrary
from numba.core.compiler import Compiler, CompileResult

NEWEST_TRIED = (0, 68)  # a later Numba compiles in its own way


class HelperCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: object) -> CompileResult:
        if numba.version_info.short <= NEWEST_TRIED:
            library = self.state.library = self.state.targetctx.codegen().create_library("helper")
            library._optimize_final_module = lambda: _hand_on(library)
        return super().compile_extra(function)


def _hand_on(library: CodeLibrary) -> None:
    """Callers link a copy as it is, and the original gives no machine code."""
    library._shared_module = library._final_module.clone()
    for function in library._shared_module.functions:
        if not function.is_declaration and function.linkage.name == "external":
            function.linkage = "linkonce_odr"
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"
