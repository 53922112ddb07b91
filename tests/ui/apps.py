"""The app without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from dapviz.content.document import Document
from dapviz.content.pages import PAGES
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.ui import shell
from dapviz.ui.session.tab import Tab

ROOT = Path(__file__).parents[2]
NAMES = list(PAGES)
QUICK = {"sweep.length": 20, "sweep.runs": 1, "sweep.rates": 2, "learn.samples": 1}


def opened(page, scenario=WELCOME, whole_view=None, **view):
    """A `whole_view` may have more settings than a link can."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    app.query_params["s"] = link.encode(Saved(scenario, view))
    if whole_view:
        app.session_state["tab"] = Tab(document=Document(scenario, whole_view), has_started=True)
    return (app if page == shell.HOME else app.switch_page(shell.path_of(page))).run()


def document_of(app):
    return app.session_state["tab"].document


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return document_of(app).scenario


def html_of(app):
    return " ".join(element.proto.body for element in app.get("html"))


def words_of(app):
    return " ".join([html_of(app), *(each.value for each in (*app.markdown, *app.caption, *app.subheader))])
