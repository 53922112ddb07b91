"""Watching and stopping a computation from another thread."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

import numpy as np

from dapviz.core import cores, jit

Result = TypeVar("Result")

# The cells of a signal. Kernels cannot call Python, so they share this array with whoever watches.
STOP, DONE, TOTAL = range(3)


class Stopped(Exception):
    """The computation was asked to stop before it had an answer."""


class Progress:
    def __init__(self) -> None:
        self.signal = np.zeros(3, dtype=np.int64)
        self.counted: float | None = None  # a loop over many kernels knows better than any one of them
        self.partial: Any = None  # the best answer so far, from computations that have one

    @property
    def fraction(self) -> float:
        if self.counted is not None:
            return self.counted
        return min(1.0, int(self.signal[DONE]) / max(1, int(self.signal[TOTAL])))

    def stop(self) -> None:
        self.signal[STOP] = 1

    def check(self) -> None:
        if self.signal[STOP]:
            raise Stopped

    def report(self, done: int, total: int) -> None:
        """Say how far the work is; raises Stopped if it should go no further."""
        self.counted = min(1.0, done / max(1, total))
        self.check()


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def current() -> Progress:
    """The progress of the task that this thread runs; one that nobody watches if there is none."""
    return _current.get() or Progress()


@contextmanager
def watching() -> Iterator[Progress]:
    """The progress of work on this very thread, for a host that has no other."""
    token = _current.set(Progress())
    try:
        yield current()
    finally:
        _current.reset(token)


def in_parallel(work: Callable[[Any], Result], items: Sequence[Any], threads: int | None = None) -> list[Result]:
    """`work` on each item, in order, reporting each as it ends. Kernels release the GIL, so threads do help."""
    watched = current()

    def collected(results: Iterable[Result]) -> list[Result]:
        so_far = []
        watched.report(0, len(items))
        for result in results:
            so_far.append(result)
            watched.report(len(so_far), len(items))
        return so_far

    if not jit.HAS_COMPILER:  # plain Python holds the GIL, and a browser has no threads
        return collected(map(work, items))
    with ThreadPoolExecutor(threads or min(4, cores.usable()), initializer=_current.set, initargs=(watched,)) as pool:
        try:
            return collected(pool.map(work, items))
        except BaseException:
            watched.stop()  # so that the other threads end at once
            pool.shutdown(cancel_futures=True)
            raise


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
    is_deaf = jit.HAS_COMPILER and steps >= 20_000  # plain Python does notice, and a browser has no threads
    if not is_deaf or threading.current_thread() is not threading.main_thread():
        return work()
    task = Task(work)
    try:
        return task.future.result()
    finally:
        task.progress.stop()
