"""The look of `graphs` as Plotly's own objects, for the research figures, which callers may go on to change."""

from typing import Any

import plotly.graph_objects as go

from dapviz.charts import graphs


def figure(traces: list[Any], x_title: str, y_title: str, height: int = 320, **layout: Any) -> go.Figure:
    return go.Figure(traces, graphs.graph([], x_title, y_title, height)["layout"]).update_layout(layout)


def line(name: str, x: Any, y: Any, colour: str, symbol: int = 0, **more: Any) -> go.Scatter:
    return go.Scatter(graphs.line(name, (), (), colour, symbol), x=x, y=y).update(more)
