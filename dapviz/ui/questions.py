"""A reader's question or doubt, as a row of buttons that each show the counts they would lead to."""

import re
from collections.abc import Callable
from html import escape

import numpy as np
import streamlit as st

from dapviz import io, limits
from dapviz.content.document import Source
from dapviz.io import Choice, Floats, Question
from dapviz.ui import controls, jobs
from dapviz.wording import counted, lasting

PREVIEWED_BYTES = 1_000_000  # each choice reads the file again
BARS, FIRST_COUNTS = 40, 5


def requests_in(counts: Floats) -> str:
    return counted(float(f"{counts.sum():.12g}"), "request")


def size_of(counts: Floats) -> str:
    return f"{counted(len(counts), 'step')}, {requests_in(counts)}"


def buttons(name: str, source: Source, question: Question, answer: Callable[[dict[str, str]], None]) -> None:
    choices = [choice for choice in (question.taken, *question.choices) if choice]
    if not choices:
        return
    settings = [source.chosen | choice.options for choice in choices]
    previews = jobs.result(
        f"previews-{name}",
        (source, repr(settings)),
        lambda: [_preview(source, each) for each in settings],
        "Trying each way",
    )
    with st.container(horizontal=True, key=f"choices-{name}"):
        for number, choice in enumerate(choices):
            with st.container(border=True, width=236, gap="xsmall"):
                label = _label(choice, kept=choice is question.taken)
                controls.button(
                    label, answer, choice.options, width="stretch", wrap=True, key=f"choice-{name}-{number}"
                )
                if previews:
                    st.html(f'<div class="dv-outcome">{previews[number]}</div>')


def _label(choice: Choice, kept: bool) -> str:
    """A label is Markdown, so the file's own text, which stands in quotation marks, becomes a code span."""
    words = re.sub(r'"(.*)"', lambda text: "` " + text[1].replace("`", "'") + " `", choice.words)
    return f"Keep: {words}" if kept else words[0].upper() + words[1:]


def _preview(source: Source, settings: dict[str, str]) -> str:
    whole = len(source.data) <= PREVIEWED_BYTES
    data = source.data if whole else source.data[:PREVIEWED_BYTES].rpartition(b"\n")[0]
    try:
        found = io.read_bytes(data, source.name, io.ReadOptions(**settings), limits.APP_RECORD_STEPS)
    except io.ReadError as error:
        if error.question.choices:
            return "One more question follows."
        return escape(error.question.text) if whole else "The file is too large for a preview."
    counts = found.counts
    means = np.array([part.mean() for part in np.array_split(counts, min(BARS, len(counts)))])
    bars = "".join(f'<i style="height:{height:.0%}"></i>' for height in means / (means.max() or 1))
    first = ", ".join(f"{count:.7g}" for count in counts[:FIRST_COUNTS]) + (", …" if len(counts) > FIRST_COUNTS else "")
    size = size_of(counts) + ("" if whole else " in the first megabyte")
    when = (
        f"<small>{lasting(found.step_seconds)} each, from {found.start}</small>"
        if found.step_seconds and found.start
        else ""
    )
    return f'<div class="dv-bars" aria-hidden="true">{bars}</div>{size}<small>{first}</small>{when}'
