"""A stroke that is still under way. It is drawn, and never kept: only its end is an action."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dapviz.ui import faults
from dapviz.ui.session import channel, state, tab
from dapviz.ui.session.tab import Action


def under_way(key: str) -> Action | None:
    """The preview that a component last sent, unless its stroke has ended since."""
    edit = (tab.widget_value(key) or {}).get("preview")
    return edit if edit and edit["after"] == state.document().taken else None


def send(subject: str, content: dict[str, Any] | None) -> None:
    """To the timeline, from outside its own place on the page."""
    data = {"subject": subject, "content": content}
    channel.component("relay")(key=f"relay-{subject}", data=data, on_preview_change=lambda: None)


def relay(draw: Callable[[Action], dict[str, Any]], afterwards: Callable[[Action | None], None]) -> None:
    """Serve the page's `relayed` timeline, without running the rest of the page for each preview.

    `draw` gives the timeline's new data. `afterwards` is for work that must not hold that up.
    """
    page_is_drawn = False

    @st.fragment
    def answer() -> None:
        # The browser sends what happens in one instant as one message, and with a preview in it only this part runs.
        if page_is_drawn and channel.has_news():
            st.rerun()
        edit = under_way("relay-preview")
        with faults.caught():
            send("preview", draw(edit) | {"previewed": edit["id"]} if edit else None)
            afterwards(edit)

    with st.container(key="relay-spot"):
        answer()
    page_is_drawn = True
