"""Work on a thread, of which only a few slow pieces run at a time on the whole server.

Nobody has to say beforehand which work is slow. Every job starts at once. One that is still running after a moment
joins the line of slow jobs and, if too many are ahead of it, is stopped and begins again in its turn.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, Generic, TypeVar

from dapviz.core import cores
from dapviz.core.progress import Stopped, Task
from dapviz.engine.plugins.interrupting import stop_and_wait

Result = TypeVar("Result")

MOST_SLOW_JOBS = max(2, cores.usable())
QUICK_SECONDS, FORGOTTEN_SECONDS, LOOK_SECONDS = 2.0, 5.0, 0.2

_line: list["Job[Any]"] = []  # the slow jobs in order of arrival, of which the first few are running
_lock = threading.Lock()


class Job(Generic[Result]):
    def __init__(self, key: Hashable, work: Callable[[], Result]) -> None:
        self.key, self.task = key, Task(work)
        self.stopped_by_user = self.is_queued = self._is_cancelled = False
        self.watched_at = time.monotonic()
        threading.Thread(target=self._supervise, args=(work,), daemon=True).start()

    def jobs_ahead(self) -> int:
        """How many must finish before this one may run."""
        with _lock:
            return max(0, _line.index(self) + 1 - MOST_SLOW_JOBS) if self in _line else 0

    def _is_wanted(self) -> bool:
        """A user who has left the page must not keep a core busy."""
        return not self._is_cancelled and time.monotonic() - self.watched_at < FORGOTTEN_SECONDS

    def _supervise(self, work: Callable[[], Result]) -> None:
        if wait([self.task.future], QUICK_SECONDS).done:
            return
        with _lock:
            _line.append(self)
        try:
            if self.jobs_ahead():
                self._wait_for_turn(work)
            while not wait([self.task.future], LOOK_SECONDS).done:
                if not self._is_wanted():
                    stop_and_wait(self.task)
                    break
        finally:
            with _lock:
                _line.remove(self)

    def _wait_for_turn(self, work: Callable[[], Result]) -> None:
        self.is_queued = True
        stop_and_wait(self.task)
        future = self.task.future
        if future.done() and isinstance(future.exception(), Stopped):  # Otherwise it has finished, or it is stuck.
            while self.jobs_ahead() and self._is_wanted():
                time.sleep(LOOK_SECONDS)
            if self._is_wanted():
                self.task = Task(work)
        self.is_queued = False

    def finishes_within(self, seconds: float) -> bool:
        self.watched_at = time.monotonic()
        task = self.task
        if self.is_queued:
            time.sleep(seconds)
        else:
            wait([task.future], seconds)
        return task.future.done() and not self.is_queued and task is self.task

    def cancel(self) -> None:
        self._is_cancelled = True
        self.task.progress.stop()

    def stop(self) -> None:
        self.stopped_by_user = True
        self.cancel()

    def was_stopped(self) -> bool:
        return self.finishes_within(0) and isinstance(self.task.future.exception(), Stopped)

    def was_abandoned(self) -> bool:
        return self.was_stopped() and not self.stopped_by_user
