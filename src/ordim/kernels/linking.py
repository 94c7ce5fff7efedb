"""Takes the waste out of Numba's compiler, and changes no result.

Numba optimizes and assembles each function together with all that it calls, so a step five calls
deep is compiled six times. Here that is left to the kernel that a step is linked into, which only
Numba's internals allow.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

_DEFAULT_FLAGS = Flags().values()


class _LinkedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        # With no machine code, there is no place for the function's environment.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _QuickFlags(Flags):
    """Numba compares its flags at every look-up of a function, and builds them anew each time."""

    def values(self) -> dict[str, Any]:
        return _DEFAULT_FLAGS | self._values


class Whole(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _QuickFlags(self.state.flags)
        collecting = gc.isenabled()
        gc.disable()  # nearly all that the compiler makes stays alive until it ends
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class LinkOnly(Whole):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
