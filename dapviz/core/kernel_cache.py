"""Where compiled kernels are kept on disk. The cache only saves time, so no fault in it may stop a kernel."""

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
LAYERS = ("core", "engine", "algorithms", "lab")  # a kernel calls into its own folder and the layers before it

_log = logging.getLogger(__name__)


def attach(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Have numba's `dispatcher` of `function` keep what it compiles, if any folder will take it."""
    folder = folder_for(*function.__module__.split(".")[1:-1])
    config: Any = getattr(numba, "config", None)
    if not (folder and hasattr(config, "CACHE_DIR") and hasattr(dispatcher, "_cache")):
        return  # numba's own folder would keep a kernel after a change to one that it calls
    # numba reads the folder at this moment only, so other libraries never see ours.
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    no_cache = dispatcher._cache
    try:
        dispatcher.enable_caching()
        # If it cannot make its subfolder in ours, numba turns to its own folder without a word.
        is_in_ours = Path(dispatcher.stats.cache_path).is_relative_to(folder)
        dispatcher._cache = _Forgiving(dispatcher._cache, folder, function.__name__) if is_in_ours else no_cache
    except (OSError, RuntimeError):  # numba found no folder at all
        _log.info("The kernel %s is compiled without a cache", function.__name__, exc_info=True)
    finally:
        config.CACHE_DIR = before


class _Forgiving:
    """numba's cache of one kernel, except that a damaged file or a full disk counts as a miss."""

    def __init__(self, strict: Any, folder: Path, name: str) -> None:
        self._strict, self._folder, self._name = strict, folder, name

    def __getattr__(self, name: str) -> Any:
        return getattr(self._strict, name)

    def load_overload(self, *key: Any) -> Any:
        try:
            return self._strict.load_overload(*key)
        except Exception:  # unpickling a damaged file can raise almost anything
            _log.info("The cached kernel %s is damaged, and is compiled again", self._name, exc_info=True)
            # numba reads the index before it saves too, so the damage would otherwise stay for ever.
            with suppress(OSError):
                for path in self._folder.glob(f"*/*.{self._name}-*.nb[ic]"):
                    path.unlink()
            return None

    def save_overload(self, *entry: Any) -> None:
        try:
            self._strict.save_overload(*entry)
        except Exception:
            _log.info("The kernel %s could not be cached", self._name, exc_info=True)


@cache
def folder_for(layer: str, *subfolders: str) -> Path | None:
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
