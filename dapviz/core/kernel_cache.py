"""The disk cache of compiled kernels. The cache only saves time, so a fault in it must never stop a kernel."""

import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

PACKAGE = Path(__file__).resolve().parent.parent
# A kernel may call kernels in its own folder and in the layers that come before its layer in this list.
LAYERS = ("core", "engine", "algorithms", "lab")

_log = logging.getLogger(__name__)


def enable(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Turn on disk caching for `dispatcher`, the numba dispatcher of `function`, if a cache folder is writable.

    numba's default folder is never used, because it would keep a stale kernel after a change to one of its callees.
    """
    packages = function.__module__.split(".")[1:-1]  # For example ["lab", "backtest"].
    folder = folder_for(*packages)
    config: Any = getattr(numba, "config", None)
    has_expected_internals = hasattr(config, "CACHE_DIR") and hasattr(dispatcher, "_cache")  # numba may change them.
    if not folder or not has_expected_internals:
        return
    # numba reads CACHE_DIR only inside `enable_caching`, so restoring it afterwards hides it from other libraries.
    previous_cache_dir = config.CACHE_DIR
    config.CACHE_DIR = str(folder)
    null_cache = dispatcher._cache  # numba's placeholder, which caches nothing
    try:
        dispatcher.enable_caching()
        if Path(dispatcher.stats.cache_path).is_relative_to(folder):
            dispatcher._cache = _FaultTolerantCache(dispatcher._cache, folder, function.__name__)
        else:  # numba could not create its subfolder, and silently fell back to its default folder.
            dispatcher._cache = null_cache
    except (OSError, RuntimeError):  # numba found no usable folder.
        _log.info("The kernel %s is compiled without a cache", function.__name__, exc_info=True)
    finally:
        config.CACHE_DIR = previous_cache_dir


class _FaultTolerantCache:
    """A proxy for numba's cache of one kernel, which treats a damaged file or a full disk as a cache miss."""

    def __init__(self, numba_cache: Any, folder: Path, name: str) -> None:
        self._numba_cache, self._folder, self._name = numba_cache, folder, name

    def __getattr__(self, name: str) -> Any:
        return getattr(self._numba_cache, name)

    def load_overload(self, *key: Any) -> Any:
        """Load the compiled kernel from disk. If its files are damaged, delete them and return None."""
        try:
            return self._numba_cache.load_overload(*key)
        except Exception:  # Unpickling a damaged file can raise almost any exception.
            _log.info("The cached kernel %s is damaged, and is compiled again", self._name, exc_info=True)
            # numba also reads the index file before saving, so it would never replace a damaged one.
            with suppress(OSError):
                for path in self._folder.glob(f"*/*.{self._name}-*.nb[ic]"):  # numba's index and code files
                    path.unlink()
            return None

    def save_overload(self, *entry: Any) -> None:
        """Save the compiled kernel to disk. A failure is logged and otherwise ignored."""
        try:
            self._numba_cache.save_overload(*entry)
        except Exception:
            _log.info("The kernel %s could not be cached", self._name, exc_info=True)


@cache
def folder_for(layer: str, *subfolders: str) -> Path | None:
    """Create and return the cache folder for the kernels of one package, or None if no location is writable.

    The package is `dapviz/layer/subfolders`, such as ("lab", "backtest"). The folder's name includes a hash of every
    source file that those kernels can depend on, because numba does not notice a change to a callee or a constant in
    another file. Folders with an outdated hash are deleted from dapviz's own `__pycache__`.
    """
    label = "_".join((layer, *subfolders))
    folder_name = f"{label}-{_hash_sources(layer, *subfolders)}"
    package_root = PACKAGE / "__pycache__"
    home_root = Path(os.path.expanduser("~/.cache/dapviz"))
    configured_root = os.environ.get("NUMBA_CACHE_DIR")
    candidate_roots = [Path(configured_root)] if configured_root else [package_root, home_root]
    for root in candidate_roots:
        folder = root / folder_name
        if _is_writable(folder):
            if root == package_root:  # Other roots may hold the caches of other installations, so leave them alone.
                for stale in set(root.glob(f"{label}-*")) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _hash_sources(layer: str, *subfolders: str) -> str:
    """Return a short hash that changes whenever the compiled kernels of `dapviz/layer/subfolders` may be stale.

    It covers numba's version, that package's source files, and those of the earlier layers, which the package may call.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    earlier_layers = LAYERS[: LAYERS.index(layer)]
    for package in (*earlier_layers, "/".join((layer, *subfolders))):
        for path in sorted((PACKAGE / package).glob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _is_writable(folder: Path) -> bool:
    """Create `folder` if necessary, and return whether a file can be written in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
