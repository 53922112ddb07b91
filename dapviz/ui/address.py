"""The address bar holds the scenario and the view, so that a link or a reload brings them back."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.ui import components, keeping, state
from dapviz.ui.memory import memory, widget_value

SCENARIO, KEPT = "s", "kept"


def open_link(query: Mapping[str, Any]) -> None:
    """Once, as a session begins."""
    memory()["link-failed"] = False
    try:
        if token := query.get(SCENARIO):
            state.restore(link.decode(str(token)))
        elif name := query.get(KEPT):
            if (kept := keeping.find_snapshot(str(name))) is None:
                raise Refusal("its scenario was too large for a link, and the server no longer holds it. Open its file")
            state.restore(kept)
    except Refusal as error:
        memory()["link-failed"] = True
        state.notify("error", f"The link could not be opened: {error}.")


def token() -> str | None:
    """None if the scenario is too large for a link."""
    saved = state.saved()
    before, known = memory().get("link", (None, None))
    still_too_large = before and known is None and before.scenario.series_digest == saved.scenario.series_digest
    if saved != before and not (still_too_large and saved.scenario.steps > 10_000):
        known = link.encode(saved)
        memory()["link"] = (saved, known)
    return known


def _take_over() -> None:
    """The tab had a session before it was reloaded, or sent to another link."""
    own = state.session()
    own.notices = own.last_notices + own.notices  # the user did nothing, so what the link's opening said must stay
    if earlier := keeping.find_session(str(widget_value("address-bar").get("earlier"))):
        state.inherit(earlier, whole=memory().get("link-failed", False))


def _resume() -> None:
    """The page stayed open while its session was lost. What it last showed is newer than the link that opened it."""
    last = widget_value("address-bar").get("resume")
    if not last or last["into"] != state.session().secret:
        return
    state.start_afresh()
    if earlier := keeping.find_session(str(last["secret"])):
        state.inherit(earlier, whole=True)
    else:
        open_link(last["query"])
    memory()["resumed"] = last["secret"]


def show(page: str) -> None:
    """`page` is sent along because a change of page wipes the address."""
    own, query = state.session(), {}
    keeping.keep_session(own)
    if (saved := state.saved()) != Saved(WELCOME, {}):
        query = {SCENARIO: found} if (found := token()) else {KEPT: keeping.keep_snapshot(saved)}
    data = {"names": [SCENARIO, KEPT], "query": query, "page": page, "secret": own.secret, "cue": own.cue}
    with st.container(key="address"):
        components.mount("address", package="dapviz.ui")(
            key="address-bar",
            data=data | {"resumed": memory().get("resumed")},
            on_earlier_change=_take_over,
            on_resume_change=_resume,
            on_woken_change=lambda: None,
        )
