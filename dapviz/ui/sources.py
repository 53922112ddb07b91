"""Taking in a file or pasted text, showing how it was read, and letting the user read it otherwise."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.io import reading, scenario_file
from dapviz.io.reading import ReadError, Reading, ReadOptions
from dapviz.ui import controls, jobs, shell, state, text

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


@dataclass(eq=False)
class Source:
    """Kept in the session, because an upload widget forgets its file when the page changes."""

    name: str
    data: bytes
    chosen: dict[str, Any] = field(default_factory=dict)  # only what the user changed, so that the rest is guessed anew


def _sources() -> dict[str, Source]:
    return st.session_state.setdefault("sources", {})


def _take(role: str, name: str, data: bytes, then: Callable[[], None]) -> None:
    if not scenario_file.is_scenario(data):
        _sources()[role] = Source(name, data)
        then()
        return
    try:
        kept = scenario_file.loads(data, limits.APP_STEPS)
    except ValueError as error:
        state.notify("error", f"{name} could not be opened: {error}. Your scenario is as it was.")
        return
    state.restore(kept)
    state.notify("good", f"Opened the scenario in {name}. Undo brings back the one before.")
    st.switch_page(shell.path_of(shell.HOME))


def intake(role: str, then: Callable[[], None] = lambda: None) -> None:
    def uploaded() -> None:
        if file := st.session_state[f"upload-{role}"]:
            _take(role, file.name, file.getvalue(), then)

    def pasted() -> None:
        if (typed := st.session_state[f"paste-{role}"]).strip():
            _take(role, "The pasted text", typed.encode(), then)

    left, right = st.columns([3, 2])
    left.file_uploader(f"A file with the {role}", key=f"upload-{role}", on_change=uploaded)
    right.text_area(
        "Or paste, and press Ctrl+Enter",
        key=f"paste-{role}",
        on_change=pasted,
        height=68,
        placeholder="3 0 1 4",
        persist_state="session",
    )


def read(role: str, then: Callable[[], None] = lambda: None) -> Reading | None:
    """The source of this role, with what was assumed and the means to change it. `then` follows a change."""
    if (source := _sources().get(role)) is None:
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
        size = f"{len(found.counts):,} steps, {found.counts.sum():,.10g} requests"
        text.notice("info", f"{source.name}: {size}. {' '.join(found.notes)}")
    failed = isinstance(found, ReadError)
    with st.expander("See the rows, or read them another way", expanded=failed or bool(source.chosen)):
        _option_fields(role, source, found, then)
        if isinstance(found, Reading):
            st.dataframe(found.preview, height=210, alt="The first rows of the file")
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
