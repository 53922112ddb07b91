"""The Share dialog, with the link and the downloads, and the fields for the scenario's title and note."""

from functools import cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dapviz.content import frame, step_through
from dapviz.export import html, slides
from dapviz.sharing import exports, scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import file_stem, title_and_note_texts
from dapviz.sharing.urls import LinkTarget
from dapviz.ui import controls, downloads, jobs, server, text
from dapviz.ui.session import address, state

MAX_STEPS_IN_SNIPPET_PREVIEW = 2_000


def title_and_note() -> None:
    """Show the scenario's title and note at the top of the page, unless the user is editing them."""
    words = frame.title_and_note(state.document().view)
    place = st.empty()  # always present, so that the elements after it keep their positions
    if words and not _is_editing_title():
        place.html(words.source)


def _current_page() -> str:
    return server.page_and_base()[0]


def _is_editing_title() -> bool:
    """Return whether the fields for the title and the note are open on this page."""
    return state.notes().get("writing on") == _current_page()


def _start_editing_title(page: str) -> None:
    """Close the dialog, and open the fields for the title and the note at the top of `page`."""
    state.notes().update({"sharing": False, "writing on": page})
    state.document().jump_count += 1  # scroll to the top of the page, where the fields are


def _set_open(is_open: bool) -> None:
    """Open or close the dialog. The tab remembers the state, because otherwise any rerun would close the dialog."""
    state.notes().update({"sharing": is_open, "writing on": None})
    downloads.forget()


def button() -> None:
    controls.button(frame.SHARE, _set_open, True, type="tertiary")


def dialog_if_open(shows_scenario: bool) -> None:
    """Show the title and note fields or the Share dialog, if the user has opened either."""
    if _is_editing_title():
        _show_title_fields()
    if not state.notes().get("sharing"):
        return
    # Fill the dialog from outside its function. A button created inside would wait for the running script to finish,
    # so it could not stop a job.
    containers = []
    as_dialog = st.dialog(frame.SHARE_DIALOG, width="medium", on_dismiss=lambda: _set_open(False))
    open_empty_dialog = as_dialog(lambda: containers.append(st.container()))
    open_empty_dialog()
    with containers[0]:
        page = _current_page()
        if shows_scenario or frame.plays_own_scenario(page, state.document().view):
            has_title = any(title_and_note_texts(state.document().view).values())
            label = "Edit the title and the note" if has_title else "Add a title and a note"
            controls.button(label, _start_editing_title, page, key="write", icon=":material/edit:")
        _show_link(can_present=page not in frame.WITHOUT_PRESENT)
        _show_downloads(shows_scenario)


def _show_title_fields() -> None:
    """Show the fields for the title and the note.

    They cannot be in the dialog, because Streamlit rebuilds a dialog on every rerun and would discard the typed text.
    """
    with st.container(border=True):
        for field in frame.title_and_note_fields(state.document().view):
            controls.field(field, max_chars=field.maximum)
        controls.button("Done", _set_open, True, key="written", type="primary")


def _show_link(can_present: bool) -> None:
    """Show the link to this page, or a warning if the scenario is too large for a link."""
    page, base = server.page_and_base()
    token = address.token(page)
    if token is None:
        text.show(frame.TOO_LARGE_FOR_A_LINK)
        return
    st.markdown(frame.ABOUT_THE_LINK)
    presents = can_present and state.notes().get("link presents", False)
    st.code(f"{base}/{page}?{address.SCENARIO}={token}{'&present' if presents else ''}", language=None)
    if can_present:
        store = partial(state.notes().__setitem__, "link presents")
        controls.bind_widget(st.checkbox, frame.IN_PRESENT, "link-presents", presents, store)


def _page_download(saved: Saved, page: str, base: str, row: DeltaGenerator) -> None:
    """Add the button that downloads this page as one offline HTML file."""
    offline_page = page if page in slides.PAGES else slides.EXPLORE  # Explore stands in for a page with no offline form
    shared = LinkTarget(saved, offline_page, base)
    is_exercise = page == slides.PRACTICE  # an exercise does not use the user's scenario
    is_empty = not is_exercise and not len(saved.scenario.arrivals)
    name = "dapviz-exercise" if is_exercise else file_stem(saved)
    downloads.button(
        "Offline page (HTML)", f"{name}.html", lambda: html.offline_page([slides.Slide(shared)]), row, is_empty
    )


def _show_downloads(shows_scenario: bool) -> None:
    """Show the download buttons: the scenario file and the offline page, then the results as CSV and as Python.

    The Practice page offers only its offline page. The results include the user's what-ifs, which are runs in which the
    user has overridden some of an algorithm's decisions.
    """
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
    step = step_through.saved_step(saved)
    what_if_overrides = step_through.what_if_overrides(saved, [run.algorithm for run in race.runs])
    snippet = cache(lambda: exports.python_snippet(race, step, what_if_overrides))
    race_with_what_ifs = step_through.race_with_what_ifs(saved, race, jobs.host()) or race
    row = st.container(horizontal=True)
    no_traces = not race.runs or not len(saved.scenario.arrivals)
    traces = partial(exports.traces_table, race_with_what_ifs)
    downloads.button("Traces CSV", f"{stem}-traces.csv", lambda: exports.as_csv(traces()), row, no_traces)
    downloads.button("Python snippet", f"{stem.replace('-', '_').replace('.', '_')}_view.py", snippet, row)
    if saved.scenario.steps <= MAX_STEPS_IN_SNIPPET_PREVIEW:
        with st.expander("Show the Python snippet"):
            st.code(snippet(), height=300)
    st.caption("A timeline's View menu saves it as SVG or PNG. Other charts have a camera button at their top right.")
    controls.choice("The camera saves as", settings.PICTURE_FORMAT, segments=True)
    # The scoreboard comes last, because only it has to wait for η.
    eta = jobs.host().eta(saved.scenario, "eta-to-share")
    scores = jobs.host().score(race_with_what_ifs, eta, "scores-to-share")
    if scores is not None:
        table = partial(exports.scoreboard_table, race_with_what_ifs, scores)
        downloads.button("Scoreboard CSV", f"{stem}-scoreboard.csv", lambda: exports.as_csv(table()), row)
