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
    if not IN_A_BROWSER:  # numba cannot be installed in a browser, so a warning would not help there.
        warnings.warn(
            f"dapviz could not import numba ({problem}). Its results are the same without it, but long inputs take "
            "far longer. To mend this: pip install --upgrade numba",
            RuntimeWarning,
            stacklevel=2,
        )

Function = TypeVar("Function", bound=Callable[..., Any])

# The longest input, in steps, that plain Python handles quickly enough for an interactive page.
MAX_INTERPRETED_STEPS = 250


class _ThreadState(threading.local):
    interpreting = False  # The thread is in a kernel that runs as plain Python, so nested kernels must do the same.
    compiling = False  # The thread is in `compile_with`, so it must call the compiled kernels.


_thread_state = _ThreadState()
# True while small inputs run as plain Python because the kernels are still being compiled.
_interprets_small_inputs = False


class _Kernel:
    """A callable that chooses, at each call, between a kernel's compiled version and its plain Python version."""

    def __init__(self, function: Callable[..., Any], compiled: Any) -> None:
        self.function, self.compiled = function, compiled

    def __call__(self, *args: Any) -> Any:
        """Run the compiled version, unless numba is missing or a small input should not wait for compilation."""
        if _thread_state.interpreting:  # The caller is a kernel that runs as plain Python, so this one must too.
            return self.function(*args)
        if HAS_COMPILER and not _should_interpret(args):
            return self.compiled(*args)
        _thread_state.interpreting = True
        try:
            # Compiled code does not warn about floating-point errors either. In a browser, where kernels have no
            # wrapper, the site's worker silences these warnings itself.
            with np.errstate(all="ignore"):
                return self.function(*args)
        finally:
            _thread_state.interpreting = False


def _should_interpret(args: tuple[Any, ...]) -> bool:
    """Return whether a call with `args` should run as plain Python instead of waiting for the compiler."""
    if not _interprets_small_inputs or _thread_state.compiling:
        return False
    return all(arg.size <= MAX_INTERPRETED_STEPS for arg in args if isinstance(arg, np.ndarray))


# The wrapper only speeds up the start. If numba cannot call one `_Kernel` from another, kernels are left unwrapped.
_NUMBA_ACCEPTS_WRAPPERS = HAS_COMPILER and compiler.register_wrapper_type(_Kernel)


def kernel(function: Function) -> Function:
    """Decorate `function` so that numba compiles it on first use and, where possible, caches the result on disk.

    Return a `_Kernel`, a wrapper that chooses at each call between the compiled version and plain Python. Plain Python
    is used if numba is missing, or for a small input while numba is still compiling.
    """
    if IN_A_BROWSER:  # A browser has no numba, so a wrapper would only slow down every call.
        return function
    compiled: Any = None
    if HAS_COMPILER:
        compiled = compiler.make_dispatcher(function)
        if not _NUMBA_ACCEPTS_WRAPPERS:  # With this version of numba, compiled code could not call a wrapped kernel.
            return compiled
    wrapper = _Kernel(function, compiled)
    update_wrapper(wrapper, function)  # Copy the function's name and docstring.
    return cast(Function, wrapper)


def dispatcher_of(function: Any) -> Any:
    """Return a kernel's numba dispatcher, or None if `function` is not a kernel or numba is missing or disabled."""
    inner = getattr(function, "compiled", function)
    return inner if HAS_COMPILER and compiler.is_dispatcher(inner) else None


def for_any_kernel(loop: Any, kernel_arguments: tuple[Any, ...], arguments: tuple[Any, ...]) -> Callable[..., None]:
    """Compile `loop(kernel, *arguments)` once, for every kernel that takes `kernel_arguments`.

    Both tuples hold example values, of which only the types matter. Pass the kernel as its numba dispatcher.
    """
    return compiler.compile_for_any_kernel(dispatcher_of(loop), kernel_arguments, arguments)


def interpret_small_inputs() -> None:
    """Run kernels as plain Python on small inputs, without waiting for the compiler, until `compile_with` finishes."""
    global _interprets_small_inputs
    _interprets_small_inputs = True


def compile_with(exercise_kernels: Callable[[], None]) -> None:
    """Call `exercise_kernels` to compile the kernels that it uses, and then stop interpreting small inputs.

    Until then, other threads may run small inputs as plain Python, so that no page waits for the compiler.
    """
    global _interprets_small_inputs
    _thread_state.compiling = True
    try:
        exercise_kernels()
    finally:
        _thread_state.compiling = False
        _interprets_small_inputs = False


def is_compiling() -> bool:
    return HAS_COMPILER and bool(compiler.active_compilations)
