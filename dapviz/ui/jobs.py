"""Work that may be slow: it runs on a thread, shows its progress, and can be stopped.

A session keeps the latest job of each name, and that is the only cache of results: it is bounded, and no user
sees another's.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, Generic, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dapviz.core import jit
from dapviz.core.progress import Stopped, Task
from dapviz.refusal import Refusal
from dapviz.ui import text
from dapviz.ui.memory import memory

Result = TypeVar("Result")

QUIET_SECONDS, GLANCE_SECONDS, POLL_SECONDS, FORGOTTEN_SECONDS = 0.5, 0.05, 0.25, 5.0
COMPILING = "Getting ready for heavier work. This happens once after installing, and takes up to a minute."


class Job(Generic[Result]):
    def __init__(self, key: Hashable, work: Callable[[], Result]) -> None:
        self.key, self.task = key, Task(work)
        self.stopped_by_user = False
        self.watched_at = time.monotonic()
        threading.Thread(target=self._stop_if_forgotten, daemon=True).start()

    def _stop_if_forgotten(self) -> None:
        """A user who has left the page must not keep a core busy."""
        while not self.finishes_within(1):
            if time.monotonic() - self.watched_at > FORGOTTEN_SECONDS:
                self.task.progress.stop()

    def finishes_within(self, seconds: float) -> bool:
        return bool(wait([self.task.future], seconds).done)

    def stop(self) -> None:
        self.stopped_by_user = True
        self.task.progress.stop()

    def was_stopped(self) -> bool:
        return self.task.future.done() and isinstance(self.task.future.exception(), Stopped)

    def was_abandoned(self) -> bool:
        return self.was_stopped() and not self.stopped_by_user


def _jobs() -> dict[str, Job[Any]]:
    return memory().setdefault("jobs", {})


def partial(name: str) -> Any:
    """The best answer that the job has had so far."""
    return _jobs()[name].task.progress.partial


def forget(name: str) -> None:
    if (job := _jobs().pop(name, None)) and job not in _jobs().values():
        job.task.progress.stop()


def _start_again(job: Job[Any]) -> None:
    job.stopped_by_user = False


def result(
    name: str,
    key: Hashable,
    work: Callable[[], Result],
    label: str,
    show_partial: Callable[[Any], None] | None = None,
    stoppable: bool = True,
) -> Result | None:
    """What `work` returns, kept while `key` stays the same. None if it was stopped or refused, which is then said."""
    # Two places that ask for the same work share it, whatever they call it.
    wanted = label, key
    job = next((job for job in _jobs().values() if job.key == wanted and not job.was_abandoned()), None)
    if job is None or job is not _jobs().get(name):
        forget(name)
        job = _jobs()[name] = job or Job(wanted, work)
    spot = st.empty()
    if not _finishes_quietly(job, spot):
        with spot.container():
            _watch(job, name, label, show_partial, stoppable)
        spot.empty()
    if job.was_stopped():
        if job.was_abandoned():
            st.rerun()
        with spot.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Stopped: {label[0].lower()}{label[1:]}.", width="content")
            st.button("Start again", key=f"again-{name}", on_click=_start_again, args=(job,))
        return None
    try:
        return job.task.future.result()
    except Refusal as error:
        with spot:
            text.notice("error", text.as_sentence(error))
        return None


def needed(value: Result | None) -> Result:
    """For a result that the rest of the page cannot do without."""
    if value is None:
        st.stop()
    return value


def _finishes_quietly(job: Job[Any], spot: DeltaGenerator) -> bool:
    """Whether it is over too soon to need a progress bar."""
    for _ in range(round(QUIET_SECONDS / GLANCE_SECONDS)):
        if job.finishes_within(GLANCE_SECONDS):
            return True
        spot.empty()  # lets a newer click end this run
    return False


def _watch(job: Job[Any], name: str, label: str, show_partial: Callable[[Any], None] | None, stoppable: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bar = st.empty()
        if stoppable:
            st.button("Stop", key=f"stop-{name}", icon=":material/stop:", on_click=job.stop)
    preview, shown, progress = st.empty(), None, job.task.progress
    while True:
        job.watched_at = time.monotonic()
        # Streamlit interrupts a script only at a call like this one.
        bar.progress(progress.fraction, COMPILING if jit.is_compiling() else f"{label}…")
        if show_partial and progress.partial is not shown:
            shown = progress.partial
            with preview.container():
                show_partial(shown)
        if job.finishes_within(POLL_SECONDS):
            return


def wait_for(task: Task[None], label: str) -> None:
    """For work that all users share, and so none of them may stop."""
    if task.future.done():
        return
    bar = st.empty()
    while not wait([task.future], POLL_SECONDS).done:
        bar.progress(task.progress.fraction, COMPILING if jit.is_compiling() else f"{label}…")
    bar.empty()
