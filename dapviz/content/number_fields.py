"""What a number field shows, and what happens to the text that is typed into it. Both hosts use this module.

A number field is a text field, because a browser's own number input silently drops a typed comma.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dapviz.content import frame
from dapviz.content.changes import Change
from dapviz.content.parts import Field, Notice
from dapviz.io import format_number, parse_number, parse_whole_number
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved

KINDS = ("number", "optional number")


class Rejection(NamedTuple):
    """Text that a field refused. The text and the notice stay on the page until the scenario or its view changes."""

    text: str
    notice: Notice
    saved: Saved  # the state in which the text was refused


def display_text(field: Field) -> str:
    """Return the field's value as text. Long decimals are rounded."""
    return "" if field.value is None else format_number(field.value)


def find_rejection(field: Field, saved: Saved, notes: Mapping[str, Any]) -> Rejection | None:
    """Return the refused text that the field should show instead of its value, if there is any."""
    rejection: Rejection | None = notes.get(_note_name(field))
    return rejection if rejection and rejection.saved == saved else None


def submit(field: Field, saved: Saved, text: str) -> Change:
    """Parse the `text` that was typed into a number field, and store the number.

    If the text is refused, the value stays as it is. A `Rejection` then goes into the tab's temporary notes, so that
    the field can show the text with the reason.
    """
    try:
        change = _store_text(field, saved, text.strip())
    except Refusal as refusal:
        return Change(saved, notes={_note_name(field): Rejection(text, frame.refusal_notice(refusal), saved)})
    return change._replace(notes={**change.notes, _note_name(field): None})


def _store_text(field: Field, saved: Saved, text: str) -> Change:
    """Pass the value that `text` stands for to the field's `store`. Raise `Refusal` if the value is not allowed.

    Empty text clears an optional number, and changes nothing in any other field.
    """
    if text == display_text(field):
        return field.store(saved, field.value)  # the text may be rounded, so keep the exact value
    if not text:
        return field.store(saved, None) if field.kind == "optional number" else Change(saved)
    is_whole = isinstance(field.value, int)
    return field.store(saved, parse_in_range(text, field.label, field.minimum, field.maximum, is_whole=is_whole))


def parse_in_range(text: str, label: str, minimum: float | None, maximum: float | None, *, is_whole: bool) -> Any:
    """Parse a float, or an int if `is_whole`. Raise a `Refusal` that names `label` if the number is out of range."""
    number = parse_whole_number(text) if is_whole else parse_number(text)
    if minimum is not None and number < minimum:
        raise Refusal(f"“{label}” must be at least {format_number(minimum)}, not {text:.30}")
    if maximum is not None and number > maximum:
        raise Refusal(f"“{label}” must be at most {format_number(maximum)}, not {text:.30}")
    return number


def _note_name(field: Field) -> str:
    return f"rejected {field.key}"
