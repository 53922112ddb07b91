"""Work that may be slow: it runs on a thread, shows its progress, and can be stopped.

A session keeps the latest job of each name, and that is the only cache of results: it is bounded, and no user
sees another's.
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

QUIET_SECONDS, GLANCE_SECONDS, POLL_SECONDS = 0.5, 0.05, 0.25
COMPILING = "Getting ready for heavier work. This happens once after installing, and takes up to a minute."


def _jobs() -> dict[str, Job[Any]]:
    return state.scratch().setdefault("jobs", {})


def partial(name: str) -> Any:
    """The best answer that the job has had so far."""
    return _jobs()[name].task.progress.partial if name in _jobs() else None


def forget(name: str) -> None:
    if (job := _jobs().pop(name, None)) and job not in _jobs().values():
        job.cancel()


def _start_again(job: Job[Any]) -> None:
    job.stopped_by_user = False


def _agree(name: str, wanted: Hashable) -> None:
    state.scratch()[f"agreed-{name}"] = wanted


def result(
    name: str,
    key: Hashable,
    work: Callable[[], Result],
    label: str,
    show_partial: Callable[[Any], None] | None = None,
    stoppable: bool = True,
    ask: str = "",
) -> Result | None:
    """What `work` returns, kept while `key` stays the same. None if it was stopped or refused, which is then said.

    For large work, `ask` says in a sentence how large it is. It then starts only when the user agrees.
    """
    # Two places that ask for the same work share it, whatever they call it.
    wanted = label, key
    job = next((job for job in _jobs().values() if job.key == wanted and not job.was_abandoned()), None)
    if job is None and ask and state.scratch().get(f"agreed-{name}") != wanted:
        forget(name)
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice("info", ask)
            controls.button("Run it", _agree, name, wanted, key=f"agree-{name}", type="primary")
        return None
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
            controls.button("Start again", _start_again, job, key=f"again-{name}")
        return None
    try:
        return job.task.future.result()
    except Refusal as error:
        with spot:
            text.notice("error", text.as_sentence(error))
        return None


def host() -> Host:
    """For the content's functions, whose slow work then runs as this tab's jobs."""
    return Host(result, state.scratch(), state.keepsakes(), state.document().cue, state.stroke_on, plugins.show_failure)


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
            controls.button("Stop", job.stop, key=f"stop-{name}", icon=":material/stop:")
    preview, shown = st.empty(), None
    while True:
        progress = job.task.progress
        # Streamlit interrupts a script only at a call like this one.
        if job.is_queued:
            bar.progress(0.0, f"{label}: the server is busy, and this is number {max(1, job.jobs_ahead())} in line.")
        else:
            bar.progress(progress.fraction, COMPILING if jit.is_compiling() else f"{label}…")
        if show_partial and progress.partial is not shown and progress.partial is not None:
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
