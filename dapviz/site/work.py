"""Slow work on a browser's one Python thread: it reports its progress, gives way, and can be stopped.

The worker makes Python call `tick` many times a second, as a signal handler, in the middle of whatever it is doing.
"""

import time
from collections.abc import Callable, Hashable
from types import FrameType
from typing import Any, NamedTuple

from dapviz.content.host import Latest, Result
from dapviz.core import progress
from dapviz.core.progress import Progress

Send = Callable[[dict[str, Any]], None]  # a message to the page
QUICK_SECONDS = 0.12  # work is left alone for this long, or a moving slider would never get a picture
SLOW_SECONDS = 0.5  # until then the page shows no Stop button


class GaveWay(BaseException):
    """The page has something newer to ask. It is no `Exception`, so that nothing takes it for a failure."""


class Halted(BaseException):
    """The user pressed Stop."""

    def __init__(self, job: "Job | None") -> None:
        self.job = job


class Job(NamedTuple):
    label: str
    key: Hashable
    watched: Progress


class Work:
    """`is_asked` says whether the page has asked to "give way", and if so, whether that is to "stop"."""

    def __init__(self, send: Send, is_asked: Callable[[str], bool] = lambda _: False) -> None:
        self._send, self._is_asked = send, is_asked
        self._cached = Latest()
        self._results: dict[str, Any] = {}
        self._job: Job | None = None
        self._began: float | None = None
        self._patience = 0.0
        self.stopped: set[tuple[str, Hashable]] = set()  # the label and the key of each job that the user has stopped
        self.skipped: list[str] = []  # the labels of those that the page has since asked for

    def interruptibly(self, work: Callable[[], Result], patience: float = QUICK_SECONDS) -> Result:
        """After `patience` seconds it may raise `GaveWay`, and at any time `Halted`. So `work` must change nothing."""
        self._began, self._patience = time.monotonic(), patience
        try:
            return work()
        finally:
            self._began = None

    def tick(self, _signal: int = 0, _frame: FrameType | None = None) -> None:
        if self._began is None or (taken := time.monotonic() - self._began) < min(self._patience, SLOW_SECONDS):
            return
        if self._is_asked("give way"):
            if self._is_asked("stop"):
                raise Halted(self._job)
            if taken > self._patience:
                raise GaveWay
        if self._job:
            self._send({"kind": "progress", "label": self._job.label, "fraction": self._job.watched.fraction})

    def run(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        """A `Runner`."""
        if (label, key) in self.stopped:
            self.skipped.append(label)
            return None
        with progress.watching() as watched:
            self._job = Job(label, key, watched)
            try:
                self._results[name] = self._cached(name, key, work, label)
            finally:
                self._job = None
        return self._results[name]

    def earlier(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        """A `Runner` that never waits: it gives the last result of that name, even for another key."""
        return self._results.get(name)
