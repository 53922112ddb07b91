"""Compiling a kernel with numba. Only `jit` imports this, and only where numba is installed.

Kernels are serial and release the GIL: numba's own threading layer aborts when two users call it at once,
and a kernel that holds the GIL freezes every other user. Threads go above the kernels instead.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from dapviz.core import kernel_cache

under_way: list[object] = []  # the compilations that have begun: compiling one kernel compiles those that it calls


def dispatcher(function: Callable[..., Any]) -> Any:
    """What compiles `function` on its first call. With NUMBA_DISABLE_JIT set, it is the function itself."""
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    kernel_cache.attach(compiled, function)
    template, unliteral = getattr(compiled, "get_call_template", None), getattr(numba.types, "unliteral", None)
    if template and unliteral:
        # Otherwise a kernel is compiled again for every constant that another kernel passes to it.
        compiled.get_call_template = lambda args, named: template(tuple(map(unliteral, args)), named)
    return compiled


def is_dispatcher(function: Any) -> bool:
    return numba.extending.is_jitted(function)


def see_through(wrapper_class: type) -> bool:
    """Let a compiled kernel call an object of this class as its `.compiled`. False if this numba cannot."""
    try:
        from numba.extending import typeof_impl
    except ImportError:  # an upgrade has moved it
        return False
    typeof_impl.register(wrapper_class)(lambda wrapper, _: numba.typeof(wrapper.compiled))
    return True


def for_any_kernel(loop: Any, kernel_arguments: tuple[Any, ...], arguments: tuple[Any, ...]) -> Callable[..., None]:
    """`loop(kernel, *arguments)`, compiled once for every kernel that takes `kernel_arguments` and returns nothing.

    The arguments are examples, of which only the types count. Left to itself, numba would compile the loop anew for
    each kernel, and could not keep it on disk.
    """
    any_kernel = numba.types.FunctionType(numba.types.none(*map(numba.typeof, kernel_arguments)))
    return loop.compile((any_kernel, *map(numba.typeof, arguments)))


with suppress(ImportError):
    from numba.core.event import Listener, register

    class _CompileWatch(Listener):
        def on_start(self, event: object) -> None:
            under_way.append(event)

        def on_end(self, event: object) -> None:
            under_way.pop()

    register("numba:compile", _CompileWatch())
