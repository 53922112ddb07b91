"""The style of `graphs`, as Plotly objects. The research functions return these so that callers can modify them."""

from typing import Any

import plotly.graph_objects as go

from dapviz.charts import graphs


def figure(traces: list[Any], x_title: str, y_title: str, height: int = 320, **layout: Any) -> go.Figure:
    """Return a Plotly figure of the traces in the common style, with `layout` applied on top."""
    return go.Figure(traces, graphs.graph([], x_title, y_title, height)["layout"]).update_layout(layout)


def line(name: str, x: Any, y: Any, colour: str, symbol: int = 0, **overrides: Any) -> go.Scatter:
    """Return a Plotly trace of a line with markers. `symbol` indexes `style.SYMBOLS`."""
    return go.Scatter(graphs.line(name, (), (), colour, symbol), x=x, y=y).update(overrides)
