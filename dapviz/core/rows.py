"""Rows with named fields, which kernels read and write as attributes, compiled or not."""

from operator import itemgetter
from typing import Any

import numpy as np

Record = Any
Records = Any


def _field(name: str) -> property:
    return property(itemgetter(name), lambda row, value: row.__setitem__(name, value))


def record_type(floats: str, integers: str = "") -> np.dtype:
    """The type of a row with these fields. Each argument holds names with spaces between them.

    Its rows have a class of their own, with a property for each field. `np.record` would serve too, but its search
    for each attribute would take most of the time of a kernel that runs as plain Python.
    """
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    row_class = type("Row", (np.void,), {name: _field(name) for name, _ in fields})
    return np.dtype((row_class, fields))
