"""The app without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.ui import shell

ROOT = Path(__file__).parents[2]
NAMES = [page.name for page in shell.PAGES.values()]
QUICK = {"sweep.length": 20, "sweep.runs": 1, "sweep.rates": 2, "learn.samples": 1}


def opened(page, scenario=WELCOME, **view):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    app.query_params["s"] = link.encode(Saved(scenario, view))
    return (app if page == shell.HOME else app.switch_page(shell.path_of(page))).run()


def document_of(app):
    return app.session_state["tab"].document


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return document_of(app).scenario


def html_of(app):
    return " ".join(element.proto.body for element in app.get("html"))
