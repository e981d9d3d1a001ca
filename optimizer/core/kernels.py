"""How hot loops are compiled, and where the machine code is kept."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import RLock
from types import SimpleNamespace
from typing import Any, TypeVar, cast
from zlib import crc32

import fasteners
import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numpy.typing import NDArray
from platformdirs import user_data_dir

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's reference counting, handing arrays from one kernel to another costs nothing.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
NOT_FROM_PYTHON: dict[str, Any] = {"no_cpython_wrapper": True}
NOT_BY_POINTER: dict[str, Any] = {"no_cfunc_wrapper": True}

_RELATIVE_IMPORT = re.compile(r"^from (\.+)(\w[\w.]*) import", re.MULTILINE)
_in_this_process = RLock()


def _cache_folder() -> Path:
    package = Path(__file__).parent
    if os.access(package, os.W_OK):
        return package / "__pycache__" / "kernels"
    return Path(os.environ.get("CUTLEDGER_HOME") or user_data_dir("cutledger")) / "kernels"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and must not allocate."""
    return _cached(function, numba.njit(nogil=True, **OPTIONS, **NOT_BY_POINTER)(function))


def pointed_to(function: Function) -> Function:
    """Compile a function that kernels call through a pointer, so that they need not compile it again."""
    return _cached(function, numba.njit(**OPTIONS, **NOT_FROM_PYTHON)(function))


def _cached(function: Function, compiled: Any) -> Function:
    """Numba sees from the function's own file whether its cache is stale. The folder's name tells it of the others."""
    config: Any = numba.config
    chosen, config.CACHE_DIR = config.CACHE_DIR, str(_cache_folder() / _stamp(Path(function.__code__.co_filename)))
    try:
        compiled.enable_caching()
    finally:
        config.CACHE_DIR = chosen
    return cast(Function, compiled)


class _OnlyLinked(JITCodeLibrary):
    """The code of an inner function. It is optimised and turned into machine code as part of each kernel that calls it.

    Numba would also do both for the function alone, with all that it calls, and so again at every depth of calls.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba asks for it to tell the machine code where its Python objects are. There is none to tell."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _InnerCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _OnlyLinked(self.state.targetctx.codegen(), "inner")
        return super().define_pipelines()


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(
        Function, numba.njit(pipeline_class=_InnerCompiler, **OPTIONS, **NOT_FROM_PYTHON, **NOT_BY_POINTER)(function)
    )


@cache
def _stamp(file: Path) -> str:
    """Changes with the file and all that it imports from this package: kernels, constants and records alike."""
    sources: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        if (found := waiting.pop()) not in sources and found.is_file():
            sources[found] = found.read_bytes()
            for dots, module in _RELATIVE_IMPORT.findall(sources[found].decode()):
                waiting.append(found.parents[len(dots) - 1] / f"{module.replace('.', '/')}.py")
    return f"{crc32(b''.join(sources[path] for path in sorted(sources))):08x}"


@contextmanager
def compiling(name: str) -> Iterator[None]:
    """Let one process at a time compile the named kernels; the others wait, then load them."""
    with _in_this_process, fasteners.InterProcessLock(_cache_folder() / f"{name}.lock"):
        yield
