"""Progress reporting and cancellation for computations that another thread monitors."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

import numpy as np

from dapviz.core import cores, jit

Result = TypeVar("Result")

# The indices of a signal array. Compiled kernels cannot call Python, so they read the stop flag from this shared array
# and write their progress to it.
STOP, DONE, TOTAL = range(3)

MAX_DEFAULT_THREADS = 4
LONG_INPUT_STEPS = 20_000  # On shorter inputs, a kernel returns too soon for Ctrl-C to matter.


class Stopped(Exception):
    """The computation was asked to stop before it had an answer."""


class Progress:
    """The state that a computation shares with the thread that monitors it."""

    def __init__(self) -> None:
        self.signal = np.zeros(3, dtype=np.int64)
        # The fraction from `report`. It overrides the signal, which covers only the kernel that is currently running.
        self.reported_fraction: float | None = None
        self.partial: Any = None  # The best result so far, for computations that have one.

    @property
    def fraction(self) -> float:
        """The completed fraction of the work, from 0 to 1."""
        if self.reported_fraction is not None:
            return self.reported_fraction
        # Compiled kernels write their progress to the shared array instead.
        return min(1.0, int(self.signal[DONE]) / max(1, int(self.signal[TOTAL])))

    def stop(self) -> None:
        """Ask the computation to stop at its next check."""
        self.signal[STOP] = 1

    def check(self) -> None:
        """Raise `Stopped` if the computation has been asked to stop."""
        if self.signal[STOP]:
            raise Stopped

    def report(self, done: int, total: int) -> None:
        """Record that `done` of `total` units of work are complete, and raise `Stopped` if asked to stop."""
        self.reported_fraction = min(1.0, done / max(1, total))
        self.check()


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def current() -> Progress:
    """Return the `Progress` of this thread's task, or a new one that nobody monitors if the thread has no task."""
    return _current.get() or Progress()


@contextmanager
def track_progress() -> Iterator[Progress]:
    """Make a new `Progress` current within the `with` block, for a host that runs all work on one thread."""
    token = _current.set(Progress())
    try:
        yield current()
    finally:
        _current.reset(token)


def in_parallel(work: Callable[[Any], Result], items: Sequence[Any], threads: int | None = None) -> list[Result]:
    """Call `work` on each item in a thread pool, report progress, and return the results in the order of `items`.

    Kernels release the GIL, so the threads do run in parallel.
    """
    tracker = current()

    def collect_with_progress(results: Iterable[Result]) -> list[Result]:
        completed = []
        tracker.report(0, len(items))
        for result in results:
            completed.append(result)
            tracker.report(len(completed), len(items))
        return completed

    if not jit.HAS_COMPILER:  # Plain Python holds the GIL, and a browser has no threads.
        return collect_with_progress(map(work, items))
    thread_count = threads or min(MAX_DEFAULT_THREADS, cores.usable())
    # The initializer gives every worker the caller's `Progress`, so that one request stops them all.
    with ThreadPoolExecutor(thread_count, initializer=_current.set, initargs=(tracker,)) as pool:
        try:
            return collect_with_progress(pool.map(work, items))
        except BaseException:
            tracker.stop()  # Make the other threads end at once.
            pool.shutdown(cancel_futures=True)
            raise


class Task(Generic[Result]):
    """A computation that starts at once on its own thread. `future` receives its result or its exception."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.progress = Progress()
        self.future: Future[Result] = Future()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], Result]) -> None:
        """Make the task's `Progress` current on this thread, call `work`, and pass the outcome to `future`."""
        _current.set(self.progress)
        try:
            self.future.set_result(work())
        except BaseException as error:
            self.future.set_exception(error)


def interruptible(work: Callable[[], Result], steps: int) -> Result:
    """Call `work` and return its result, in such a way that Ctrl-C can stop it. `steps` is the input's length.

    A compiled kernel on the main thread does not notice Ctrl-C, so long work is moved to another thread. Plain Python
    does notice Ctrl-C, and needs no thread.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    would_block_interrupts = jit.HAS_COMPILER and is_main_thread and steps >= LONG_INPUT_STEPS
    if not would_block_interrupts:
        return work()
    task = Task(work)
    try:
        return task.future.result()
    finally:
        task.progress.stop()  # After Ctrl-C, this ends the other thread's work too.
