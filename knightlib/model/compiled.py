"""How kernels are compiled: lazily, without the GIL, and cached on disk where that can be written."""

import contextlib
import hashlib
import multiprocessing
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import extending
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from tqdm import tqdm

from .progress import screen

F = TypeVar("F", bound=Callable[..., Any])
_COMPILING = "Compiling, which takes about half a minute. The result is kept for later runs.\n"
# Casts for compiled code, where they give plain numbers. They spare a routine one more specialisation.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
float32: Callable[[Any], float] = np.float32  # type: ignore[assignment]
# numba supplies an intrinsic's first argument, which its own annotations do not say.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic


def source_files(pattern: str) -> list[Path]:
    """The library's files that match, without the hidden copies that JupyterLab, editors and macOS leave."""
    root = Path(__file__).parents[1]
    found = sorted(root.glob(pattern))
    return [path for path in found if not any(part.startswith(".") for part in path.relative_to(root).parts)]


@cache
def _kernel_version() -> str:
    """A hash of every source file that holds compiled code."""
    digest = hashlib.sha256()
    for path in source_files("**/*.py"):
        source = path.read_bytes()
        if any(
            mark in source for mark in (b"@kernel", b"@lean_kernel", b"@routine", b"@inline", b"@intrinsic")
        ):
            digest.update(source)
    return digest.hexdigest()[:10]


class _Cache(FunctionCache):
    """numba's cache. It says when compiling begins, and a kernel which cannot be written down still runs."""

    announced = False
    warned = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = super().load_overload(sig, target_context)
        if found is None and not _Cache.announced:
            _Cache.announced = True
            is_worker = multiprocessing.parent_process() is not None
            if not is_worker and (stream := screen()) is not None:
                tqdm.write(_COMPILING, file=stream, end="")
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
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


def _compile(function: Any, **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    # Otherwise a routine is compiled again for every constant that is passed to it.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, kwargs: typed([*map(numba.types.unliteral, args)], kwargs)
    return compiled


def kernel(function: F, **options: Any) -> F:
    """Compiled code that Python calls."""
    # numba names a cache entry after the function and notices edits to that function's file only. With the
    # version in the name, a kernel never keeps a stale copy of one that it calls in another file.
    function.__qualname__ += f"_{_kernel_version()}"
    compiled = _compile(function, **options)
    with contextlib.suppress(RuntimeError):  # no folder can be written to
        compiled._cache = _Cache(function)
    return compiled


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so is cheap to call, even with a hundred arrays."""
    return kernel(function, _nrt=False)


def routine(function: F, **options: Any) -> F:
    """Compiled code that only kernels call. It allocates nothing, and so pays for no reference counting."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, pipeline_class=_RoutineCompiler, **options)


def inline(function: F) -> F:
    """A routine that is merged into its callers."""
    return routine(function, forceinline=True)
