"""The file reader's questions, shown as a row of buttons that each preview the counts that they would give."""

import re
from collections.abc import Callable
from html import escape

import numpy as np
import streamlit as st

from dapviz import io, limits
from dapviz.content.document import Source
from dapviz.io import Floats, Question, ReadChoice
from dapviz.ui import controls, jobs
from dapviz.wording import format_count, format_duration

PREVIEWED_BYTES = 1_000_000  # Each preview reads the file again, so only its beginning is used.
PREVIEW_BARS = 40
PREVIEW_COUNTS = 5


def format_requests(counts: Floats) -> str:
    return format_count(float(f"{counts.sum():.12g}"), "request")


def format_size(counts: Floats) -> str:
    return f"{format_count(len(counts), 'step')}, {format_requests(counts)}"


def show_choices(key: str, source: Source, question: Question, on_choose: Callable[[dict[str, str]], None]) -> None:
    """Show a button with a preview for each way of reading `source` that `question` offers.

    A click calls `on_choose` with that choice's read options. `key` distinguishes the questions on one page.
    """
    # `taken` is the choice that the reader has already assumed, or None if the reader could not go on.
    choices = [choice for choice in (question.taken, *question.choices) if choice]
    if not choices:
        return
    option_sets = [source.options | choice.options for choice in choices]
    previews = jobs.result(
        f"previews-{key}",
        (source, repr(option_sets)),
        lambda: [_preview(source, options) for options in option_sets],
        "Trying each way",
    )
    with st.container(horizontal=True, key=f"choices-{key}"):
        for index, choice in enumerate(choices):
            with st.container(border=True, width=236, gap="xsmall"):
                label = _button_label(choice, is_current=choice is question.taken)
                controls.button(
                    label, on_choose, choice.options, width="stretch", wrap=True, key=f"choice-{key}-{index}"
                )
                if previews:
                    st.html(f'<div class="dv-outcome">{previews[index]}</div>')


def _button_label(choice: ReadChoice, is_current: bool) -> str:
    """Return the Markdown label of a choice's button.

    Text in quotation marks comes from the user's file, so it is put in a code span, where it cannot act as Markdown.
    """
    label = re.sub(r'"(.*)"', lambda match: "` " + match[1].replace("`", "'") + " `", choice.words)
    return f"Keep: {label}" if is_current else label[0].upper() + label[1:]


def _preview(source: Source, options: dict[str, str]) -> str:
    """Read the beginning of `source` with `options`, and return HTML that summarises the counts or the error."""
    is_whole_file = len(source.data) <= PREVIEWED_BYTES
    data = source.data if is_whole_file else source.data[:PREVIEWED_BYTES].rpartition(b"\n")[0]
    try:
        reading = io.read_bytes(data, source.name, io.ReadOptions(**options), limits.APP_RECORD_STEPS)
    except io.ReadError as error:
        if error.question.choices:
            return "One more question follows."
        return escape(error.question.text) if is_whole_file else "The file is too large for a preview."

    counts = reading.counts
    size = format_size(counts) + ("" if is_whole_file else " in the first megabyte")
    first_counts = ", ".join(f"{count:.7g}" for count in counts[:PREVIEW_COUNTS])
    if len(counts) > PREVIEW_COUNTS:
        first_counts += ", …"
    html = f"{_bar_chart(counts)}{size}<small>{first_counts}</small>"
    if reading.step_seconds and reading.start:
        html += f"<small>{format_duration(reading.step_seconds)} each, from {reading.start}</small>"
    return html


def _bar_chart(counts: Floats) -> str:
    """Return the HTML of a miniature bar chart of `counts`, averaged into at most `PREVIEW_BARS` bars."""
    means = np.array([group.mean() for group in np.array_split(counts, min(PREVIEW_BARS, len(counts)))])
    bars = "".join(f'<i style="height:{height:.0%}"></i>' for height in means / (means.max() or 1))
    return f'<div class="dv-bars" aria-hidden="true">{bars}</div>'
