"""Remembering which point of a chart the user has clicked. Each point carries the index of its row in a table."""

from typing import Any

import numpy as np

from dapviz.ui.session import state

SELECTION_KEY = "selected point"  # in the tab's scratch state


def select(table_key: object, point: dict[str, Any] | None) -> None:
    """Remember the row of a clicked Plotly point. `table_key` identifies the table that the chart was drawn from."""
    row_index = int(np.ravel(point["customdata"])[0]) if point else None
    state.notes()[SELECTION_KEY] = table_key, row_index


def selected_row(table_key: object) -> int | None:
    """Return the index of the selected row, or None if no point of this table is selected."""
    selected_key, row_index = state.notes().get(SELECTION_KEY, (None, None))
    return row_index if selected_key == table_key else None
