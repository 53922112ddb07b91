"""What surrounds every page: navigation, the shared controls, notices and the address bar."""

from typing import Any, NamedTuple, NoReturn

import streamlit as st

from dapviz.charts import assets
from dapviz.core import jit
from dapviz.core.scenario import Scenario
from dapviz.ui import controls, faults, sharing, sidebar, terms, text, warming
from dapviz.ui.session import channel, state, tab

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
        return (self.shows_scenario and self.name != HOME) or self.name == "lesson"


HOME = "explore"
# The pages that can do without compiled kernels, on a small scenario.
LIGHT = (HOME, "lesson", "step_through", "play", "prediction_error", "stability", "proofs")
SECTIONS = {
    "Start here": [
        Page(HOME, "Explore", "draw", shows_scenario=True),
        Page("lesson", "Lesson", "school", ()),
        Page("step_through", "Step through", "play_circle", shows_scenario=True),
        Page("play", "Play", "sports_esports", (sidebar.algorithm_picker, sidebar.for_play)),
        Page("practice", "Practice", "edit_note", ()),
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
    if not state.scratch().pop("in-shell", False):
        _navigation()
        st.rerun()


def stop() -> NoReturn:
    """End the page here."""
    raise faults.PageEnds


def go_to(page: str) -> None:
    """From a handler. The page changes once every action that is waiting has been applied."""
    state.scratch()["next page"] = page


def open_in(page: str, scenario: Scenario, story: str, **settings: Any) -> None:
    state.load(scenario, story, **settings)
    go_to(page)


def _edit_example() -> None:
    state.document().put_aside = None
    go_to(HOME)


def _story() -> None:
    own = state.document()
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="story"):
        st.markdown(own.story)
        if own.shows_example:
            controls.button("Back to my scenario", lambda: state.document().put_example_away(), icon=":material/undo:")
            controls.button("Edit it on Explore", _edit_example, icon=":material/draw:")
        else:
            controls.button("Back to the last scenario", state.undo, icon=":material/undo:", disabled=not own.past)


def _arrive_at(page: Page) -> None:
    if (wanted := state.scratch().get("next page", page.name)) != page.name:
        st.switch_page(path_of(wanted))
    with tab.changing() as own:
        own.scratch.pop("next page", None)
        if own.document.shows_example and not page.shows_examples:
            own.document.put_example_away()
            if page.name == HOME:
                state.notify("info", "This is your own scenario again. Redo brings the example here.")


def run() -> None:
    warming.prepare()
    current = _navigation()
    page = PAGES[current.title]
    st.set_page_config(page_title=f"{page.title} · dapviz")
    channel.take()
    _arrive_at(page)
    st.html(f"<style>{assets.read('app.css', package='dapviz.ui')}</style>")
    channel.answer(page.name)
    terms.explain()
    with st.sidebar, faults.caught():
        st.markdown("## dapviz")
        for control in page.controls:
            control()
        sharing.button()
        st.caption(sidebar.ABOUT)
    # Always there, so that a notice does not move the page's components and make them start afresh.
    with st.container(key="notices"), faults.caught():
        if page.name not in LIGHT or state.scenario().steps > jit.SMALL:
            warming.wait()
        for notice in channel.notices(page.name):
            text.notice(*notice)
        if page.shows_scenario:
            sharing.title_and_note()
        if page.shows_scenario and state.document().story:
            _story()
        sharing.dialog_if_open(page.shows_scenario)
    state.scratch()["in-shell"] = True
    try:
        with channel.drawing_page(), faults.caught():
            current.run()
    finally:
        warming.start()  # only now, because compiling would slow the first picture down
