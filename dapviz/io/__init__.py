"""Traffic in: from a user's file to counts per step. The rest of dapviz imports only what this file offers.

A file becomes a table (cells/), whose meaning is decided in one place (meaning/, which reads its values/), and then
steps (steps.py). Captures join at the times. Every doubt or question then has its advice tried (advice.py).
A class list or a file of links is no traffic, and comes in as plain cells or text (verbatim.py).

The types need only NumPy. The readers need pandas and pyarrow, so they are imported when they are first used.
"""

# ruff: noqa: F401
from typing import TYPE_CHECKING

from dapviz import lazy
from dapviz.io.read_types import (
    SCENARIO_MARK,
    VALUE_WORDS,
    Acks,
    Choice,
    Events,
    Floats,
    Question,
    ReadError,
    Reading,
    ReadOptions,
    ReadWarning,
    Rows,
    Sheet,
)
from dapviz.io.typed_numbers import (
    AmbiguousNumbers,
    format_number,
    format_numbers,
    normalize_quantity,
    parse_number,
    parse_numbers,
    parse_whole_number,
)

if TYPE_CHECKING:
    from dapviz.io.reading import file_bytes, read, read_bytes
    from dapviz.io.verbatim import read_sheets, read_text
else:
    __getattr__, __dir__ = lazy.names(
        __name__, {"dapviz.io.reading": "file_bytes read read_bytes", "dapviz.io.verbatim": "read_sheets read_text"}
    )
