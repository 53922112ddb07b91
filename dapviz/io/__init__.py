"""Read a user's file as counts per step. The rest of dapviz imports only the names that this module exports.

Reading has four stages:

1. `cells/` converts the file to a table of text cells.
2. `meaning/` decides what the table's columns mean, and parses them with `values/`.
3. `steps.py` bins the requests into steps. Packet captures (`captures/`) skip the first two stages.
4. `advice.py` tries each choice that a question or a doubt offers, and keeps those that work.

`verbatim.py` reads files that are not traffic, such as class lists, and `typed_numbers.py` parses typed numbers.

The types and the parser for typed numbers need only NumPy. The file readers need pandas and pyarrow, so they are
imported on first use.
"""

# ruff: noqa: F401
from typing import TYPE_CHECKING

from dapviz import lazy
from dapviz.io.read_types import (
    OPTION_VALUE_DESCRIPTIONS,
    SCENARIO_SIGNATURE,
    Acks,
    Events,
    Floats,
    Question,
    ReadChoice,
    ReadError,
    Reading,
    ReadOptions,
    ReadWarning,
    Rows,
    VerbatimSheet,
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
    from dapviz.io.reading import read, read_bytes, read_file_bytes
    from dapviz.io.verbatim import read_sheets, read_text
else:
    __getattr__, __dir__ = lazy.names(
        __name__,
        {"dapviz.io.reading": "read_file_bytes read read_bytes", "dapviz.io.verbatim": "read_sheets read_text"},
    )
