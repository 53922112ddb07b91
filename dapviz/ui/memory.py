"""The only way to Streamlit's session state, by which no callback can be cut short.

When a newer message from the browser is waiting, Streamlit ends the running script at its next read or write of
`st.session_state`. A callback that ends so is not called again, and the user's stroke or click is lost. `to_dict` is
the one access that lets it run on. `runner.fastReruns` is off, so no second script of the tab runs meanwhile.
"""

import threading
from typing import Any

import streamlit as st

_script_thread = threading.local()  # each serves one tab alone


def memory() -> dict[str, Any]:
    """What this tab keeps from one run of the script to the next."""
    if not hasattr(_script_thread, "memory"):
        if "memory" not in st.session_state.to_dict():
            st.session_state["memory"] = {}
        _script_thread.memory = st.session_state.to_dict()["memory"]
    return _script_thread.memory


def widget_value(key: str, default: Any = None) -> Any:
    return st.session_state.to_dict().get(key, default)
