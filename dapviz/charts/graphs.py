"""Line graphs in a common style, as plain data in Plotly's JSON format. Building them does not need Plotly."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dapviz.charts import style

Graph = dict[str, Any]  # has the keys "data", which is a list of traces, and "layout"
Trace = dict[str, Any]


def _deep_merge(defaults: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """Return `defaults` updated with `overrides`. Nested dictionaries are merged too, instead of being replaced."""
    merged = dict(defaults)
    for key, value in overrides.items():
        both_are_dicts = isinstance(value, dict) and isinstance(defaults.get(key), dict)
        merged[key] = _deep_merge(defaults[key], value) if both_are_dicts else value
    return merged


def graph(traces: list[Trace], x_title: str, y_title: str, height: int = 320, **layout: Any) -> Graph:
    """Return a graph of the traces. `layout` is merged into the default Plotly layout."""
    defaults = {
        "template": {},  # the page supplies the theme, and Plotly's default template is slow to copy
        "height": height,
        "modebar": {"orientation": "v"},  # a horizontal toolbar would cover the legend on a phone
        "margin": {"l": 55, "r": 10, "t": 30, "b": 45},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "xaxis": {"title": {"text": x_title}, "zeroline": False},
        "yaxis": {"title": {"text": y_title}, "zeroline": False},
    }
    return {"data": traces, "layout": _deep_merge(defaults, layout)}


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, symbol: int = 0, dash: str = "solid", **overrides: Any
) -> Trace:
    """Return a trace of a line with markers. `symbol` indexes `style.SYMBOLS`, and `overrides` are Plotly's keys."""
    defaults = {
        "type": "scatter",
        "name": name,
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2, "dash": dash},
        "marker": {"symbol": style.SYMBOLS[symbol % len(style.SYMBOLS)], "size": 6},
    }
    return _deep_merge(defaults, overrides)


def vertical_line(x: float, dash: str = "solid") -> dict[str, Any]:
    """Return an entry for the layout's `shapes`: a thin line at `x`, over the graph's whole height."""
    return _reference_line(dash) | {"xref": "x", "x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1}


def horizontal_line(y: float) -> dict[str, Any]:
    """Return an entry for the layout's `shapes`: a thin line at `y`, over the graph's whole width."""
    return _reference_line("solid") | {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "y0": y, "y1": y}


def _reference_line(dash: str) -> dict[str, Any]:
    return {"type": "line", "line": {"color": style.NEUTRAL, "width": 1, "dash": dash}}


def label_at_top(x: float, text: str, to_the_left: bool) -> dict[str, Any]:
    """Return an entry for the layout's `annotations`: text at the top of the graph, beside the vertical line at `x`."""
    position = {"xref": "x", "x": x, "yref": "y domain", "y": 1, "yanchor": "top"}
    return position | {"xanchor": "right" if to_the_left else "left", "text": text, "showarrow": False}
