"""Traffic in: from a user's file to counts per step. The rest of dapviz imports only what this file offers.

The folders are the stages: cells -> columns -> values -> steps. Logs and captures (events) join at the times.
A stage that could go several ways lists them with their evidence. It goes on if one is clearly best, goes on with
a doubt if one is at least the usual reading, and otherwise asks.
"""

from dapviz.io.read_types import (
    OPTION_MEANINGS,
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
)
from dapviz.io.reading import check_same_step, file_bytes, is_scenario, read, read_bytes, read_path
from dapviz.io.steps.widths import ROUND_WIDTHS, parse_width, width_text

__all__ = [
    "OPTION_MEANINGS",
    "ROUND_WIDTHS",
    "VALUE_WORDS",
    "Acks",
    "Choice",
    "Events",
    "Floats",
    "Question",
    "ReadError",
    "ReadOptions",
    "ReadWarning",
    "Reading",
    "check_same_step",
    "file_bytes",
    "is_scenario",
    "parse_width",
    "read",
    "read_bytes",
    "read_path",
    "width_text",
]
