"""The address bar holds the scenario and the view, so that a link or a reload brings them back."""

import streamlit as st

from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.ui import components, keeping, state

SCENARIO, KEPT = "s", "kept"


def open_link() -> None:
    """Once, as a session begins."""
    try:
        if token := st.query_params.get(SCENARIO):
            state.restore(link.decode(token))
        elif name := st.query_params.get(KEPT):
            if (kept := keeping.find(name)) is None:
                raise ValueError(
                    "its scenario was too large for a link, and the server no longer holds it. Open its file"
                )
            state.restore(kept.saved())
    except ValueError as error:
        st.session_state["link-failed"] = True
        state.notify("error", f"The link could not be opened: {error}.")


def token() -> str | None:
    """None if the scenario is too large for a link."""
    saved = state.saved()
    before, known = st.session_state.get("link", (None, None))
    still_too_large = before and known is None and before.scenario.series_digest == saved.scenario.series_digest
    if saved != before and not (still_too_large and saved.scenario.steps > 10_000):
        known = link.encode(saved)
        st.session_state["link"] = (saved, known)
    return known


def _take_over() -> None:
    """The tab had a session before it was reloaded, or sent to another link."""
    own = state.session()
    own.notices = own.last_notices + own.notices  # the user did nothing, so what the link's opening said must stay
    if earlier := keeping.find(keeping.public_name(str(st.session_state["address-bar"].get("earlier")))):
        state.inherit(earlier, whole=st.session_state.get("link-failed", False))


def show(page: str) -> None:
    """`page` is sent along because a change of page wipes the address."""
    own, query = state.session(), {}
    keeping.keep(own)
    if state.saved() != Saved(WELCOME, {}):
        query = {SCENARIO: found} if (found := token()) else {KEPT: keeping.public_name(own.secret)}
    data = {"names": [SCENARIO, KEPT], "query": query, "page": page, "secret": own.secret, "cue": own.cue}
    with st.container(key="address"):
        components.mount("address", package="dapviz.ui")(key="address-bar", data=data, on_earlier_change=_take_over)
