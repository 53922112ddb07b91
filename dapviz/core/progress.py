"""Watching and stopping a computation from another thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

import numpy as np

Result = TypeVar("Result")

# The cells of a signal. Kernels cannot call Python, so they share this array with whoever watches.
STOP, DONE, TOTAL = range(3)


class Stopped(Exception):
    """The computation was asked to stop before it had an answer."""


class Progress:
    def __init__(self) -> None:
        self.signal = np.zeros(3, dtype=np.int64)
        self.partial: Any = None  # the best answer so far, from computations that have one

    @property
    def fraction(self) -> float:
        return min(1.0, int(self.signal[DONE]) / max(1, int(self.signal[TOTAL])))

    def stop(self) -> None:
        self.signal[STOP] = 1

    def check(self) -> None:
        if self.signal[STOP]:
            raise Stopped

    def report(self, done: int, total: int) -> None:
        """Say how far the work is; raises Stopped if it should go no further."""
        self.signal[DONE:] = done, total
        self.check()


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def current() -> Progress:
    """The progress of the task that this thread runs; one that nobody watches if there is none."""
    return _current.get() or Progress()


class Task(Generic[Result]):
    """`work`, running on a thread of its own."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.progress = Progress()
        self.future: Future[Result] = Future()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], Result]) -> None:
        _current.set(self.progress)
        try:
            self.future.set_result(work())
        except BaseException as error:
            self.future.set_exception(error)


def interruptible(work: Callable[[], Result], steps: int) -> Result:
    """Run `work` so that Ctrl-C stops it, which a kernel on the main thread would not notice."""
    if steps < 20_000 or threading.current_thread() is not threading.main_thread():
        return work()
    task = Task(work)
    try:
        return task.future.result()
    finally:
        task.progress.stop()
