"""How hot loops are compiled, and where the machine code is kept."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast
from zlib import crc32

import fasteners
import numba
import numpy as np
from numpy.typing import NDArray
from platformdirs import user_data_dir

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's reference counting, handing arrays from one kernel to another costs nothing.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_RELATIVE_IMPORT = re.compile(r"^from (\.+)(\w[\w.]*) import", re.MULTILINE)
_in_this_process = RLock()


def _cache_folder() -> Path:
    package = Path(__file__).parent
    if os.access(package, os.W_OK):
        return package / "__pycache__" / "kernels"
    return Path(os.environ.get("CUTLEDGER_HOME") or user_data_dir("cutledger")) / "kernels"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and must not allocate."""
    return _cached(function, numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def pointed_to(function: Function) -> Function:
    """Compile a function that kernels call through a pointer, so that they need not compile it again."""
    return _cached(function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def _cached(function: Function, compiled: Any) -> Function:
    """Numba sees from the function's own file whether its cache is stale. The folder's name tells it of the others."""
    config: Any = numba.config
    chosen, config.CACHE_DIR = config.CACHE_DIR, str(_cache_folder() / _stamp(Path(function.__code__.co_filename)))
    try:
        compiled.enable_caching()
    finally:
        config.CACHE_DIR = chosen
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(**OPTIONS, **NO_WRAPPERS)(function))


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
