"""How kernels are compiled: lazily, without the GIL, and cached on disk where that can be written."""

import hashlib
import multiprocessing
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import extending, types
from numba.core import config
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from tqdm import tqdm

from .interrupts import off_main_thread
from .progress import screen

F = TypeVar("F", bound=Callable[..., Any])
_COMPILING = "Compiling, which takes about half a minute. The result is kept for later runs.\n"
# Casts for compiled code, where they give plain numbers. They spare a routine one more specialisation.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
float32: Callable[[Any], float] = np.float32  # type: ignore[assignment]
# numba supplies an intrinsic's first argument, which its own annotations do not say.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic


@cache
def _version(module: str) -> str:
    """A hash of what a module's compiled code depends on: its source, this file, and what it imports."""
    names = vars(sys.modules[module])
    parts: list[Any] = [Path(file).read_bytes() for file in (__file__, names["__file__"])]
    for value in names.values():
        if isinstance(value, CPUDispatcher | extending._Intrinsic):
            if value.__module__ != module:
                parts.append(_version(value.__module__))
        elif isinstance(value, int | float):
            parts.append(value)
        elif isinstance(value, type):  # compiled code finds the fields of a NamedTuple by their places
            parts.append(getattr(value, "_fields", None))
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


class _Cache(FunctionCache):
    """numba's cache. It says when compiling begins. A kernel that cannot be read or saved still runs."""

    announced = False
    warned = False
    damaged = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
            # Two processes that save at once can leave one's code under the other's types.
            if found is not None and found.signature.args == sig:
                return found
        except Exception:  # unpickling a damaged file can raise anything
            self.damaged = True
        if not _Cache.announced:
            _Cache.announced = True
            is_worker = multiprocessing.parent_process() is not None
            if not is_worker and (stream := screen()) is not None:
                tqdm.write(_COMPILING, file=stream, end="")
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            if self.damaged:
                self.flush()
                self.damaged = False
            super().save_overload(sig, data)
        except OSError as error:
            if not _Cache.warned:
                _Cache.warned = True
                warnings.warn(
                    f"Compiled code cannot be kept in {self.cache_path} ({error.strerror}), so every run "
                    "will compile it anew. Free some space, or set NUMBA_CACHE_DIR to another folder.",
                    stacklevel=1,
                )


class _Unoptimised(JITCodeLibrary):
    """A routine's code, which is only ever linked into kernels.

    numba would optimise it and make machine code of it, and do both again for every caller above it. Here
    that is left to the kernel at the top, which halves the time to compile.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
                    function.linkage = linkage


class _RoutineCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


def _sheltered(compile_for: Callable[..., Any]) -> Callable[..., Any]:
    """Compile, or load from the cache, out of the reach of Ctrl-C and of NUMBA_DISABLE_JIT."""

    def with_jit(*arguments: Any) -> Any:
        # Kernels hold vector instructions, which Python cannot run. Other code keeps the user's setting.
        settings = vars(config)
        with global_compiler_lock:
            disabled = settings["DISABLE_JIT"]
            settings["DISABLE_JIT"] = False
            try:
                return compile_for(*arguments)
            finally:
                settings["DISABLE_JIT"] = disabled

    def sheltered(*arguments: Any) -> Any:
        # LLVM calls back into Python, where an interrupt would be lost and could leave code half loaded.
        if threading.get_ident() != threading.main_thread().ident:
            return with_jit(*arguments)
        return off_main_thread(lambda: with_jit(*arguments))

    return sheltered


def _compile(function: Any, compiler: type = Compiler, **options: Any) -> Any:
    options |= {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = CPUDispatcher(function, targetoptions=options, pipeline_class=compiler)
    # Otherwise a routine is compiled again for every constant that is passed to it.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, kwargs: typed([*map(types.unliteral, args)], kwargs)
    return compiled


def kernel(function: F, **options: Any) -> F:
    """Compiled code that Python calls. It fills its caller's arrays, and returns a number or nothing.

    To return an array or a NamedTuple, numba runs Python code. A pending Ctrl-C is raised there, numba does
    not check for it, and the process crashes.
    """
    # numba names a cache entry after the function and notices edits to that function's file only. With the
    # version in the name, a kernel never keeps a stale copy of one that it calls in another file.
    function.__qualname__ += f"_{_version(function.__module__)}"
    compiled = _compile(function, **options)
    compiled._compile_for_args = _sheltered(compiled._compile_for_args)
    with suppress(RuntimeError):  # no folder can be written to
        compiled._cache = _Cache(function)
    return compiled


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so is cheap to call, even with a hundred arrays."""
    return kernel(function, _nrt=False)


def routine(function: F, **options: Any) -> F:
    """Compiled code that only kernels call. It allocates nothing, and so pays for no reference counting."""
    return _compile(function, _RoutineCompiler, _nrt=False, no_cpython_wrapper=True, **options)


def inline(function: F) -> F:
    """A routine that is merged into its callers."""
    return routine(function, forceinline=True)
