"""Kernels: functions that numba compiles where it is installed, and that otherwise run as plain Python."""

import sys
import threading
import warnings
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

IN_A_BROWSER = sys.platform == "emscripten"

try:
    from dapviz.core import compiler

    HAS_COMPILER = True
except ImportError as problem:
    HAS_COMPILER = False
    if not IN_A_BROWSER:  # which has no numba to install
        warnings.warn(
            f"dapviz could not import numba ({problem}). Its results are the same without it, but long inputs take "
            "far longer. To mend this: pip install --upgrade numba",
            RuntimeWarning,
            stacklevel=2,
        )

Function = TypeVar("Function", bound=Callable[..., Any])

SMALL = 250  # steps that plain Python gets through while a user waits


class _Thread(threading.local):
    interpreting = False  # inside a kernel that runs as plain Python, so those that it calls do too
    compiling = False


_thread = _Thread()
_standing_in = False


class _Kernel:
    def __init__(self, function: Callable[..., Any], compiled: Any) -> None:
        self.function, self.compiled = function, compiled

    def __call__(self, *args: Any) -> Any:
        if _thread.interpreting:
            return self.function(*args)
        if HAS_COMPILER and not _may_stand_in(args):
            return self.compiled(*args)
        _thread.interpreting = True
        try:
            with np.errstate(all="ignore"):  # as when compiled
                return self.function(*args)
        finally:
            _thread.interpreting = False


def _may_stand_in(args: tuple[Any, ...]) -> bool:
    if not _standing_in or _thread.compiling:
        return False
    return all(arg.size <= SMALL for arg in args if isinstance(arg, np.ndarray))


# Standing in only makes a start quicker. If numba cannot call one `_Kernel` from another, kernels are plain numba.
_CAN_WRAP = not HAS_COMPILER or compiler.see_through(_Kernel)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk if any folder will have it."""
    if IN_A_BROWSER:  # where the wrapper would take a sixth of the time. The site's worker silences NumPy itself
        return function
    compiled: Any = compiler.dispatcher(function) if HAS_COMPILER else None
    return cast(Function, update_wrapper(_Kernel(function, compiled), function) if _CAN_WRAP else compiled)


def dispatcher_of(function: Any) -> Any:
    """numba's own object for a kernel. None for any other function, with the JIT off, and without numba."""
    inner = getattr(function, "compiled", function)
    return inner if HAS_COMPILER and compiler.is_dispatcher(inner) else None


def for_any_kernel(loop: Any, kernel_arguments: tuple[Any, ...], arguments: tuple[Any, ...]) -> Callable[..., None]:
    """The kernel `loop`, compiled to take the `dispatcher_of` another as its first argument."""
    return compiler.for_any_kernel(dispatcher_of(loop), kernel_arguments, arguments)


def stand_in() -> None:
    """Run small inputs as plain Python, with no wait for the compiler, until `compile_with` has finished."""
    global _standing_in
    _standing_in = True


def compile_with(calls: Callable[[], None]) -> None:
    global _standing_in
    _thread.compiling = True
    try:
        calls()
    finally:
        _thread.compiling = _standing_in = False


def is_compiling() -> bool:
    return HAS_COMPILER and bool(compiler.under_way)
