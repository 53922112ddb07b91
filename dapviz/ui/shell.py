"""The frame around every page of the app: navigation, the sidebar, notices and the address bar."""

from functools import partial
from typing import Any, NoReturn

import streamlit as st

from dapviz.charts import assets
from dapviz.content import pages, toolbar
from dapviz.content.changes import go_to_page, open_scenario
from dapviz.content.pages import HOME, Page
from dapviz.core import jit
from dapviz.core.scenario import Scenario
from dapviz.sharing.scenario_file import View
from dapviz.ui import controls, faults, plugins, server, sharing, sidebar, terms, text, warming
from dapviz.ui.session import channel, state, tab

# On a small scenario, these pages are fast enough before the kernels have been compiled.
PAGES_WITHOUT_COMPILING = (HOME, "lesson", "step_through", "play", "prediction_error", "stability", "proofs")
# Streamlit keeps an emptied sidebar until the run after next. On a phone it holds the links to the pages.
WITHOUT_SIDEBAR = (
    '@media (width > 768px) { [data-testid="stSidebar"], [data-testid="stExpandSidebarButton"] { display: none; } }'
)
BY_TITLE = {page.title: page for page in pages.PAGES.values()}


def path_of(name: str) -> str:
    return f"pages/{name}.py"


def _navigation() -> st.Page:
    """Register the pages with Streamlit, show the navigation bar, and return the page that the URL selects."""

    def streamlit_page(page: Page, **options: Any) -> st.Page:
        return st.Page(path_of(page.name), title=page.title, **options)

    home, *others = pages.MAIN
    sections = {
        # The home page answers both at / and, like every other page, under the name of its file.
        "": [
            streamlit_page(home, default=True, url_path="home"),
            *map(streamlit_page, others),
            streamlit_page(home, visibility="hidden"),
        ],
        "More": [streamlit_page(page, icon=f":material/{page.icon}:") for page in pages.MORE],
    }
    # An icon of our own: Streamlit would fetch the page's Material icon from the internet.
    st.set_page_config(layout="wide", page_icon=assets.read("icon.svg", package="dapviz.ui"))
    return st.navigation(sections, position="top")


def enter() -> None:
    """Make sure that the page runs inside `run`. Every page calls this function first.

    On a server that has just started, Streamlit runs a linked page directly, without app.py.
    """
    is_called_by_run = state.notes().pop("in-shell", False)
    if not is_called_by_run:  # Register the pages, so that the rerun starts from app.py.
        _navigation()
        st.rerun()


def stop() -> NoReturn:
    """End the page here, while still drawing the frame around it."""
    raise faults.PageEnds


def go_to(page: str, new: View | None = None) -> None:
    """Go to a page and apply the settings in `new`. Call this from an action's handler."""
    state.act(partial(go_to_page, page=page, new=new))


def open_in(page: str, scenario: Scenario, story: str, view: View | None = None, is_example: bool = False) -> None:
    """Open a scenario on a page, introduced by `story`. Call this from an action's handler."""
    state.act(partial(open_scenario, scenario=scenario, story=story, new=view, page=page, is_example=is_example))


def _show_story() -> None:
    if banner := toolbar.story_banner(state.document()):
        with st.container(border=True, horizontal=True, vertical_alignment="center", key="story"):
            st.markdown(banner.text)
            for button in banner.buttons:
                controls.action_button(button)


def _arrive_at(page: Page) -> None:
    """Record that `page` is shown. If an action asked for another page, switch to that page instead."""
    next_page = tab.current().requested_page
    if next_page not in ("", page.name):
        st.switch_page(path_of(next_page))
    with tab.changing() as current:
        current.arrive_at(page.name)


def run() -> None:
    """Run the app once: apply the user's actions, and then draw the frame and the selected page."""
    warming.prepare()
    current = _navigation()
    page = BY_TITLE[current.title]
    st.set_page_config(page_title=f"{page.title} · dapviz")
    channel.receive()
    _arrive_at(page)
    styles = assets.read("common/page.css", "common/explore.css") + assets.read("app.css", package="dapviz.ui")
    has_sidebar = page.has_sidebar and page.name != HOME  # Explore has the same controls in its Settings panel
    st.html(f"<style>{styles}{'' if has_sidebar else WITHOUT_SIDEBAR}</style>")
    channel.answer(page.name)
    terms.mount_glossary()
    plugins.rerun_on_save(server.page_and_base()[1])
    if has_sidebar:
        with st.sidebar, faults.showing_errors():
            sidebar.show(page)
    with st.container(key="share", width="content"):
        sharing.button()
    # The container always exists, because a new element above the page's components would make them restart.
    with st.container(key="notices"), faults.showing_errors():
        # Wait for numba to compile the kernels, unless the page and its scenario are light enough for plain Python.
        if page.name not in PAGES_WITHOUT_COMPILING or state.scenario().steps > jit.MAX_INTERPRETED_STEPS:
            warming.wait()
        plugins.report()
        for notice in channel.notices(page.name):
            text.notice(*notice)
        if page.shows_scenario:
            sharing.title_and_note()
            _show_story()
        sharing.dialog_if_open(page.shows_scenario)
    state.notes()["in-shell"] = True  # tells `enter`, which the page calls first, that the frame has been drawn
    try:
        with channel.drawing_page(), faults.showing_errors():
            current.run()
        st.container(key="about").caption("{} [{}]({}).".format(pages.ABOUT, *pages.PAPER))
    finally:
        warming.start()  # start compiling only now, because that would delay the first picture
