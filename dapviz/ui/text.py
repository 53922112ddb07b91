"""Text on the page. Whatever came from a user goes through HTML escaping here, and never through Markdown."""

from collections.abc import Callable, Iterable, Mapping
from html import escape

import streamlit as st

from dapviz.engine.description import Algorithm
from dapviz.teaching.glossary import TOPICS


def notice(tone: str, message: str) -> None:
    """`tone` is "info", "good", "warning" or "error"."""
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="dv-notice dv-{tone}" role="{role}">{escape(message)}</div>')


def as_sentence(error: Exception) -> str:
    message = str(error).rstrip(".")
    return (
        f"{message[:1].upper()}{message[1:]}."
        if message.startswith(("the ", "this ", "that ", "a "))
        else f"{message}."
    )


def as_markdown(plain: str) -> str:
    """For text that names an algorithm: a plug-in's name may hold underscores."""
    return plain.replace("_", r"\_")


def heading(title: str, introduction: str) -> None:
    with st.container(gap="xsmall", key="heading"):
        st.title(title, anchor=False)
        st.markdown(introduction)


def named(name: str, colour: str = "currentColor") -> str:
    return f'<span class="dv-swatch" style="background:{colour}"></span>{escape(name)}'


def shares(
    parts: Mapping[str, float], colour: str, figure: Callable[[float], str] | None = None, full: float = 0
) -> None:
    """A bar for each part of a sum, with its `figure`, or else its share. A full bar stands for `full` or more."""
    total, largest = sum(parts.values()), max(full, max(parts.values(), default=1))
    lines = (
        f"<span>{escape(name)}</span><b>{figure(part) if figure else f'{part / total:.0%}'}</b>"
        f'<i style="width:{max(0, part) / largest:.1%};background:{colour}"></i>'
        for name, part in parts.items()
    )
    st.html(f'<div class="dv-shares">{"".join(lines)}</div>')


def glossary() -> None:
    topics = (
        f"<h4>{escape(topic)}</h4>"
        + "".join(f"<p><b>{escape(term.name)}</b> {escape(term.meaning)}</p>" for term in terms)
        for topic, terms in TOPICS.items()
    )
    st.html(f'<div class="dv-glossary no-terms">{"".join(topics)}</div>')


def summaries(algorithms: Iterable[Algorithm]) -> None:
    lines = (
        f"<b>{named(algorithm.label, algorithm.colour)}</b> {escape(algorithm.summary)}" for algorithm in algorithms
    )
    st.html("<div>" + "".join(f"<p>{line}</p>" for line in lines) + "</div>")
