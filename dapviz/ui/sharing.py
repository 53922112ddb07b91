"""The dialog that hands out the link and the downloads, and the title and note that are set there."""

from functools import cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dapviz.content import frame, step_through
from dapviz.export import html, slides
from dapviz.sharing import exports, scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import file_stem, titled
from dapviz.sharing.urls import Shared
from dapviz.ui import controls, downloads, jobs, server, text
from dapviz.ui.session import address, state

MOST_STEPS_SHOWN = 2_000


def title_and_note() -> None:
    """At the top of a page that shows the scenario."""
    words = frame.title_and_note(state.document().view)
    place = st.empty()  # always there, so that what follows keeps its place
    if words and not _is_writing():
        place.html(words.source)


def _page() -> str:
    return server.page_and_base()[0]


def _is_writing() -> bool:
    return state.scratch().get("writing on") == _page()


def _write_on(page: str) -> None:
    state.scratch().update({"sharing": False, "writing on": page})
    state.document().cue += 1  # to the top of the page, where the fields are


def _set_open(is_open: bool) -> None:
    """Kept in the session, or the next rerun, such as the player's report of its step, would close the dialog."""
    state.scratch().update({"sharing": is_open, "writing on": None})
    downloads.forget()


def button() -> None:
    controls.button(frame.SHARE, _set_open, True, icon=":material/share:", type="tertiary")


def dialog_if_open(shows_scenario: bool) -> None:
    if _is_writing():
        _words_fields()
    if not state.scratch().get("sharing"):
        return
    # Filled from outside: a button made inside a dialog waits for the running script, so it could not stop a job.
    inside = []
    dialog = st.dialog(frame.SHARE, width="medium", on_dismiss=lambda: _set_open(False))
    dialog(lambda: inside.append(st.container()))()
    with inside[0]:
        page = _page()
        if shows_scenario or frame.plays_own_scenario(page, state.document().view):
            has_words = any(titled(state.document().view).values())
            label = "Edit the title and the note" if has_words else "Add a title and a note"
            controls.button(label, _write_on, page, key="write", icon=":material/edit:")
        _link(can_present=page not in frame.WITHOUT_PRESENT)
        _downloads(shows_scenario)


def _words_fields() -> None:
    """Not in the dialog: Streamlit takes a dialog down at every rerun, and with it whatever is being typed."""
    with st.container(border=True):
        for field in frame.title_and_note_fields(state.document().view):
            controls.field(field, max_chars=field.most)
        controls.button("Done", _set_open, True, key="written", type="primary")


def _link(can_present: bool) -> None:
    page, base = server.page_and_base()
    token = address.token(page)
    if token is None:
        text.show(frame.TOO_LARGE_FOR_A_LINK)
        return
    st.markdown(frame.ABOUT_THE_LINK)
    presents = can_present and state.scratch().get("link presents", False)
    st.code(f"{base}/{page}?{address.SCENARIO}={token}{'&present' if presents else ''}", language=None)
    if can_present:
        store = partial(state.scratch().__setitem__, "link presents")
        controls.bound(st.checkbox, frame.IN_PRESENT, "link-presents", presents, store)


def _page_download(saved: Saved, page: str, base: str, row: DeltaGenerator) -> None:
    shared = Shared(saved, page if page in slides.PAGES else slides.EXPLORE, base)
    is_empty = page != slides.PRACTICE and not len(saved.scenario.arrivals)
    name = "dapviz-exercise" if page == slides.PRACTICE else file_stem(saved)
    downloads.button("Offline page (HTML)", f"{name}.html", lambda: html.lecture([slides.Slide(shared)]), row, is_empty)


def _downloads(shows_scenario: bool) -> None:
    saved, (page, base) = state.saved(), server.page_and_base()
    stem = file_stem(saved)
    if page == slides.PRACTICE:
        _page_download(saved, page, base, st.container())
        st.caption(frame.HANDING_IN)
        return
    if not shows_scenario:
        text.show(frame.NOT_THIS_PICTURE)
    row = st.container(horizontal=True)
    downloads.button("Scenario file", f"{stem}.dapviz.json", lambda: scenario_file.dumps(saved), row)
    _page_download(saved, page, base, row)
    st.caption(frame.ABOUT_DOWNLOADS)

    race = jobs.host().race(saved.scenario, step_through.lanes(saved), "race-to-share")
    if race is None:
        return
    step, forks = step_through.step_in(saved), step_through.forks(saved, [run.algorithm for run in race.runs])
    snippet = cache(lambda: exports.python_snippet(race, step, forks))
    row = st.container(horizontal=True)
    no_traces = not race.runs or not len(saved.scenario.arrivals)
    traces = partial(exports.traces_table, race)
    downloads.button("Traces CSV", f"{stem}-traces.csv", lambda: exports.as_csv(traces()), row, no_traces)
    downloads.button("Python snippet", f"{stem.replace('-', '_').replace('.', '_')}_view.py", snippet, row)
    if saved.scenario.steps <= MOST_STEPS_SHOWN:
        with st.expander("Show the Python snippet"):
            st.code(snippet(), height=300)
    st.caption("A timeline's View menu saves it as SVG or PNG. Other charts have a camera button at their top right.")
    controls.choice("The camera saves as", settings.PICTURE_FORMAT, segments=True)
    # Last, because only the scoreboard waits for η.
    if (
        scores := jobs.host().scored(race, jobs.host().eta(saved.scenario, "eta-to-share"), "scores-to-share")
    ) is not None:
        table = partial(exports.scoreboard_table, race, scores)
        downloads.button("Scoreboard CSV", f"{stem}-scoreboard.csv", lambda: exports.as_csv(table()), row)
