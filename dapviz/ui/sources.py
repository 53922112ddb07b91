"""The inputs of the Your data page: an uploaded file or pasted text, how it was read, and the options for reading it.

A source has a *role*, which is "arrivals" for the record and "prediction" for a prediction of the record.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dapviz import io, limits
from dapviz.charts import assets
from dapviz.content.document import Source
from dapviz.io import OPTION_VALUE_DESCRIPTIONS, ReadError, Reading, ReadOptions
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.ui import controls, jobs, questions, shell, text
from dapviz.ui.session import state
from dapviz.wording import format_duration

PASTED = "The pasted text"
UPLOAD_HELP = (
    "If yours is too large, keep only its times and counts, or take its first lines with `head`. "
    f"Split a capture with `tcpdump -r FILE -C {limits.FILE_BYTES // 10**6 - 1} -w part`."
)
OPTION_LABELS = {
    "sheet": "Sheet",
    "flow": "Flow",
    "kind": "A row holds",
    "column": "Column of counts",
    "time_column": "Column of times",
    "series": "Series, or kind of line",
    "time_unit": "Unit of times",
    "missing": "Empty counts",
    "decimal": "Decimal mark",
    "date_order": "Order of dates",
    "encoding": "Encoding",
}
STEP_NOTE_PREFIXES = ("No step width was given", "Counted ", "The times are uneven, so", "Filled ")
OPTION_WIDTHS = {"flow": 420, "kind": 250, "series": 250}

SetOptions = Callable[[dict[str, Any] | None], None]  # A callback that sets some read options, or resets all for None.


def load(role: str, name: str, data: bytes, on_change: Callable[[], None]) -> None:
    """Store the contents of the file `name` as the user's "arrivals" or "prediction" (`role`), and call `on_change`.

    A saved scenario file is not stored in this way. It replaces the user's scenario, and opens on the home page.
    """
    if not scenario_file.is_scenario(data):
        state.document().sources[role] = Source(name, data)
        on_change()
        return
    try:
        saved = scenario_file.loads(data, limits.APP_STEPS)
    except Refusal as error:
        state.notify("error", f"{name} could not be opened: {error}. Your scenario is as it was.")
        return
    state.restore(saved, "The scenario from your file.")
    shell.go_to(shell.HOME)


def show_inputs(role: str, on_change: Callable[[], None] = lambda: None) -> None:
    """Show the fields to upload or paste the "arrivals" or the "prediction" (`role`).

    `on_change` is called when a new file or text is loaded.
    """

    def on_paste(pasted: str) -> None:
        if pasted.strip():
            load(role, PASTED, pasted.encode(), on_change)

    source = state.document().sources.get(role)
    # Pasted text stays in its field, so that the user can correct it.
    pasted_text = source.data.decode(errors="replace") if source and source.name == PASTED else ""
    left, right = st.columns([3, 2])
    with left:
        on_upload = partial(load, role, on_change=on_change)
        controls.upload(f"A file with the {role}", f"upload-{role}", on_upload, help=UPLOAD_HELP)
    with right:
        label = "Or paste, and press Ctrl+Enter"
        controls.bind_widget(
            st.text_area, label, f"paste-{role}", pasted_text, on_paste, height=68, placeholder="3 0 1 4"
        )


def read(role: str, on_change: Callable[[], None] = lambda: None) -> Reading | None:
    """Parse the user's file of "arrivals" or "prediction" (`role`), and show what was assumed, with ways to change it.

    Return None if there is no such file or it cannot be read. `on_change` is called when the user changes an option.
    """
    if (source := state.document().sources.get(role)) is None:
        return None
    options = ReadOptions(**source.options)

    def try_reading() -> Reading | ReadError:
        try:
            return io.read_bytes(source.data, source.name, options, limits.APP_RECORD_STEPS)
        except ReadError as error:
            return error

    def set_options(changes: dict[str, Any] | None) -> None:
        """Apply `changes` to the source's read options, or reset all the options if `changes` is None."""
        if changes is None:
            source.options = {}
        elif "sheet" in changes:  # Another sheet has other columns, so the earlier options no longer apply.
            source.options = dict(changes)
        else:
            source.options = source.options | changes
        on_change()

    outcome = jobs.result(f"read-{role}", (source, options), try_reading, "Reading the file")
    if outcome is None:
        return None
    st.html(f"<style>{assets.read('sources.css', package='dapviz.ui')}</style>")
    _show_outcome(role, source, outcome, set_options)
    _show_options(role, source, outcome, set_options)
    return outcome if isinstance(outcome, Reading) else None


def _show_outcome(role: str, source: Source, outcome: Reading | ReadError, set_options: SetOptions) -> None:
    """Show the result of parsing a user's file: a summary with any doubts, a question to answer, or an error."""
    if isinstance(outcome, Reading):
        page_chooses_step = role == "arrivals" and not source.options.get("step")
        text.notice("info", f"{source.name}: {_summary(outcome, page_chooses_step)}")
        for index, doubt in enumerate(outcome.doubts):
            text.notice("warning", f"Please check: {doubt.text}")
            questions.show_choices(f"{role}-{index}", source, doubt, set_options)
    elif outcome.question.choices:
        text.notice("warning", f"{source.name}: {outcome.question.text} Choose how to read it.")
        questions.show_choices(f"{role}-0", source, outcome.question, set_options)
    else:
        text.notice("error", f"{source.name}: {outcome} Your scenario is as it was.")


def _show_options(role: str, source: Source, outcome: Reading | ReadError, set_options: SetOptions) -> None:
    """Show an expander with the read options and the file's first rows.

    It is open after an error that offers no choices, and after the user has changed an option of this source.
    """
    has_failed = isinstance(outcome, ReadError) and not outcome.question.choices
    is_in_use = state.notes().get(f"options-in-use-{role}") == id(source)
    with st.expander("See the rows, or set the column, step width and other options", expanded=has_failed or is_in_use):
        _show_option_fields(role, source, outcome, set_options)
        if outcome.preview is not None and not outcome.preview.empty:
            # st.dataframe is avoided, because its CSV download would pass the file's text to a spreadsheet as formulas.
            rows = outcome.preview.rename_axis(index=None, columns=outcome.preview.index.name)
            st.html(f'<div class="dv-preview dv-rows">{rows.to_html(border=0, max_cols=30, escape=True)}</div>')


def _summary(reading: Reading, page_chooses_step: bool) -> str:
    """Summarise a reading: its size, followed by the reader's notes.

    If the page derives its own step width from the requests' times, the reader's notes about steps are left out,
    because they would contradict the page.
    """
    if reading.events is None or not page_chooses_step:
        return f"{questions.format_size(reading.counts)}. {' '.join(reading.routine_notes)}"
    notes = [note for note in reading.routine_notes if not note.startswith(STEP_NOTE_PREFIXES)]
    duration = format_duration(reading.events.offsets[-1] / 1e9)  # The last request's time, in nanoseconds.
    return f"{questions.format_requests(reading.counts)} over {duration}. {' '.join(notes)}"


def _show_option_fields(role: str, source: Source, outcome: Reading | ReadError, set_options: SetOptions) -> None:
    """Show a menu for each read option that the file has choices for, and a field for the step width."""
    used_options = vars(outcome.used) if isinstance(outcome, Reading) else {}

    def set_option(option: str, value: Any) -> None:
        state.notes()[f"options-in-use-{role}"] = id(source)  # This keeps the expander open.
        set_options({option: value or None})

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for option, label in OPTION_LABELS.items():
            if choices := outcome.choices.get(option):
                value = used_options.get(option) or source.options.get(option)
                value_labels = OPTION_VALUE_DESCRIPTIONS.get(option, {})
                controls.bind_widget(
                    st.selectbox,
                    label,
                    f"{role}-{option}",
                    value if value in choices else None,
                    partial(set_option, option),
                    options=choices,
                    format_func=lambda choice, labels=value_labels: labels.get(choice, choice),
                    width=OPTION_WIDTHS.get(option, 190),
                )
        controls.bind_widget(
            st.text_input,
            "Step width",
            f"{role}-step",
            source.options.get("step") or "",
            partial(set_option, "step"),
            placeholder=str(used_options.get("step") or "such as 10ms"),
            width=130,
        )
        if source.options:
            controls.button("Guess again", set_options, None, key=f"guess-{role}")
