"""Ratios as a scenario is repeated."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dapviz.charts import style
from dapviz.lab.failures.repetition import Persistence


def figure(found: Sequence[Persistence]) -> go.Figure:
    traces = [
        style.line(each.algorithm.label, each.copies, each.ratios, each.algorithm.colour, symbol)
        for symbol, each in enumerate(found)
    ]
    axis = {"type": "log", "tickvals": found[0].copies}
    return style.figure(
        traces,
        "Copies of the scenario, one after another",
        "Ratio to OPT",
        280,
        xaxis=axis,
        yaxis_hoverformat=".3f",
        hovermode="x unified",
        showlegend=True,
    )
