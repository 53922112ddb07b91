"""Figures of a learned prediction, and of how it does on held-out instances."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.charts import plotly_graphs, style
from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab.learning.learner import Learned

METHODS = {
    "learned": (style.PREDICTED, "solid"),
    "mean": (style.ERROR, "dash"),
    "median": (style.STABLE, "dot"),
    "best sample": (style.NEUTRAL, "dashdot"),
}
MOST_DOTS = 4_000


def prediction_figure(samples: Counts, learned: Learned) -> go.Figure:
    which, steps = samples.nonzero()
    shown = slice(None, None, 1 + len(steps) // MOST_DOTS)
    beside = (which + 0.5) / len(samples) * 0.6 - 0.3  # so that equal counts do not hide each other
    dots = {"mode": "markers", "marker": {"color": style.ACTUAL, "size": 4, "opacity": 0.55}, "hoverinfo": "skip"}
    every = np.arange(samples.shape[1])
    outline = {
        "line": {"color": style.PREDICTED, "shape": "hvh"},
        "fill": "tozeroy",
        "fillcolor": style.translucent(style.PREDICTED, 0.2),
    }
    traces = [
        go.Scatter(x=(steps + beside)[shown], y=samples[which, steps][shown], name="the samples", **dots),
        go.Scatter(x=every, y=learned.prediction, name="learned", mode="lines", **outline),
        plotly_graphs.line(
            "mean", every, learned.baseline_predictions["mean"], METHODS["mean"][0], mode="lines", line_dash="dash"
        ),
    ]
    return plotly_graphs.figure(traces, "Step", "Requests", 290)


def _by_samples(traces: list[go.Scatter], sizes: pd.Series, y_title: str) -> go.Figure:
    axis = {"type": "log", "tickvals": sorted(set(sizes))}
    return plotly_graphs.figure(
        traces, "Samples learned from", y_title, 340, xaxis=axis, yaxis_hoverformat=".3f", hovermode="x unified"
    )


def error_figure(errors: pd.DataFrame) -> go.Figure:
    means = errors.groupby(["method", "samples"])["eta"].mean()
    traces = [
        plotly_graphs.line(method, means[method].index, means[method], colour, symbol, line_dash=dash)
        for symbol, (method, (colour, dash)) in enumerate(METHODS.items())
    ]
    return _by_samples(traces, errors["samples"], "Held-out η")


def ratio_figure(ratios: pd.DataFrame, algorithms: Sequence[Algorithm]) -> go.Figure:
    traces = []
    for symbol, algorithm in enumerate(algorithms):
        for method in ("learned", "mean") if algorithm.reads_prediction else ("learned",):
            own = ratios[(ratios["algorithm"] == algorithm.name) & (ratios["method"] == method)]
            look = {"line_dash": METHODS[method][1], "showlegend": method == "learned", "legendgroup": algorithm.name}
            name = algorithm.label if method == "learned" else f"{algorithm.name} with the mean"
            traces.append(plotly_graphs.line(name, own["samples"], own["ratio"], algorithm.colour, symbol, **look))
    return _by_samples(traces, ratios["samples"], "Held-out ratio to OPT")
