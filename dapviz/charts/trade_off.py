"""The chart of consistency against robustness.

Each found point carries the index of its row, so that a click can open its cases.
"""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import plotly_graphs, style
from dapviz.charts.point_labels import Label, place_labels

# The columns that `figure` needs.
REQUIRED_COLUMNS = (
    "algorithm",
    "label",
    "consistency",
    "robustness",
    "unbounded",
    "proven_consistency",
    "proven_robustness",
)
TICKS = (1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)
FINE_TICK, MAX_RATIO_FOR_FINE_TICK = 1.2, 6  # on a longer axis, this tick would crowd its neighbours
AXIS_START, MIN_AXIS_END = 0.94, 2.0
AXIS_PADDING = 1.2  # an axis extends by this factor beyond its outermost point
UNBOUNDED_FACTOR = 1.5  # an unbounded ratio is drawn this many times as high as the highest finite ratio
HOVER_TEMPLATE = "%{text}<extra></extra>"


def _found_hover_text(row: pd.Series, hint: str) -> str:
    robustness = "no limit" if row["unbounded"] else f"{row['robustness']:,.3f}"
    return (
        f"<b>{escape(row['label'])}</b>, the worst found<br>With a perfect prediction: {row['consistency']:,.3f}"
        f"<br>With any prediction: {robustness}{hint}"
    )


def _proven_hover_text(row: pd.Series) -> str:
    constant = f"<br>The cost may be higher by a one-off {row['constant']:.3g}" if row.get("constant") else ""
    return (
        f"<b>{escape(row['label'])}</b>, proven<br>With a perfect prediction: at most {row['proven_consistency']:,.3f}"
        f"<br>With any prediction: at most {row['proven_robustness']:,.3f}{constant}"
    )


def _log_axis(highest: float) -> dict[str, object]:
    """Return a logarithmic axis for ratios up to `highest`. Beyond the last of `TICKS`, Plotly chooses the ticks."""
    ticks = None
    if highest <= TICKS[-1]:
        ticks = [tick for tick in TICKS if tick != FINE_TICK or highest < MAX_RATIO_FOR_FINE_TICK]
    return {"type": "log", "range": [np.log10(AXIS_START), np.log10(highest * AXIS_PADDING)], "tickvals": ticks}


def _settings_in(label: str) -> str:
    """Return the part of a label in parentheses, such as "λ = 0.1" for "robust (λ = 0.1)"."""
    return label.partition(" (")[2].removesuffix(")")


def _end_labels(rows: pd.DataFrame, x_column: str, y_column: str, prefix: str, colour: str) -> list[Label]:
    """Label the first and last points of a line with their settings, so that the line's direction is clear."""
    end_rows = (rows.iloc[0], rows.iloc[-1]) if len(rows) > 1 else ()
    return [Label(row[x_column], row[y_column], prefix + _settings_in(row["label"]), colour) for row in end_rows]


def _segment_coordinates(starts: pd.Series, ends: pd.Series) -> list[float | None]:
    """List one coordinate of separate line segments. Plotly breaks a line at each None."""
    return [value for start, end in zip(starts, ends, strict=True) for value in (start, end, None)]


def _bound_traces(rows: pd.DataFrame, name: str, label: str, colour: str, symbol: str) -> list[go.Scatter]:
    """Return the traces for one algorithm's proven bounds on consistency and robustness.

    Each bound is a hollow symbol, joined by a dotted line to the worst ratios that a search found at the same settings.
    """
    connectors = go.Scatter(
        x=_segment_coordinates(rows["consistency"], rows["proven_consistency"]),
        y=_segment_coordinates(rows["plotted_robustness"], rows["proven_robustness"]),
        mode="lines",
        line={"color": colour, "width": 1, "dash": "dot"},
        hoverinfo="skip",
        legendgroup=name,
        showlegend=False,
    )
    bounds = go.Scatter(
        x=rows["proven_consistency"].tolist(),
        y=rows["proven_robustness"].tolist(),
        text=[_proven_hover_text(row) for _, row in rows.iterrows()],
        hovertemplate=HOVER_TEMPLATE,
        mode="markers",
        marker={"symbol": f"{symbol}-open", "color": colour, "size": 14, "line": {"width": 1.5}},
        name=escape(label),
        legendgroup=name,
        showlegend=False,
    )
    return [connectors, bounds]


def _traces_and_labels(rows: pd.DataFrame, hover_hint: str) -> tuple[list[go.Scatter], list[Label]]:
    """Return the traces of the chart of robustness against consistency, and the labels for the ends of its lines.

    Each algorithm gets a line through the worst ratios found at each of its settings, and symbols for its proven
    bounds.
    """
    bound_traces, found_traces, labels = [], [], []
    for index, (name, algorithm_rows) in enumerate(rows.groupby("algorithm", sort=False)):
        algorithm = ALGORITHMS.get(name)
        label = algorithm.label if algorithm else name
        colour = algorithm.colour if algorithm else style.OTHERS[index % len(style.OTHERS)]
        proven_rows = algorithm_rows.dropna(subset=["proven_consistency", "proven_robustness"])
        if len(proven_rows):
            bound_traces += _bound_traces(proven_rows, name, label, colour, style.SYMBOLS[index % len(style.SYMBOLS)])
            labels += _end_labels(proven_rows, "proven_consistency", "proven_robustness", "bound, ", colour)
        found_line = plotly_graphs.line(
            escape(label),
            algorithm_rows["consistency"].tolist(),
            algorithm_rows["plotted_robustness"].tolist(),
            colour,
            index,
            marker_size=9,
            text=[_found_hover_text(row, hover_hint) for _, row in algorithm_rows.iterrows()],
            hovertemplate=HOVER_TEMPLATE,
            customdata=algorithm_rows.index.tolist(),
            legendgroup=name,
        )
        found_traces.append(found_line)
        labels += _end_labels(algorithm_rows, "consistency", "plotted_robustness", "", colour)
    return bound_traces + found_traces, labels  # the found points are drawn on top, so that they receive the clicks


def _legend_entry(name: str, symbol: str, dash: str) -> go.Scatter:
    """Return a trace without points, which only explains a symbol and a line style in the legend."""
    line, marker = {"color": style.NEUTRAL, "dash": dash, "width": 1}, {"symbol": symbol, "size": 10}
    return go.Scatter(x=[None], y=[None], name=name, mode="lines+markers", line=line, marker=marker)


def figure(rows: pd.DataFrame, hover_hint: str = "") -> go.Figure:
    """Draw each algorithm's robustness against its consistency, from the table that `trade_off` returns.

    Filled symbols are the worst ratios that a search found, and hollow symbols are their proven bounds. An unbounded
    ratio is drawn above all others, at a tick that is labelled "no limit".
    """
    if "stated_only" in rows:  # a bound that is only stated would be mistaken for a proven bound
        rows = rows.assign(proven_robustness=rows["proven_robustness"].mask(rows["stated_only"]))

    # Choose a height for the unbounded ratios, above every finite ratio.
    finite_ratios = [rows["robustness"][~rows["unbounded"]], rows["proven_robustness"], pd.Series([MIN_AXIS_END])]
    highest_finite = pd.concat(finite_ratios).max()
    unbounded_y = UNBOUNDED_FACTOR * highest_finite
    has_unbounded = rows["unbounded"].any()
    rows = rows.assign(plotted_robustness=rows["robustness"].mask(rows["unbounded"], unbounded_y))
    highest_x = max(MIN_AXIS_END, rows["consistency"].max(), np.nan_to_num(rows["proven_consistency"].max()))

    traces, labels = _traces_and_labels(rows, hover_hint)
    traces += [_legend_entry("worst found", "circle", "solid"), _legend_entry("its bound", "circle-open", "dot")]
    chart = plotly_graphs.figure(
        traces,
        "Consistency: worst ratio, perfect prediction",
        "Robustness: worst ratio, any prediction",
        height=460,
        xaxis=_log_axis(highest_x),
        yaxis=_log_axis(unbounded_y if has_unbounded else AXIS_PADDING * highest_finite),
        dragmode=False,
    )
    chart.update_layout(annotations=place_labels(labels, chart))
    if has_unbounded:
        # Replace the ticks above the finite ratios with the single tick "no limit".
        all_ticks = chart.layout.yaxis.tickvals or ()
        ticks = [tick for tick in all_ticks if tick <= AXIS_PADDING * highest_finite]
        chart.update_yaxes(tickvals=[*ticks, unbounded_y], ticktext=[*(f"{tick:g}" for tick in ticks), "no limit"])
    return chart.update_yaxes(automargin=True)
