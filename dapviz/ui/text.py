"""Render text in the app. A user's text is escaped by `content.markup`, and never passes through Markdown."""

from typing import Any

import streamlit as st

from dapviz.content import markup
from dapviz.content.markup import Static, as_sentence, escape_underscores
from dapviz.content.parts import Heading, Html, Metric, Notice, NumberTable

__all__ = ["as_sentence", "escape_underscores", "heading", "metric", "notice", "show", "side_by_side"]


def notice(tone: Any, message: str) -> None:
    show(Notice(tone, message))


def heading(title: str, introduction: str) -> None:
    """Render the page's title and introduction."""
    with st.container(gap="xsmall", key="heading"):
        st.title(title, anchor=False)
        st.markdown(introduction)


def side_by_side(paragraphs: list[str]) -> None:
    """Render Markdown paragraphs in columns of equal width."""
    if paragraphs:
        for column, paragraph in zip(st.columns(len(paragraphs), gap="medium"), paragraphs, strict=True):
            column.markdown(paragraph)


def metric(statistic: Metric) -> None:
    """Render a labelled number, with its meaning as a caption."""
    st.metric(statistic.label, statistic.value)
    if statistic.meaning:
        st.caption(statistic.meaning)


def show(part: Static | None) -> None:
    """Render Markdown, a heading, a table, a notice, HTML or a row of metrics. An empty `part` renders nothing."""
    if not part:
        return
    if isinstance(part, str):
        st.markdown(part)
    elif isinstance(part, Heading):
        st.subheader(part.title, anchor=False)
        st.markdown(part.text)
    elif isinstance(part, NumberTable):
        st.dataframe(part.columns, hide_index=True, alt=part.alt)
    elif isinstance(part, Notice | Html):
        st.html(markup.render(part))
    else:
        for column, statistic in zip(st.columns(len(part), border=True), part, strict=True):
            with column:
                metric(statistic)
