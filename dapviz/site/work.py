"""Running slow work on a browser's only Python thread, so that it reports progress and can be preempted or stopped.

The worker installs `Work.tick` as a signal handler, which Python calls about ten times a second during any work.
"""

import time
import traceback
from collections.abc import Callable, Hashable, Sequence
from types import FrameType
from typing import Any, NamedTuple

from dapviz.content.host import CachingRunner, Result
from dapviz.core import progress
from dapviz.core.progress import Progress

Send = Callable[[dict[str, Any]], None]  # sends a message to the page
Call = tuple[FrameType, int]  # a running function's frame, and its current line
QUICK_SECONDS = 0.12  # Work is not preempted before this time, or a moving slider would never get a picture.
SLOW_SECONDS = 0.5  # The page shows a Stop button only after this time.


class Preempted(BaseException):
    """The work was abandoned because the page has a newer request.

    This is not an `Exception`, so that no handler mistakes it for a failure.
    """


class Halted(BaseException):
    """The user pressed Stop.

    `stuck_calls` are the calls that had not returned since the previous tick, from the outermost to the innermost.
    """

    def __init__(self, job: "Job | None", stuck_calls: Sequence[Call] = ()) -> None:
        self.job, self.stuck_calls = job, stuck_calls


class Job(NamedTuple):
    """The computation that `Work.run` is running."""

    label: str
    key: Hashable
    progress: Progress


class Work:
    """Runs and caches the slow computations of one tab.

    `is_asked("preempt")` returns whether the page has a newer request, and `is_asked("stop")` returns whether that
    request is a press of Stop.
    """

    def __init__(self, send: Send, is_asked: Callable[[str], bool] = lambda _: False) -> None:
        self._send, self._is_asked = send, is_asked
        self._cache = CachingRunner()
        self._last_results: dict[str, Any] = {}
        self._job: Job | None = None
        self._start_time: float | None = None  # None while no interruptible work is running
        self._preempt_after = 0.0
        self._frames_at_last_tick: set[FrameType] = set()
        self.stopped: set[tuple[str, Hashable]] = set()  # the label and key of each job that the user has stopped
        self.skipped: list[str] = []  # the labels of the stopped jobs that the page has asked for since

    def run_interruptibly(self, work: Callable[[], Result], preempt_after: float = QUICK_SECONDS) -> Result:
        """Call `work`, allowing Stop to interrupt it, and a newer request too after `preempt_after` seconds.

        The exception can be raised at any line, so `work` must have no side effects.
        """
        self._start_time, self._preempt_after = time.monotonic(), preempt_after
        try:
            return work()
        finally:
            self._start_time = None
            self._frames_at_last_tick = set()

    def tick(self, _signal: int = 0, frame: FrameType | None = None) -> None:
        """Interrupt the running work if the page asks for that, and otherwise send the work's progress to the page.

        This signal handler runs about ten times a second, in the middle of the work. It raises `Halted` if the user
        pressed Stop, and `Preempted` if the page has a newer request and the work has had its minimum time.
        """
        if self._start_time is None:
            return
        stuck_calls = self._calls_running_since_last_tick(frame)
        elapsed = time.monotonic() - self._start_time
        # Reading a flag is slow, so wait until the work may be preempted or has run long enough to need Stop.
        if elapsed < min(self._preempt_after, SLOW_SECONDS):
            return
        if self._is_asked("preempt"):  # Stop raises this flag too
            if self._is_asked("stop"):
                raise Halted(self._job, stuck_calls)
            if elapsed > self._preempt_after:
                raise Preempted
        if self._job:
            self._send({"kind": "progress", "label": self._job.label, "fraction": self._job.progress.fraction})

    def _calls_running_since_last_tick(self, frame: FrameType | None) -> list[Call]:
        """Return the calls on the stack of `frame` that were also there at the previous tick, outermost first.

        At the first tick, every call on the stack is returned.
        """
        calls = list(traceback.walk_stack(frame))[::-1] if frame else []
        earlier_frames = self._frames_at_last_tick
        self._frames_at_last_tick = {frame for frame, _ in calls}
        if not earlier_frames:
            return calls
        return [(frame, line) for frame, line in calls if frame in earlier_frames]

    def run(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        """Return the cached or new result of `work`, or None if the user has stopped this job.

        The result is cached under `name` for as long as `key` stays the same. `label` is the text of the progress bar.
        """
        if (label, key) in self.stopped:
            self.skipped.append(label)  # so that the page can offer to resume the job
            return None
        with progress.track_progress() as job_progress:
            self._job = Job(label, key, job_progress)  # `tick` reports this job's progress
            try:
                self._last_results[name] = self._cache(name, key, work, label)
            finally:
                self._job = None
        return self._last_results[name]

    def last_result(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        """Return the last result of that name, even if it was for another key. This is a `Runner` that never waits."""
        return self._last_results.get(name)
