"""Reloading a plug-in's file whenever it is saved."""

import threading
from collections.abc import Callable
from pathlib import Path

from dapviz.engine.plugins import loading
from dapviz.refusal import Refusal

QUICK_LOAD_SECONDS = 1.0  # A load that takes longer is reported as still in progress.


class PluginFile:
    """A plug-in file that is loaded at once, and loaded again by `check` when its content changes.

    `register(classes)` must replace the file's earlier classes, or else raise `Refusal` and change nothing.
    `mark_outdated()` is called whenever the registered classes no longer match the file.
    """

    def __init__(self, path: str, register: Callable[[list[type]], None], mark_outdated: Callable[[], None]) -> None:
        self.path, self._register, self._mark_outdated = path, register, mark_outdated
        self.revision = 0  # increases with each change to the classes or to `problem`
        self.problem = ""  # why an older version is in use, or "" if the latest is
        self._lock = threading.Lock()
        source = loading.read_source(path)
        register(loading.classes_in(source, path))
        # In these two fields, None means that the file could not be read.
        self._last_attempted: bytes | None = source
        self._last_read: bytes | None = source

    @property
    def name(self) -> str:
        return Path(self.path).name

    def check(self) -> None:
        """Reload the file if its content has changed, and was the same in two consecutive calls.

        The second call is needed because an editor may briefly empty or remove a file while saving it.

        If the file is unreadable, fails to load or loads slowly, the old classes stay in use and `problem` says why.
        """
        try:
            source = loading.read_source(self.path)
        except (Refusal, OSError):
            source = None
        is_stable = source == self._last_read
        self._last_read = source
        if not is_stable or source == self._last_attempted:
            return
        self._last_attempted = source
        if source is None:
            self._report_problem(source, f"{self.name} is gone, or cannot be read")
            return
        # Load on a separate thread, so that a version that never finishes loading cannot block the next version.
        loader = threading.Thread(target=self._load, args=(source,), daemon=True)
        revision_before = self.revision
        loader.start()
        loader.join(QUICK_LOAD_SECONDS)
        with self._lock:
            if self.revision == revision_before:  # The loader has neither succeeded nor failed yet.
                self._set_problem(f"{self.name} was saved, and is still loading")

    def _load(self, source: bytes) -> None:
        """Execute `source` and register its classes, unless a newer version has been saved in the meantime."""
        try:
            classes = loading.classes_in(source, self.path)
            with self._lock:
                if source is self._last_attempted:
                    self._register(classes)
                    self._set_problem("")
        except Exception as error:
            # Visitors see the message, so it must not reveal the file's folder.
            self._report_problem(source, str(error).replace(self.path, self.name))

    def _report_problem(self, source: bytes | None, problem: str) -> None:
        """Record a problem with `source`, unless a newer version has been saved in the meantime."""
        with self._lock:
            if source is self._last_attempted:
                self._set_problem(problem)

    def _set_problem(self, problem: str) -> None:
        """Record the problem, or "" for success, and start a new revision. The caller must hold the lock."""
        if problem:
            self._mark_outdated()
        self.problem = problem
        self.revision += 1
