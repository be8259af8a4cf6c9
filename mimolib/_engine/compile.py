"""The one way that kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from .cache import KernelCache

_OPTIONS: dict[str, Any] = {
    # Plain Python threads share the work, which is safe under fork and for concurrent callers.
    # numba's own thread pools are not.
    "nogil": True,
    # Compiled code allocates nothing, so it needs no reference counts or memory manager.
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk if possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache is writable
        compiled._cache = KernelCache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call, and that disappears into them."""
    inner: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**_OPTIONS | inner)(function)


def outline(function: Callable[..., Any]) -> Callable[..., Any]:
    """A `helper` that mostly calls others. Pasting it in spares compiling them once more."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation in LLVM's own terms. numba supplies the first argument."""
    return numba.extending.intrinsic(function)
