"""How kernels are compiled, and where they are kept."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from coldroute_solver.kernels.linking import register_part

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can be allocated, and no array's references are counted on each call.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy", "fastmath": {"nsz", "contract"}}
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^(?:from|import) coldroute_solver\.([\w.]+)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """For kernels that only other kernels call."""
    register_part(function, _OPTIONS, inline=False)
    return function


def inlined(function: Function) -> Function:
    """For small or hot kernels, whose call would cost more than their work."""
    register_part(function, _OPTIONS, inline=True)
    return function


def entry(function: Function) -> Function:
    """For kernels that Python calls: kept on disk, and free of the interpreter lock."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if folder := cache_folder():
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def is_loaded(entry_point: Any) -> bool:
    return bool(entry_point.signatures)


def is_cached(entry_point: Any) -> bool:
    """Whether machine code for it is on disk. Compiled for another processor, it counts too."""
    return cache_folder() is not None and any(
        Path(entry_point.stats.cache_path).glob(f"*.{entry_point.__name__}-*.nbc")
    )


@cache
def cache_folder() -> Path | None:
    """Named after all that is compiled, as numba does not notice a change in a callee's file.

    None where nothing can be written: every start then compiles.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in compiled_sources():
        digest.update(source.read_bytes())
    users_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "coldroute"
    for root in (os.environ.get("COLDROUTE_CACHE"), users_cache):
        with suppress(OSError, RuntimeError):
            if root:
                folder = Path(root).expanduser() / digest.hexdigest()[:16]
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def compiled_sources() -> list[Path]:
    """The kernels and every module of the solver that they import, whose constants are compiled in."""
    sources = sorted((_PACKAGE / "kernels").glob("*.py"))
    for source in sources:
        for module in _IMPORT.findall(source.read_bytes()):
            path = _PACKAGE.joinpath(*module.decode().split(".")).with_suffix(".py")
            if path.is_file() and path not in sources:
                sources.append(path)
    return sources
