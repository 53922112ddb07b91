"""The address bar holds the scenario and the view, so that a link or a reload brings them back."""

import copy
import secrets
import threading
from collections import OrderedDict

import streamlit as st

from dapviz.io import link
from dapviz.io.scenario_file import Saved
from dapviz.ui import components, state

SCENARIO, KEPT = "s", "kept"
MOST_KEPT = 64

# Scenarios too large for a link, under names that cannot be guessed, so that a reload does not lose them.
_kept: OrderedDict[str, Saved] = OrderedDict()
_lock = threading.Lock()


def open_link() -> None:
    """Once, as a session begins."""
    try:
        if token := st.query_params.get(SCENARIO):
            state.restore(link.decode(token))
        elif name := st.query_params.get(KEPT):
            if (found := _kept.get(name)) is None:
                raise ValueError(
                    "its scenario was too large for a link, and the server no longer holds it. Open its file"
                )
            state.restore(copy.deepcopy(found))
    except ValueError as error:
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


def _keep() -> str:
    name = st.session_state.setdefault("kept", secrets.token_urlsafe(16))
    with _lock:
        _kept[name] = state.saved()
        _kept.move_to_end(name)
        if len(_kept) > MOST_KEPT:
            _kept.popitem(last=False)
    return name


def show(page: str) -> None:
    """`page` is sent along because a change of page wipes the address."""
    query = {}
    if state.saved() != Saved(state.Session().scenario, {}):
        query = {SCENARIO: found} if (found := token()) else {KEPT: _keep()}
    with st.container(key="address"):
        components.mount("address")(key="address-bar", data={"names": [SCENARIO, KEPT], "query": query, "page": page})
