"""Traffic in: from a user's file to counts per step. The rest of dapviz imports only what this file offers.

A file becomes a table (cells/), whose meaning is decided in one place (meaning/, which reads its values/), and then
steps (steps.py). Captures join at the times. Every doubt or question then has its advice tried (advice.py).
"""

# ruff: noqa: F401
from dapviz.io.formats import SCENARIO_MARK
from dapviz.io.read_types import VALUE_WORDS, Acks, Choice, Events, Floats, Question, ReadError, Reading, ReadOptions
from dapviz.io.reading import ReadWarning, file_bytes, read, read_bytes
