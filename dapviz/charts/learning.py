"""Figures of a learned prediction, and of how well it does on held-out inputs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.charts import plotly_graphs, style
from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab.learning.learner import Learned

COLOURS = {"learned": style.PREDICTED, "mean": style.ERROR, "median": style.STABLE, "best sample": style.NEUTRAL}
DASHES = {"learned": "solid", "mean": "dash", "median": "dot", "best sample": "dashdot"}
MAX_DOTS = 4_000
DOT_SPREAD = 0.6  # in steps


def _sample_dots(samples: Counts) -> go.Scatter:
    """Return a dot for each non-zero count in the samples, or for an evenly spaced selection if there are too many.

    Each sample has its own small horizontal offset, so that equal counts do not hide each other.
    """
    sample_indices, steps = samples.nonzero()
    # `samples` has one row for each past input, and one column for each step.
    offsets = (sample_indices + 0.5) / len(samples) * DOT_SPREAD - DOT_SPREAD / 2
    stride = 1 + len(steps) // MAX_DOTS
    return go.Scatter(
        x=(steps + offsets)[::stride],
        y=samples[sample_indices, steps][::stride],
        name="the samples",
        mode="markers",
        marker={"color": style.ACTUAL, "size": 4, "opacity": 0.55},
        hoverinfo="skip",
    )


def prediction_figure(samples: Counts, learned: Learned) -> go.Figure:
    """Draw the samples as dots, the learned prediction as a filled outline, and the samples' mean as a dashed line."""
    steps = np.arange(samples.shape[1])
    learned_outline = go.Scatter(
        x=steps,
        y=learned.prediction,
        name="learned",
        mode="lines",
        line={"color": style.PREDICTED, "shape": "hvh"},
        fill="tozeroy",
        fillcolor=style.translucent(style.PREDICTED, 0.2),
    )
    mean = learned.baseline_predictions["mean"]
    mean_line = plotly_graphs.line("mean", steps, mean, COLOURS["mean"], mode="lines", line_dash=DASHES["mean"])
    return plotly_graphs.figure([_sample_dots(samples), learned_outline, mean_line], "Step", "Requests", height=290)


def _figure_by_sample_count(traces: list[go.Scatter], sample_counts: pd.Series, y_title: str) -> go.Figure:
    x_axis = {"type": "log", "tickvals": sorted(set(sample_counts))}
    return plotly_graphs.figure(
        traces, "Samples learned from", y_title, 340, xaxis=x_axis, yaxis_hoverformat=".3f", hovermode="x unified"
    )


def error_figure(errors: pd.DataFrame) -> go.Figure:
    """Draw each kind of prediction's mean held-out η against the number of samples."""
    means = errors.groupby(["method", "samples"])["eta"].mean()
    traces = [
        plotly_graphs.line(method, means[method].index, means[method], colour, symbol, line_dash=DASHES[method])
        for symbol, (method, colour) in enumerate(COLOURS.items())
    ]
    return _figure_by_sample_count(traces, errors["samples"], "Held-out η")


def ratio_figure(ratios: pd.DataFrame, algorithms: Sequence[Algorithm]) -> go.Figure:
    """Draw each algorithm's mean held-out ratio against the number of samples.

    An algorithm that reads the prediction gets a second, dashed line for the samples' mean as its prediction.
    """
    traces = []
    for symbol, algorithm in enumerate(algorithms):
        names = {"learned": algorithm.label}
        if algorithm.reads_prediction:
            names["mean"] = f"{algorithm.name} with the mean"
        for method, name in names.items():
            rows = ratios[(ratios["algorithm"] == algorithm.name) & (ratios["method"] == method)]
            line = plotly_graphs.line(name, rows["samples"], rows["ratio"], algorithm.colour, symbol)
            line.update(line_dash=DASHES[method], showlegend=method == "learned", legendgroup=algorithm.name)
            traces.append(line)
    return _figure_by_sample_count(traces, ratios["samples"], "Held-out ratio to OPT")
