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
            with np.errstate(all="ignore"):  # Compiled code does not warn about floating-point errors either.
                return self.function(*args)
        finally:
            _thread_state.interpreting = False


def _should_interpret(args: tuple[Any, ...]) -> bool:
    """Return whether a call with `args` should run as plain Python instead of waiting for the compiler."""
    if not _interprets_small_inputs or _thread_state.compiling:
        return False
    return all(arg.size <= MAX_INTERPRETED_STEPS for arg in args if isinstance(arg, np.ndarray))


# The wrapper only speeds up the start. If numba cannot call one `_Kernel` from another, kernels are left unwrapped.
_CAN_WRAP_KERNELS = not HAS_COMPILER or compiler.register_wrapper_type(_Kernel)


def kernel(function: Function) -> Function:
    """Decorate `function` so that numba compiles it on first use and, where possible, caches the result on disk.

    The result is normally a wrapper that can also run `function` as plain Python, when numba is missing or still
    compiling. In a browser, `function` is returned unchanged.
    """
    if IN_A_BROWSER:
        # The wrapper would take a sixth of the run time here, and the site's worker silences NumPy's warnings itself.
        return function
    compiled: Any = compiler.make_dispatcher(function) if HAS_COMPILER else None
    if not _CAN_WRAP_KERNELS:
        return compiled
    return cast(Function, update_wrapper(_Kernel(function, compiled), function))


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
        _thread_state.compiling = _interprets_small_inputs = False


def is_compiling() -> bool:
    return HAS_COMPILER and bool(compiler.active_compilations)
