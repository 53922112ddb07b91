"""Jobs that run on threads, with a limit on how many slow jobs run at the same time on the whole server.

Callers do not declare which jobs are slow. Every job starts immediately, and a job that is still running after
`QUICK_SECONDS` joins the queue of slow jobs. If too many jobs are ahead of it, it is stopped and restarted in its turn.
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

MAX_SLOW_JOBS = max(2, cores.usable())
QUICK_SECONDS = 2.0
ABANDONED_SECONDS = 5.0  # A slow job is stopped if no page has asked about it for this long.
POLL_SECONDS = 0.2

_queue: list["Job[Any]"] = []  # the slow jobs in order of arrival, of which the first MAX_SLOW_JOBS are running
_lock = threading.Lock()


class Job(Generic[Result]):
    """A computation that starts on its own thread when the job is created. `key` identifies the computation."""

    def __init__(self, key: Hashable, work: Callable[[], Result]) -> None:
        self.key, self.task = key, Task(work)
        self.stopped_by_user = self.is_queued = self._is_cancelled = False
        self._last_polled = time.monotonic()
        threading.Thread(target=self._supervise, args=(work,), daemon=True).start()

    def jobs_ahead(self) -> int:
        """Return the number of jobs that must finish before this job may run."""
        with _lock:
            return max(0, _queue.index(self) + 1 - MAX_SLOW_JOBS) if self in _queue else 0

    def _is_needed(self) -> bool:
        """Return whether a page still waits for this job. A user who has left must not keep a core busy."""
        return not self._is_cancelled and time.monotonic() - self._last_polled < ABANDONED_SECONDS

    def _supervise(self, work: Callable[[], Result]) -> None:
        """Watch the job from a thread, so that only a few slow jobs run on the server at once.

        A job that outlasts `QUICK_SECONDS` joins the queue of slow jobs, and restarts in its turn if all slots are
        taken. The job is stopped once no page waits for it.
        """
        if wait([self.task.future], QUICK_SECONDS).done:
            return
        with _lock:
            _queue.append(self)
        try:
            if self.jobs_ahead():
                self._restart_in_turn(work)
            while not wait([self.task.future], POLL_SECONDS).done:
                if not self._is_needed():
                    stop_and_wait(self.task)
                    break
        finally:
            with _lock:
                _queue.remove(self)

    def _restart_in_turn(self, work: Callable[[], Result]) -> None:
        """Stop the task, wait until a slot is free, and then start `work` again from the beginning."""
        self.is_queued = True
        stop_and_wait(self.task)
        future = self.task.future
        if future.done() and isinstance(future.exception(), Stopped):  # Otherwise it has finished, or it is stuck.
            while self.jobs_ahead() and self._is_needed():
                time.sleep(POLL_SECONDS)
            if self._is_needed():
                self.task = Task(work)
        self.is_queued = False

    def finishes_within(self, seconds: float) -> bool:
        """Wait up to `seconds`, and return whether the job has ended. A call also marks the job as still needed."""
        self._last_polled = time.monotonic()
        task = self.task
        if self.is_queued:
            time.sleep(seconds)
        else:
            wait([task.future], seconds)
        # On a busy server, another thread stops the task, queues the job, and later replaces `self.task` with a new
        # task. The end of the old task does not count as the end of the job.
        return task.future.done() and not self.is_queued and task is self.task

    def cancel(self) -> None:
        self._is_cancelled = True
        self.task.progress.stop()

    def stop(self) -> None:
        """Cancel the job at the user's request, so that the page does not restart it by itself."""
        self.stopped_by_user = True
        self.cancel()

    def was_stopped(self) -> bool:
        return self.finishes_within(0) and isinstance(self.task.future.exception(), Stopped)

    def was_abandoned(self) -> bool:
        """Return whether the job was stopped because nobody was waiting for it, and not by the user."""
        return self.was_stopped() and not self.stopped_by_user
