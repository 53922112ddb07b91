"""One colour for each meaning, and one look for every Plotly figure. Each algorithm brings its own colour."""

from typing import Any

import plotly.graph_objects as go

from dapviz.engine.plugins.classes import COLOURS
from dapviz.sharing.lanes import OWN_COLOUR

# Mid tones, so that each reads on a light and on a dark page. OPT takes the colour of the text.
ACTUAL = "#6B7C93"
PREDICTED = "#14A3AE"
ERROR = "#E0466B"
STABLE = "#7FA62B"
YOURS = OWN_COLOUR  # acks that the user chose
LOSS = "#E03131"
NEUTRAL = "#8A8F98"
OTHERS = (*COLOURS, YOURS, ACTUAL)  # for lines that are no listed algorithm

# Colour is never the only difference between two lines.
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def figure(traces: list[Any], x_title: str, y_title: str, height: int = 320, **layout: Any) -> go.Figure:
    look = {
        "template": "none",  # the page supplies its theme, and Plotly's own is slow to copy
        "height": height,
        "modebar": {"orientation": "v"},  # or it covers the legend on a phone
        "margin": {"l": 55, "r": 10, "t": 30, "b": 45},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "xaxis": {"title": {"text": x_title}, "zeroline": False},
        "yaxis": {"title": {"text": y_title}, "zeroline": False},
    }
    return go.Figure(traces, look).update_layout(layout)


def line(name: str, x: Any, y: Any, colour: str, symbol: int = 0, **more: Any) -> go.Scatter:
    marker = {"symbol": SYMBOLS[symbol % len(SYMBOLS)], "size": 6}
    return go.Scatter(
        x=x, y=y, name=name, mode="lines+markers", line={"color": colour, "width": 2}, marker=marker
    ).update(more)
