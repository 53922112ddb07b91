"""Plug-ins in the app: redrawing open tabs when a `--plugin` file is saved, and showing plug-ins' failures."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dapviz.algorithms import registry
from dapviz.charts import assets
from dapviz.engine.plugins.errors import Failure, FailureHandler, ignore
from dapviz.ui import text
from dapviz.ui.session import state

REVISION_PATH = "api/plugins"
POLL_SECONDS = 0.2
LAST_FAILURES = "plug-in failures"  # the key, in the tab's notes, of the failures that the last script run showed


class _FailureArea(NamedTuple):
    """The place above the page where plug-ins' failures are shown, and the failures shown there, by algorithm name."""

    container: DeltaGenerator
    failures: dict[str, Failure]


_failure_area: ContextVar[_FailureArea | None] = ContextVar("failure area", default=None)  # set for each script run


def revision() -> int:
    """Return a number that increases whenever any plug-in file is reloaded or fails to load."""
    return sum(file.revision for file in registry.PLUGIN_FILES)


@contextmanager
def watching() -> Iterator[None]:
    """Check the plug-in files for changes on a background thread, for the duration of the `with` block."""
    has_ended = threading.Event()

    def poll_files() -> None:
        while not has_ended.wait(POLL_SECONDS):
            for file in registry.PLUGIN_FILES:
                file.check()

    if registry.PLUGIN_FILES:
        threading.Thread(target=poll_files, daemon=True).start()
    try:
        yield
    finally:
        has_ended.set()


def rerun_on_save(base: str) -> None:
    """Make the browser poll the app at the address `base`, and rerun the page whenever a plug-in file changes.

    Call this before running any algorithm, so that a save during this script run also causes a rerun. The browser does
    the polling because a fragment's timer could not interrupt a page that is waiting for the old code.
    """
    if not registry.PLUGIN_FILES:
        return
    data = {"url": f"{base}/{REVISION_PATH}", "revision": revision()}
    with st.container(key="plugin-watch"):
        component = st.components.v2.component("dapviz_plugins", js=assets.script("plugins.js", __package__))
        component(key="plugins", data=data, on_saved_change=lambda: None)  # The event itself causes the rerun.


def report() -> None:
    """Show which plug-in files were reloaded or failed to load, and reserve the place for `show_failure`."""
    if any(algorithm.is_plugin for algorithm in registry.ALGORITHMS.values()):
        _failure_area.set(_FailureArea(st.container(), {}))
    seen_revisions = state.notes().setdefault("plug-in revisions", {})
    for file in registry.PLUGIN_FILES:
        revision, problem = file.revision, file.problem
        if problem:
            text.notice("error", f"{problem}\n{registry.ABOUT_OUTDATED}")
        elif seen_revisions.get(file.path, revision) != revision:
            # The time is included because Streamlit drops a toast whose text is still on screen.
            name = file.name.replace("`", "'")  # A backtick would end the Markdown code span.
            st.toast(f"Reloaded ` {name} ` at {time.strftime('%X')}", icon=":material/refresh:", duration=2)
        seen_revisions[file.path] = revision


def show_failure(failure: Failure) -> None:
    """Show a plug-in's failure above the page, unless this script run has already shown one for that plug-in."""
    # A dialog that reruns by itself has no reserved area, so it shows the message in place.
    area = _failure_area.get() or _FailureArea(st.container(), {})
    if failure.algorithm.name not in area.failures:
        area.failures[failure.algorithm.name] = failure
        with area.container:
            # A failure in a trial, which is a run on some other input, does not affect the scenario on screen.
            text.notice("warning" if failure.trial else "error", failure.message())


def failure_handler(is_mid_stroke: bool) -> FailureHandler:
    """Return the handler of plug-ins' failures for a page on which the user draws requests by dragging.

    During a drag (a stroke), the messages from before the drag are shown again and new failures are ignored, because a
    message that appeared or vanished would move the picture under the pointer.
    """
    if is_mid_stroke:
        for failure in list(state.notes().get(LAST_FAILURES, {}).values()):
            show_failure(failure)
        return ignore
    if area := _failure_area.get():
        # Remember this script run's failures for the next drag. `show_failure` goes on adding to the same dictionary.
        state.notes()[LAST_FAILURES] = area.failures
    return show_failure
