"""Line graphs as plain data in Plotly's JSON format, which needs no Plotly to build. They all have one look."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dapviz.charts import style

Graph = dict[str, Any]  # "data", a list of traces, and "layout"
Trace = dict[str, Any]


def _merged(usual: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A change to one key of an inner dictionary keeps its other keys."""
    merged = dict(usual)
    for key, change in changes.items():
        is_inner = isinstance(change, dict) and isinstance(usual.get(key), dict)
        merged[key] = _merged(usual[key], change) if is_inner else change
    return merged


def graph(traces: list[Trace], x_title: str, y_title: str, height: int = 320, **layout: Any) -> Graph:
    look = {
        "template": {},  # the page supplies its theme, and Plotly's own is slow to copy
        "height": height,
        "modebar": {"orientation": "v"},  # or it covers the legend on a phone
        "margin": {"l": 55, "r": 10, "t": 30, "b": 45},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "xaxis": {"title": {"text": x_title}, "zeroline": False},
        "yaxis": {"title": {"text": y_title}, "zeroline": False},
    }
    return {"data": traces, "layout": _merged(look, layout)}


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, symbol: int = 0, dash: str = "solid", **more: Any
) -> Trace:
    usual = {
        "type": "scatter",
        "name": name,
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2, "dash": dash},
        "marker": {"symbol": style.SYMBOLS[symbol % len(style.SYMBOLS)], "size": 6},
    }
    return _merged(usual, more)


def vertical_rule(x: float, dash: str = "solid") -> dict[str, Any]:
    """For the layout's `shapes`: a thin line over the whole height."""
    return _rule(dash) | {"xref": "x", "x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1}


def horizontal_rule(y: float) -> dict[str, Any]:
    return _rule("solid") | {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "y0": y, "y1": y}


def _rule(dash: str) -> dict[str, Any]:
    return {"type": "line", "line": {"color": style.NEUTRAL, "width": 1, "dash": dash}}


def label_at_top(x: float, text: str, is_left_of_it: bool) -> dict[str, Any]:
    """For the layout's `annotations`: words beside a vertical rule."""
    place = {"xref": "x", "x": x, "yref": "y domain", "y": 1, "yanchor": "top"}
    return place | {"xanchor": "right" if is_left_of_it else "left", "text": text, "showarrow": False}
