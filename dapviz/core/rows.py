"""NumPy record types whose fields are attributes, both in compiled kernels and in plain Python."""

from operator import itemgetter
from typing import Any

import numpy as np

Record = Any
Records = Any


def _field_property(name: str) -> property:
    """Create a property that reads and writes the field `name` of a record."""
    return property(itemgetter(name), lambda row, value: row.__setitem__(name, value))


def record_type(floats: str, integers: str = "") -> np.dtype:
    """Create a structured dtype from the space-separated names of its float fields and its integer fields.

    Its records get their own class, with a property for each field. `np.record` would also work, but its attribute
    lookup would take most of the time of a kernel that runs as plain Python.
    """
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    row_class = type("Row", (np.void,), {name: _field_property(name) for name, _ in fields})
    return np.dtype((row_class, fields))
