"""Compilation of kernels with numba. Only `jit` imports this module, and only where numba is installed.

Kernels are serial and release the GIL. numba's own threading layer aborts when two users call it at once, and a kernel
that holds the GIL freezes every other user. Parallelism comes from Python threads that call the kernels.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from dapviz.core import kernel_cache

# The compilations in progress. They form a stack, because compiling a kernel also compiles the kernels that it calls.
active_compilations: list[object] = []


def make_dispatcher(function: Callable[..., Any]) -> Any:
    """Create the numba dispatcher that compiles `function` on its first call and caches the result on disk.

    With NUMBA_DISABLE_JIT set, numba returns `function` itself.
    """
    # With NumPy's error model, a division by zero gives infinity or NaN instead of raising an exception.
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy")
    kernel_cache.enable(dispatcher, function)
    # Both are internals of numba, so a later version may lack them.
    get_call_template = getattr(dispatcher, "get_call_template", None)
    unliteral = getattr(numba.types, "unliteral", None)
    if get_call_template and unliteral:
        # Treat literal arguments as ordinary values. Otherwise a kernel is compiled again for every constant that
        # another kernel passes to it.
        dispatcher.get_call_template = lambda args, kwargs: get_call_template(tuple(map(unliteral, args)), kwargs)
    return dispatcher


def is_dispatcher(function: Any) -> bool:
    return numba.extending.is_jitted(function)


def register_wrapper_type(wrapper_class: type) -> bool:
    """Make compiled code treat an instance of `wrapper_class` as the dispatcher in its `compiled` attribute.

    Return False if the installed version of numba does not support this.
    """
    try:
        from numba.extending import typeof_impl
    except ImportError:  # A later version of numba has moved this internal function.
        return False
    typeof_impl.register(wrapper_class)(lambda wrapper, _: numba.typeof(wrapper.compiled))
    return True


def compile_for_any_kernel(
    loop: Any, kernel_arguments: tuple[Any, ...], arguments: tuple[Any, ...]
) -> Callable[..., None]:
    """Compile `loop(kernel, *arguments)` once for all kernels that take `kernel_arguments` and return nothing.

    Both tuples hold example values, of which only the types matter. Without an explicit signature, numba would compile
    `loop` again for each kernel, and could not cache the result on disk.
    """
    kernel_type = numba.types.FunctionType(numba.types.none(*map(numba.typeof, kernel_arguments)))
    return loop.compile((kernel_type, *map(numba.typeof, arguments)))


with suppress(ImportError):
    from numba.core.event import Listener, register

    class _CompilationTracker(Listener):
        """A listener that keeps `active_compilations` up to date."""

        def on_start(self, event: object) -> None:
            active_compilations.append(event)

        def on_end(self, event: object) -> None:
            active_compilations.pop()

    register("numba:compile", _CompilationTracker())
