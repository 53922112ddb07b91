"""Traffic in: from a user's file to counts per step. The rest of dapviz imports only what this file offers.

A file becomes a table (cells/), whose meaning is decided in one place (meaning.py, from columns/ and values/), and
then steps (steps/). Captures join at the times. Every doubt or question then has its advice tried (advice.py).
"""

# ruff: noqa: F401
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
from dapviz.io.reading import check_same_step, file_bytes, is_scenario, read, read_bytes
from dapviz.io.steps.widths import ROUND_WIDTHS, parse_width, width_text
