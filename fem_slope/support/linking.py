"""Make machine code of each kernel once.

numba optimises and assembles every function along with all that it calls, so the foot of a chain of ten calls
is compiled ten times. Here a function with no entry from Python stays in LLVM's own language, until one with
an entry takes it in. One with an entry is machine code, and its callers refer to it by name.

This extends numba's private classes, which is why ``pyproject.toml`` bounds its version.
"""

from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import _nrt_python

# For `with`, closures, `literally`, `literal_unroll` and array expressions, which no kernel has.
_UNUSED_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "MakeFunctionToJitFunction",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "InlineOverloads",
    "NopythonRewrites",
}
_in_memory: set[bytes] = set()


class Pipeline(Compiler):
    """numba's own, less what kernels do not need, into the libraries below."""

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        passes.passes = [each for each in passes.passes if each[0].__name__ not in _UNUSED_PASSES]
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        kind = _Deferred if self.state.flags.no_cpython_wrapper else MachineCode
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _callees(self) -> list[Any]:
        """However indirect, but for those that are within another's machine code."""
        found = [self]
        for library in found:
            if library is self or isinstance(library, _Deferred):
                found += [each for each in dict.fromkeys(library._linking_libraries) if each not in found]
        return found[1:]

    def _take_in(self, module: Any, callees: list[Any]) -> None:
        for library in callees:
            if isinstance(library, _Deferred):
                module.link_in(library._final_module, preserve=True)
        for library in callees:  # last, since what nothing calls yet is left out of these
            if not isinstance(library, _Library):
                module.link_in(library._get_module_for_linking(), preserve=True)


class _Deferred(_Library):
    @property
    def codegen(self) -> Any:
        """It stands in for numba's, which would look for the function in memory."""
        return self

    def set_env(self, *_: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba links itself, such as a user's law."""
        module = self._final_module.clone()
        self._take_in(module, self._callees())
        for function in _defined(module):
            function.linkage = "linkonce_odr"
        return module


class MachineCode(_Library):
    objects: list[bytes]
    """All that it needs in memory, callees first."""

    def finalize(self) -> None:
        module, callees = self._final_module, self._callees()
        own = {function.name for function in _defined(module)}
        self._take_in(module, callees)
        for function in _defined(module):
            if function.name not in own:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(module, builder)
        self.enable_object_caching()
        self._finalize_final_module()
        needed = (code for each in callees if isinstance(each, MachineCode) for code in each.objects)
        self.objects = [*dict.fromkeys(needed), self._get_compiled_object()]
        _in_memory.add(self.objects[-1])

    def _verify_declare_only_symbols(self) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return self._codegen._engine.get_function_address(name)

    @classmethod
    def loaded(cls, codegen: Any, objects: list[bytes]) -> "MachineCode":
        _name_the_runtime()
        for code in objects:
            if code not in _in_memory:
                codegen._engine._ee.add_object_file(llvm.ObjectFileRef.from_data(code))
                _in_memory.add(code)
        codegen._engine.finalize_object()
        library = cls(codegen, "loaded")
        library.objects, library._finalized = objects, True
        return library


@cache
def _name_the_runtime() -> None:
    """Of all that numba sets up in order to compile, stored code needs only these addresses."""
    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
