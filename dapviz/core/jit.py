"""The one way that dapviz compiles a kernel.

Kernels are serial and release the GIL: numba's own threading layer aborts when two users call it at once,
and a kernel that holds the GIL freezes every other user. Threads go above the kernels instead.
"""

import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, update_wrapper
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

# numba's internals only make a start quicker. Where an upgrade has moved one, kernels are plain numba.
try:
    from numba.extending import typeof_impl
except ImportError:
    typeof_impl = None  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
Records = Any

PACKAGE = Path(__file__).resolve().parent.parent
LAYERS = ("core", "engine", "algorithms", "lab")  # a kernel calls into its own folder and the layers before it
SMALL = 250  # steps that plain Python gets through while a user waits


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk if any folder will have it."""
    compiled = _dispatcher(function)
    template, unliteral = getattr(compiled, "get_call_template", None), getattr(numba.types, "unliteral", None)
    if template and unliteral:
        # Otherwise a kernel is compiled again for every constant that another kernel passes to it.
        compiled.get_call_template = lambda args, named: template(tuple(map(unliteral, args)), named)
    if typeof_impl is None:
        return cast(Function, compiled)
    return cast(Function, update_wrapper(_Kernel(function, compiled), function))


def _dispatcher(function: Callable[..., Any]) -> Any:
    compile_lazily = partial(numba.njit, function, nogil=True, error_model="numpy")
    folder = _cache_folder(*function.__module__.split(".")[1:-1])
    config: Any = getattr(numba, "config", None)
    if not folder or not hasattr(config, "CACHE_DIR"):
        return compile_lazily()  # numba's own folder would keep a kernel after a change to one that it calls
    # numba reads the folder while decorating, so other libraries never see ours.
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return compile_lazily(cache=True)
    finally:
        config.CACHE_DIR = before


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
        if (
            not _standing_in
            or _thread.compiling
            or any(np.size(arg) > SMALL for arg in args if isinstance(arg, np.ndarray))
        ):
            return self.compiled(*args)
        _thread.interpreting = True
        try:
            with np.errstate(all="ignore"):  # as when compiled
                return self.function(*args)
        finally:
            _thread.interpreting = False


def _as_seen_by_another_kernel(called: _Kernel, _: Any) -> Any:
    return numba.typeof(called.compiled)


if typeof_impl is not None:
    typeof_impl.register(_Kernel)(_as_seen_by_another_kernel)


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


_compiling: list[object] = []  # compiling one kernel compiles those that it calls

with suppress(ImportError):
    from numba.core.event import Listener, register

    class _CompileWatch(Listener):
        def on_start(self, event: object) -> None:
            _compiling.append(event)

        def on_end(self, event: object) -> None:
            _compiling.pop()

    register("numba:compile", _CompileWatch())


def is_compiling() -> bool:
    return bool(_compiling)


class Row(np.void):  # type: ignore[misc]  # np.record is such a subclass too
    """As `np.record`, whose search for each attribute would take most of the time of an uncompiled kernel."""


def _field(name: str) -> property:
    return property(itemgetter(name), lambda row, value: row.__setitem__(name, value))


def record_type(floats: str, integers: str = "") -> np.dtype:
    """A row with named fields, which kernels read as attributes, compiled or not."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    for name, _ in fields:
        setattr(Row, name, _field(name))
    return np.dtype((Row, fields))


@cache
def _cache_folder(layer: str, *subfolders: str) -> Path | None:
    """A folder named after the sources, because numba misses a change to a callee or a constant in another file."""
    digest = hashlib.sha256(numba.__version__.encode())
    label = "_".join((layer, *subfolders))
    for name in (*LAYERS[: LAYERS.index(layer)], "/".join((layer, *subfolders))):
        for path in sorted((PACKAGE / name).glob("*.py")):
            digest.update(path.read_bytes())
    own = PACKAGE / "__pycache__"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in [Path(chosen)] if chosen else [own, Path(os.path.expanduser("~/.cache/dapviz"))]:
        folder = root / f"{label}-{digest.hexdigest()[:12]}"
        if _is_writable(folder):
            if root == own:  # other roots may serve other installations
                for stale in set(root.glob(f"{label}-*")) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
