"""Running a page's slow work as a job, with a progress bar and a Stop button.

Each session keeps its latest job of each name. These jobs are the only cache of results, so the cache is bounded and no
user sees another user's results.
"""

from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dapviz.content.host import Host
from dapviz.core import jit
from dapviz.core.progress import Task
from dapviz.refusal import Refusal
from dapviz.ui import controls, plugins, text
from dapviz.ui.job_queue import Job
from dapviz.ui.session import state

Result = TypeVar("Result")

QUIET_SECONDS = 0.5  # how long a job runs before its progress bar appears
QUIET_POLL_SECONDS, POLL_SECONDS = 0.05, 0.25  # before and after the bar appears
COMPILING = "Getting ready for heavier work. This happens once after installing, and takes up to a minute."


def _jobs() -> dict[str, Job[Any]]:
    return state.notes().setdefault("jobs", {})


def partial_result(name: str) -> Any:
    """Return the best result that the named job has found so far, or None."""
    return _jobs()[name].task.progress.partial if name in _jobs() else None


def forget(name: str) -> None:
    """Discard the named job, and cancel it unless another name shares it."""
    if (job := _jobs().pop(name, None)) and job not in _jobs().values():
        job.cancel()


def _start_again(job: Job[Any]) -> None:
    """Mark a stopped job as abandoned, so that the next script run replaces it with a new job."""
    job.stopped_by_user = False


def _confirm(name: str, job_key: Hashable) -> None:
    state.notes()[f"confirmed-{name}"] = job_key


def result(
    name: str,
    key: Hashable,
    work: Callable[[], Result],
    label: str,
    show_partial: Callable[[Any], None] | None = None,
    stoppable: bool = True,
    ask: str = "",
) -> Result | None:
    """Return the result of `work`, which runs as the job `name` and is cached for as long as `key` stays the same.

    While the job runs, show a progress bar with `label`, and pass each partial result to `show_partial`. If the job is
    stopped or raises `Refusal`, say so and return None. If `ask` is given, it is a sentence about the size of the work,
    and the job starts only after the user confirms.
    """
    # First find the job or start it. Jobs with the same label and key are shared, even between different names.
    job_key = label, key
    job = next((job for job in _jobs().values() if job.key == job_key and not job.was_abandoned()), None)
    is_confirmed = state.notes().get(f"confirmed-{name}") == job_key
    if job is None and ask and not is_confirmed:
        forget(name)
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice("info", ask)
            controls.button("Run it", _confirm, name, job_key, key=f"agree-{name}", type="primary")
        return None
    if job is None or job is not _jobs().get(name):  # The job is new, or so far it has only had another name.
        forget(name)  # Drop whatever job had this name before.
        if job is None:
            job = Job(job_key, work)
        _jobs()[name] = job

    # Then wait for the job to end, and report how it ended.
    placeholder = st.empty()
    if not _finishes_quietly(job, placeholder):
        with placeholder.container():
            _show_progress(job, name, label, show_partial, stoppable)
        placeholder.empty()
    if job.was_stopped():
        if job.was_abandoned():  # The user did not stop it, so a new script run starts it again.
            st.rerun()
        with placeholder.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Stopped: {label[0].lower()}{label[1:]}.", width="content")
            controls.button("Start again", _start_again, job, key=f"again-{name}")
        return None
    try:
        return job.task.future.result()
    except Refusal as error:
        with placeholder:
            text.notice("error", text.as_sentence(error))
        return None


def host() -> Host:
    """Return the `Host` for content functions, which runs their slow work as jobs of this tab."""
    return Host(
        result, state.notes(), state.local_storage(), state.document().jump_count, state.stroke_on, plugins.show_failure
    )


def _finishes_quietly(job: Job[Any], placeholder: DeltaGenerator) -> bool:
    """Wait up to `QUIET_SECONDS` without showing progress, and return whether the job has ended."""
    for _ in range(round(QUIET_SECONDS / QUIET_POLL_SECONDS)):
        if job.finishes_within(QUIET_POLL_SECONDS):
            return True
        placeholder.empty()  # This call lets Streamlit end the script run if the user has clicked something else.
    return False


def _show_progress(
    job: Job[Any], name: str, label: str, show_partial: Callable[[Any], None] | None, stoppable: bool
) -> None:
    """Update a progress bar, and any partial result, until the job ends."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bar = st.empty()
        if stoppable:
            controls.button("Stop", job.stop, key=f"stop-{name}", icon=":material/stop:")
    preview, last_partial = st.empty(), None
    while True:
        progress = job.task.progress
        # Streamlit interrupts a script only at a call like this one.
        if job.is_queued:
            bar.progress(0.0, f"{label}: the server is busy, and this is number {max(1, job.jobs_ahead())} in line.")
        else:
            bar.progress(progress.fraction, COMPILING if jit.is_compiling() else f"{label}…")
        if show_partial and progress.partial is not last_partial and progress.partial is not None:
            last_partial = progress.partial
            with preview.container():
                show_partial(last_partial)
        if job.finishes_within(POLL_SECONDS):
            return


def wait_for(task: Task[None], label: str) -> None:
    """Show a progress bar until the task ends. There is no Stop button, because all users share the task."""
    if task.future.done():
        return
    bar = st.empty()
    while not wait([task.future], POLL_SECONDS).done:
        bar.progress(task.progress.fraction, COMPILING if jit.is_compiling() else f"{label}…")
    bar.empty()
