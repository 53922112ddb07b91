"""Taking in a file or pasted text, showing how it was read, and letting the user read it otherwise."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.io import reading
from dapviz.io.reading import ReadError, Reading, ReadOptions
from dapviz.sharing import scenario_file
from dapviz.ui import controls, jobs, shell, state, text
from dapviz.ui.state import Source
from dapviz.wording import counted

PASTED = "The pasted text"
OPTIONS = {
    "sheet": "Sheet",
    "flow": "TCP flow",
    "kind": "A row holds",
    "column": "Column of counts",
    "time_column": "Column of times",
    "decimal": "Decimal mark",
    "date_order": "Order of dates",
    "encoding": "Encoding",
}
WORDS = {
    "counts": "a count",
    "events": "one request",
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    ".": "point",
    ",": "comma",
}


def take(role: str, name: str, data: bytes, then: Callable[[], None]) -> None:
    if not reading.is_scenario(data):
        state.session().sources[role] = Source(name, data)
        then()
        return
    try:
        kept = scenario_file.loads(data, limits.APP_STEPS)
    except ValueError as error:
        state.notify("error", f"{name} could not be opened: {error}. Your scenario is as it was.")
        return
    state.restore(kept, "The scenario from your file.")
    st.switch_page(shell.path_of(shell.HOME))


def intake(role: str, then: Callable[[], None] = lambda: None) -> None:
    # An upload empties both fields, so that only the notice says which file is in use.
    key = f"{role}-{st.session_state.setdefault('intakes', 0)}"

    def uploaded() -> None:
        if file := st.session_state[f"upload-{key}"]:
            st.session_state["intakes"] += 1
            take(role, file.name, file.getvalue(), then)

    def pasted() -> None:
        if (typed := st.session_state[f"paste-{key}"]).strip():
            take(role, PASTED, typed.encode(), then)

    source = state.session().sources.get(role)
    # Pasted text stays in its field, to be mended.
    text_so_far = source.data.decode(errors="replace") if source and source.name == PASTED else ""
    left, right = st.columns([3, 2])
    left.file_uploader(f"A file with the {role}", key=f"upload-{key}", on_change=uploaded)
    right.text_area(
        "Or paste, and press Ctrl+Enter", text_so_far, 68, key=f"paste-{key}", on_change=pasted, placeholder="3 0 1 4"
    )


def read(role: str, then: Callable[[], None] = lambda: None) -> Reading | None:
    """The source of this role, with what was assumed and the means to change it. `then` follows a change."""
    if (source := state.session().sources.get(role)) is None:
        return None
    options = ReadOptions(**source.chosen)

    def attempt() -> Reading | ReadError:
        try:
            return reading.read_bytes(source.data, source.name, options, limits.APP_RECORD_STEPS)
        except ReadError as error:
            return error

    found = jobs.result(f"read-{role}", (source, options), attempt, "Reading", stoppable=False)
    if found is None:
        return None
    if isinstance(found, ReadError):
        text.notice("error", f"{source.name}: {found} Your scenario is as it was.")
    else:
        size = f"{counted(len(found.counts), 'step')}, {counted(found.counts.sum(), 'request')}"
        text.notice("info", f"{source.name}: {size}. {' '.join(found.notes)}")
    failed = isinstance(found, ReadError)
    with st.expander(
        "See the rows, or set the column, step width and other options", expanded=failed or bool(source.chosen)
    ):
        _option_fields(role, source, found, then)
        if isinstance(found, Reading):
            # Not st.dataframe, whose own CSV download would hand the file's text to a spreadsheet as formulas.
            st.html(f'<div class="dv-preview">{found.preview.to_html(border=0, max_cols=30, escape=True)}</div>')
    return found if isinstance(found, Reading) else None


def _option_fields(role: str, source: Source, found: Reading | ReadError, then: Callable[[], None]) -> None:
    used = vars(found.used) if isinstance(found, Reading) else {}

    def choose(option: str) -> Callable[[Any], None]:
        def store(value: Any) -> None:
            # Another sheet has other columns.
            source.chosen = ({} if option == "sheet" else source.chosen) | {option: value or None}
            then()

        return store

    def guess_again() -> None:
        source.chosen = {}
        then()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for option, label in OPTIONS.items():
            if choices := found.choices.get(option):
                value = source.chosen.get(option) or used.get(option)
                words: dict[str, str] = WORDS if option in ("kind", "decimal", "date_order") else {}
                controls.bound(
                    st.selectbox,
                    label,
                    f"{role}-{option}",
                    value if value in choices else None,
                    choose(option),
                    options=choices,
                    format_func=lambda choice, words=words: words.get(choice, choice),
                    width=420 if option == "flow" else 170,
                )
        step, usual = source.chosen.get("step") or "", str(used.get("step") or "such as 10ms")
        controls.bound(st.text_input, "Step width", f"{role}-step", step, choose("step"), placeholder=usual, width=130)
        if source.chosen:
            st.button("Guess again", key=f"guess-{role}", on_click=guess_again)
