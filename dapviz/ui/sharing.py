"""The dialog that hands out the link and the downloads."""

from collections.abc import Callable
from functools import cache

import streamlit as st

from dapviz import limits
from dapviz.charts import player
from dapviz.sharing import exports, scenario_file
from dapviz.ui import components, controls, results, text
from dapviz.ui.session import address, state

MOST_STEPS_SHOWN = 2_000


def download(label: str, name: str, make: Callable[[], str], disabled: bool = False) -> None:
    """`make` runs only on a click, and on another thread, where there is no session to read."""
    st.download_button(label, make, name, on_click="ignore", icon=":material/download:", disabled=disabled)


def _set_open(is_open: bool) -> None:
    """Kept in the session, or the next rerun, such as the player's report of its step, would close the dialog."""
    state.scratch()["sharing"] = is_open


def button() -> None:
    controls.button("Share and download", _set_open, True, icon=":material/share:", width="stretch")


def dialog_if_open(page_shows_scenario: bool) -> None:
    if not state.scratch().get("sharing"):
        return
    # Filled from outside: a button made inside a dialog waits for the running script, so it could not stop a job.
    inside = []
    dialog = st.dialog("Share and download", width="medium", on_dismiss=lambda: _set_open(False))
    dialog(lambda: inside.append(st.container()))()
    with inside[0]:
        _offers(page_shows_scenario)


def _offers(page_shows_scenario: bool) -> None:
    saved, step, focus = state.saved(), state.step(), state.focus()
    if token := address.token():
        st.markdown(
            "This link holds the page, the numbers, "
            "the algorithms, the player's step and your what-ifs. So does the address bar."
        )
        st.code(f"{st.context.url or ''}?{address.SCENARIO}={token}", language=None)
    else:
        limit = f"{limits.LINK_CHARACTERS:,} characters"
        text.notice("warning", f"This scenario is too large for a link ({limit}). Share the scenario file instead.")
    if not page_shows_scenario:
        text.notice("info", "The downloads are of your scenario, which is on Explore, and not of this page's picture.")
    download("Scenario file", "scenario.dapviz.json", lambda: scenario_file.dumps(saved))
    st.caption("It holds the same as the link. Open it on the Your data page, or with `dapviz run`.")

    race = results.race(saved.scenario, state.algorithms(), "race-to-share")
    if race is None:
        return
    forks, clock = state.forks(), state.clock()
    nothing_to_play = not race.runs or not len(saved.scenario.arrivals)

    snippet = cache(lambda: exports.python_snippet(race, step, forks))
    buttons = st.container(horizontal=True)
    with buttons:
        download(
            "Player as one HTML file",
            "dapviz-player.html",
            lambda: player.standalone(race, step, focus, forks, clock=clock),
            nothing_to_play,
        )
        download("Traces CSV", "traces.csv", lambda: exports.as_csv(exports.traces_table(race)), nothing_to_play)
        download("Python snippet", "dapviz_view.py", snippet)
    if saved.scenario.steps <= MOST_STEPS_SHOWN:
        with st.expander("Show the Python snippet"):
            st.code(snippet(), height=300)
    st.caption("Timelines have SVG and PNG buttons under them. Other charts have a camera button at their top right.")
    controls.choice("The camera saves as", "picture_format", components.PICTURE_FORMATS, segments=True)
    # Last, because only the scoreboard waits for η.
    if (scores := results.scored(race, results.eta(saved.scenario, "eta-to-share"), "scores-to-share")) is not None:
        with buttons:
            download("Scoreboard CSV", "scoreboard.csv", lambda: exports.as_csv(exports.scoreboard_table(race, scores)))
