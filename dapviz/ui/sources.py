"""Taking in a file or pasted text, showing how it was read, and letting the user read it otherwise."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dapviz import io, limits
from dapviz.charts import assets
from dapviz.content.document import Source
from dapviz.io import VALUE_WORDS, ReadError, Reading, ReadOptions
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.ui import controls, jobs, questions, shell, text
from dapviz.ui.session import state
from dapviz.wording import lasting

PASTED = "The pasted text"
IF_TOO_LARGE = (
    "If yours is too large, keep only its times and counts, or take its first lines with `head`. "
    f"Split a capture with `tcpdump -r FILE -C {limits.FILE_BYTES // 10**6 - 1} -w part`."
)
OPTIONS = {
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
ABOUT_STEPS = ("No step width was given", "Counted ", "The times are uneven, so", "Filled ")
WIDTHS = {"flow": 420, "kind": 250, "series": 250}

Answer = Callable[[dict[str, Any] | None], None]  # sets some options; None drops them all


def take(role: str, name: str, data: bytes, then: Callable[[], None]) -> None:
    if not scenario_file.is_scenario(data):
        state.document().sources[role] = Source(name, data)
        then()
        return
    try:
        kept = scenario_file.loads(data, limits.APP_STEPS)
    except Refusal as error:
        state.notify("error", f"{name} could not be opened: {error}. Your scenario is as it was.")
        return
    state.restore(kept, "The scenario from your file.")
    shell.go_to(shell.HOME)


def intake(role: str, then: Callable[[], None] = lambda: None) -> None:
    def pasted(typed: str) -> None:
        if typed.strip():
            take(role, PASTED, typed.encode(), then)

    source = state.document().sources.get(role)
    # Pasted text stays in its field, to be mended.
    text_so_far = source.data.decode(errors="replace") if source and source.name == PASTED else ""
    left, right = st.columns([3, 2])
    with left:
        controls.upload(f"A file with the {role}", f"upload-{role}", partial(take, role, then=then), help=IF_TOO_LARGE)
    with right:
        label = "Or paste, and press Ctrl+Enter"
        controls.bound(st.text_area, label, f"paste-{role}", text_so_far, pasted, height=68, placeholder="3 0 1 4")


def read(role: str, then: Callable[[], None] = lambda: None) -> Reading | None:
    """The source of this role, with what was assumed and the means to change it. `then` follows a change."""
    if (source := state.document().sources.get(role)) is None:
        return None
    options = ReadOptions(**source.chosen)

    def attempt() -> Reading | ReadError:
        try:
            return io.read_bytes(source.data, source.name, options, limits.APP_RECORD_STEPS)
        except ReadError as error:
            return error

    def answer(settings: dict[str, Any] | None) -> None:
        # Another sheet has other columns.
        source.chosen = {} if settings is None else ({} if "sheet" in settings else source.chosen) | settings
        then()

    found = jobs.result(f"read-{role}", (source, options), attempt, "Reading the file")
    if found is None:
        return None
    st.html(f"<style>{assets.read('sources.css', package='dapviz.ui')}</style>")
    stuck = isinstance(found, ReadError) and not found.question.choices
    if isinstance(found, Reading):
        text.notice("info", f"{source.name}: {_summary(found, role == 'arrivals' and not options.step)}")
        for number, doubt in enumerate(found.doubts):
            text.notice("warning", f"Please check: {doubt.text}")
            questions.buttons(f"{role}-{number}", source, doubt, answer)
    elif stuck:
        text.notice("error", f"{source.name}: {found} Your scenario is as it was.")
    else:
        text.notice("warning", f"{source.name}: {found.question.text} Choose how to read it.")
        questions.buttons(f"{role}-0", source, found.question, answer)
    in_use = state.scratch().get(f"options-in-use-{role}") == id(source)
    with st.expander("See the rows, or set the column, step width and other options", expanded=stuck or in_use):
        _option_fields(role, source, found, answer)
        if found.preview is not None and not found.preview.empty:
            # Not st.dataframe, whose own CSV download would hand the file's text to a spreadsheet as formulas.
            rows = found.preview.rename_axis(index=None, columns=found.preview.index.name)
            st.html(f'<div class="dv-preview dv-rows">{rows.to_html(border=0, max_cols=30, escape=True)}</div>')
    return found if isinstance(found, Reading) else None


def _summary(found: Reading, page_picks_step: bool) -> str:
    """A page that derives its own step from the requests' times would contradict the notes on the reader's."""
    if found.events is None or not page_picks_step:
        return f"{questions.size_of(found.counts)}. {' '.join(found.routine_notes)}"
    notes = [note for note in found.routine_notes if not note.startswith(ABOUT_STEPS)]
    return f"{questions.requests_in(found.counts)} over {lasting(found.events.offsets[-1] / 1e9)}. {' '.join(notes)}"


def _option_fields(role: str, source: Source, found: Reading | ReadError, answer: Answer) -> None:
    used = vars(found.used) if isinstance(found, Reading) else {}

    def choose(option: str) -> Callable[[Any], None]:
        def store(value: Any) -> None:
            state.scratch()[f"options-in-use-{role}"] = id(source)  # so that they stay open
            answer({option: value or None})

        return store

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for option, label in OPTIONS.items():
            if choices := found.choices.get(option):
                value = used.get(option) or source.chosen.get(option)
                words = VALUE_WORDS.get(option, {})
                controls.bound(
                    st.selectbox,
                    label,
                    f"{role}-{option}",
                    value if value in choices else None,
                    choose(option),
                    options=choices,
                    format_func=lambda choice, words=words: words.get(choice, choice),
                    width=WIDTHS.get(option, 190),
                )
        step, usual = source.chosen.get("step") or "", str(used.get("step") or "such as 10ms")
        controls.bound(st.text_input, "Step width", f"{role}-step", step, choose("step"), placeholder=usual, width=130)
        if source.chosen:
            controls.button("Guess again", answer, None, key=f"guess-{role}")
