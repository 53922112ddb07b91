"""A plug-in's file, loaded again whenever it is saved."""

import threading
from collections.abc import Callable
from pathlib import Path

from dapviz.engine.plugins import loading
from dapviz.refusal import Refusal

QUICK_LOAD_SECONDS = 1.0


class PluginFile:
    """`adopt` puts the file's classes in the place of its earlier ones, or refuses them and changes nothing.

    `mark_outdated` is called whenever the classes in use are no longer what the file says.
    """

    def __init__(self, path: str, adopt: Callable[[list[type]], None], mark_outdated: Callable[[], None]) -> None:
        self.path, self._adopt, self._mark_outdated = path, adopt, mark_outdated
        self.revision = 0  # rises with each change to the classes or to `problem`
        self.problem = ""  # why an older version is in use
        self._lock = threading.Lock()
        source = loading.read_source(path)
        adopt(loading.classes_in(source, path))
        self._tried: bytes | None = source
        self._last_seen: bytes | None = source

    @property
    def name(self) -> str:
        return Path(self.path).name

    def check(self) -> None:
        """Load a new text once two calls in a row have seen it: an editor may empty or remove a file to save it."""
        try:
            source = loading.read_source(self.path)
        except (Refusal, OSError):
            source = None
        is_steady, self._last_seen = source == self._last_seen, source
        if not is_steady or source == self._tried:
            return
        self._tried = source
        if source is None:
            self._report(source, f"{self.name} is gone, or cannot be read")
            return
        # On a thread, so that a text that never finishes loading does not keep out the one that mends it.
        loader = threading.Thread(target=self._load, args=(source,), daemon=True)
        revision = self.revision
        loader.start()
        loader.join(QUICK_LOAD_SECONDS)
        with self._lock:
            if self.revision == revision:
                self._set_problem(f"{self.name} was saved, and is still loading")

    def _load(self, source: bytes) -> None:
        try:
            classes = loading.classes_in(source, self.path)
            with self._lock:
                if source is self._tried:
                    self._adopt(classes)
                    self._set_problem("")
        except Exception as error:  # visitors see this, so it leaves out the folder
            self._report(source, str(error).replace(self.path, self.name))

    def _report(self, source: bytes | None, problem: str) -> None:
        with self._lock:
            if source is self._tried:
                self._set_problem(problem)

    def _set_problem(self, problem: str) -> None:
        if problem:
            self._mark_outdated()
        self.problem = problem
        self.revision += 1
