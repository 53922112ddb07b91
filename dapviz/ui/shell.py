"""What surrounds every page: navigation, the shared controls, notices and the address bar."""

from typing import Any, NamedTuple

import streamlit as st

from dapviz.charts import assets
from dapviz.core import jit
from dapviz.core.scenario import Scenario
from dapviz.ui import address, sharing, sidebar, state, text, warming
from dapviz.ui.memory import memory

ALL_CONTROLS = (sidebar.algorithm_picker, sidebar.d_field, sidebar.for_chosen)


class Page(NamedTuple):
    name: str  # of its file and in its URL, which must not change
    title: str
    icon: str
    controls: tuple = ALL_CONTROLS
    shows_scenario: bool = False

    @property
    def shows_examples(self) -> bool:
        """An example stays for the pages that look into a scenario, and leaves where the user makes their own."""
        return self.shows_scenario and self.name != HOME


HOME = "explore"
# The pages that can do without compiled kernels, on a small scenario.
LIGHT = (HOME, "lesson", "step_through", "play", "prediction_error", "stability", "proofs")
SECTIONS = {
    "Start here": [
        Page(HOME, "Explore", "draw", shows_scenario=True),
        Page("lesson", "Lesson", "school", ()),
        Page("step_through", "Step through", "play_circle", shows_scenario=True),
        Page("play", "Play", "sports_esports", (sidebar.algorithm_picker, sidebar.for_play)),
    ],
    "Understand": [
        Page("prediction_error", "Prediction error", "difference", (sidebar.d_field,), shows_scenario=True),
        Page("stability", "Stability", "balance", (sidebar.d_field,), shows_scenario=True),
        Page("proofs", "Proofs", "link", (sidebar.d_field, sidebar.for_proofs), shows_scenario=True),
        Page("failure_cases", "Failure cases", "report", ()),
    ],
    "Research": [
        Page("experiments", "Experiments", "science", ()),
        Page("search", "Search", "troubleshoot", (sidebar.d_field, sidebar.for_search)),
        Page("learn", "Learn a prediction", "model_training"),
        Page("your_data", "Your data", "upload_file", ()),
    ],
}
PAGES = {page.title: page for pages in SECTIONS.values() for page in pages}


def path_of(name: str) -> str:
    return f"pages/{name}.py"


def _navigation() -> st.Page:
    def listed(page: Page, **options: Any) -> st.Page:
        return st.Page(path_of(page.name), title=page.title, icon=f":material/{page.icon}:", **options)

    home, *others = SECTIONS["Start here"]
    sections = {section: list(map(listed, pages)) for section, pages in SECTIONS.items()}
    # The home page answers both at / and, like every other page, under the name of its file.
    sections["Start here"] = [
        listed(home, default=True, url_path="home"),
        *map(listed, others),
        listed(home, visibility="hidden"),
    ]
    # An icon of our own: Streamlit would fetch the page's Material icon from the internet.
    st.set_page_config(layout="wide", page_icon=assets.read("icon.svg", package="dapviz.ui"))
    return st.navigation(sections, position="top")


def enter() -> None:
    """Every page calls this first. On a cold server a deep link runs its page without app.py."""
    if not memory().pop("in-shell", False):
        _navigation()
        st.rerun()


def open_in(page: str, scenario: Scenario, story: str, **settings: Any) -> None:
    state.load(scenario, story, **settings)
    st.switch_page(path_of(page))


def _edit_example() -> None:
    state.keep_example()
    st.switch_page(path_of(HOME))


def _story() -> None:
    own = state.session()
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="story"):
        st.markdown(own.story)
        if state.shows_example():
            st.button("Back to my scenario", icon=":material/undo:", on_click=state.put_example_away)
            st.button("Edit it on Explore", icon=":material/draw:", on_click=_edit_example)
        else:
            st.button("Back to the last scenario", icon=":material/undo:", on_click=state.undo, disabled=not own.past)


def run() -> None:
    warming.prepare()
    current = _navigation()
    page = PAGES[current.title]
    st.set_page_config(page_title=f"{page.title} · dapviz")
    if "began" not in memory():
        memory()["began"] = True
        address.open_link(st.query_params)
    if state.shows_example() and not page.shows_examples:
        state.put_example_away()
        if page.name == HOME:
            state.notify("info", "This is your own scenario again. Redo brings the example here.")
    st.html(f"<style>{assets.read('app.css', package='dapviz.ui')}</style>")
    address.show(page.name)
    with st.sidebar:
        st.markdown("## dapviz")
        for control in page.controls:
            control()
        sharing.button()
        st.caption(sidebar.ABOUT)
    # Always there, so that a notice does not move the page's components and make them start afresh.
    with st.container(key="notices"):
        if page.name not in LIGHT or state.scenario().steps > jit.SMALL:
            warming.wait()
        for notice in state.take_notices():
            text.notice(*notice)
        if page.shows_scenario and state.session().story:
            _story()
        sharing.dialog_if_open(page.shows_scenario)
    memory()["in-shell"] = True
    try:
        current.run()
    finally:
        warming.start()  # only now, because compiling would slow the first picture down
