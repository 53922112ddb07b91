"""Text on the page. Whatever came from a user goes through HTML escaping here, and never through Markdown."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from dapviz.algorithms.description import Algorithm


def notice(tone: str, message: str) -> None:
    """`tone` is "info", "good", "warning" or "error"."""
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="dv-notice dv-{tone}" role="{role}">{escape(message)}</div>')


def as_sentence(error: Exception) -> str:
    message = str(error).rstrip(".")
    return f"{message[:1].upper()}{message[1:]}." if message.startswith(("the ", "this ", "that ")) else f"{message}."


def heading(title: str, introduction: str) -> None:
    with st.container(gap="xsmall", key="heading"):
        st.title(title, anchor=False)
        st.markdown(introduction)


def named(name: str, colour: str = "currentColor") -> str:
    return f'<span class="dv-swatch" style="background:{colour}"></span>{escape(name)}'


def summaries(algorithms: Iterable[Algorithm]) -> None:
    lines = (
        f"<b>{named(algorithm.name, algorithm.colour)}</b> {escape(algorithm.summary)}" for algorithm in algorithms
    )
    st.html("<div>" + "".join(f"<p>{line}</p>" for line in lines) + "</div>")
