"""Figures of a sweep. Each point carries the index of its worst instance's row, so that a click can open it."""

import math
import re
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import plotly_graphs, style
from dapviz.lab.intervals import margin_of
from dapviz.lab.sweeps.points import with_expected_ratios

GLYPHS = "●■◆▲✖▼★✚"  # the characters that look like `style.SYMBOLS`
X_TITLES = {"rate": "Noise rate", "error": "Measured error, η / OPT"}  # any other x is one of the caller's measures
PANEL_HEIGHT, LEGEND_LINE_HEIGHT = 265, 20  # pixels
LEGEND_ENTRIES_PER_LINE = 3


def _summarise_by_rate(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """Compute, for each noise rate, the mean of `x`, the mean ratio, its 95% margin, and the worst row's index.

    `rows` has one row for each run. `x` names a column, or is "error" for the prediction error η divided by OPT.
    """
    ratios = rows.groupby("rate")["ratio"]
    if x == "error":
        has_requests = rows["opt"] > 0  # an empty input counts as having no error
        x_values = (rows["eta"] / rows["opt"]).where(has_requests, 0.0)
    else:
        x_values = rows[x]
    return pd.DataFrame(
        {
            "x": x_values.groupby(rows["rate"]).mean(),
            "ratio": ratios.mean(),
            "margin": ratios.agg(margin_of).fillna(0),
            "worst": ratios.idxmax(),
        }
    )


def _confidence_band(points: pd.DataFrame, name: str, colour: str) -> go.Scatter:
    """Return the shaded 95% interval around a curve. Its lower edge stops at 1, the lowest possible ratio."""
    x, y, margin = (points[column].to_numpy() for column in ("x", "ratio", "margin"))
    upper, lower = y + margin, np.maximum(1, y - margin)
    return go.Scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([upper, lower[::-1]]),
        fill="toself",
        fillcolor=style.translucent(colour, 0.16),
        hoverinfo="skip",
        mode="none",
        showlegend=False,
        legendgroup=name,
    )


def _panel_traces(rows: pd.DataFrame, x: str, hover_hint: str = "") -> list[go.Scatter]:
    """Return the Plotly traces of one panel of a noise sweep: mean ratio to OPT against `x`, with confidence bands.

    Each label in `rows` gets one line, and each point carries the index of its worst run, so that a click can open that
    run. A line has its algorithm's colour, unless the algorithm has several lines in the panel.
    """
    bands, lines = [], []
    line_names = rows["label"].map(_without_lam_or_beta)  # a panel has only one λ and one β, so names omit them
    for index, (name, line_rows) in enumerate(rows.groupby(line_names, sort=False)):
        algorithm_name = line_rows["algorithm"].iloc[0]
        algorithm = ALGORITHMS.get(algorithm_name)  # None if the algorithm is not registered
        algorithm_run_count = (rows["algorithm"] == algorithm_name).sum()
        is_only_line = len(line_rows) == algorithm_run_count
        colour = algorithm.colour if algorithm and is_only_line else style.OTHERS[index % len(style.OTHERS)]
        label = algorithm.label if algorithm and name == algorithm.name else name
        points = _summarise_by_rate(line_rows, x)
        bands.append(_confidence_band(points, label, colour))
        line = plotly_graphs.line(label, points["x"].to_numpy(), points["ratio"].to_numpy(), colour, index)
        hover = f"{label}: %{{y:.3f}} at %{{x:.2f}}{hover_hint}<extra></extra>"
        lines.append(line.update(customdata=points["worst"].tolist(), hovertemplate=hover, legendgroup=label))
    return bands + lines


def _without_lam_or_beta(label: str) -> str:
    """Remove λ or β from a label such as "robust (λ = 0.1)", because the panel's title gives those values."""
    return re.sub(r"[λβ] = [^,)]+(, )?", "", label).removesuffix(" ()")


def _parameter_is_beta(rows: pd.DataFrame) -> pd.Series:
    """Return, for each row, whether its `parameter` column holds β instead of λ."""
    return rows["label"].str.contains("β =") | (rows["algorithm"] == "pdla")


def _rows_for_panel(rows: pd.DataFrame, beta: float, lam: float) -> pd.DataFrame:
    """Select the rows at this β or λ, and the rows of algorithms that use neither, with the ratios to plot."""
    panel_parameter = np.where(_parameter_is_beta(rows), beta, lam)
    return with_expected_ratios(rows[rows["parameter"].isna() | (rows["parameter"] == panel_parameter)])


def panel(rows: pd.DataFrame, beta: float, lam: float, x: str, title: str, has_legend: bool) -> go.Figure:
    """Draw each algorithm's mean ratio to OPT against `x`, for one traffic distribution of a noise sweep.

    Only the runs with this `beta` (pdla's parameter) or this `lam` are drawn, and those that use neither. The panels on
    the page usually share one `legend`, but a panel that is to be saved as a picture needs its own.
    """
    legend_lines = math.ceil(rows["algorithm"].nunique() / LEGEND_ENTRIES_PER_LINE) if has_legend else 0
    return plotly_graphs.figure(
        _panel_traces(_rows_for_panel(rows, beta, lam), x, "<br>Click to see where it lost"),
        X_TITLES[x],
        "Ratio to OPT",
        PANEL_HEIGHT + LEGEND_LINE_HEIGHT * legend_lines,
        title={"text": title, "font": {"size": 14}, "x": 0.02, "y": 0.97},
        legend={"xref": "container", "yref": "container", "x": 0, "y": 0, "font": {"size": 10}, "tracegroupgap": 0},
        showlegend=has_legend,
        dragmode=False,
    )


def legend(rows: pd.DataFrame, beta: float, lam: float) -> str:
    """Return the legend of one panel as HTML, to be shared by all panels that have the same lines."""
    glyphs = dict(zip(style.SYMBOLS, GLYPHS, strict=True))
    entries = (
        f'<span><i style="color:{trace.line.color}">{glyphs[trace.marker.symbol]}</i>{escape(trace.name)}</span>'
        for trace in _panel_traces(_rows_for_panel(rows, beta, lam), "rate")
        if not trace.fill  # the filled traces are confidence bands
    )
    return f'<div class="dv-legend no-terms">{"".join(entries)}</div>'


def _parameter_pairs(rows: pd.DataFrame) -> list[tuple[float, float]]:
    """Pair the sweep's values of β with its values of λ in order. The shorter list repeats its last value.

    A parameter that no algorithm uses is NaN.
    """
    is_beta = _parameter_is_beta(rows)
    betas = rows["parameter"][is_beta].dropna().unique().tolist() or [np.nan]
    lams = rows["parameter"][~is_beta].dropna().unique().tolist() or [np.nan]
    pair_count = max(len(betas), len(lams))
    betas += betas[-1:] * (pair_count - len(betas))
    lams += lams[-1:] * (pair_count - len(lams))
    return list(zip(betas, lams, strict=True))


def _panel_title(distribution: str, settings: dict[str, Any]) -> str:
    """Return a title such as "poisson, β = 0.2, λ = 0.1", leaving out any setting that is NaN."""
    parts = [str(distribution)]
    for name, value in settings.items():
        if pd.notna(value):
            parts.append(f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}")
    return escape(", ".join(parts))


def all_panels(rows: pd.DataFrame, x: str) -> go.Figure:
    """Draw a whole noise sweep as a grid of panels, each with the algorithms' mean ratios to OPT against `x`.

    There is a row of panels for each workload, and a column for each pair of the algorithms' parameters β and λ. The
    filled traces are confidence bands, which get no legend entry.
    """
    # The caller's own instances have no noise rate, so each instance becomes a separate point, plotted by its error.
    has_own_instances = rows["rate"].isna().all()
    if has_own_instances:
        rows = rows.assign(rate=rows["run"])
        x = "error" if x == "rate" else x
    pairs = _parameter_pairs(rows)
    varied_columns = [name for name in ("noise", "d") if rows[name].nunique() > 1]
    workloads = list(rows.groupby(["distribution", *varied_columns], sort=False))
    titles = [
        _panel_title(distribution, dict(zip(varied_columns, values, strict=True)) | {"β": beta, "λ": lam})
        for (distribution, *values), _ in workloads
        for beta, lam in pairs
    ]
    figure = make_subplots(len(workloads), len(pairs), subplot_titles=titles, vertical_spacing=0.28 / len(workloads))
    for row, (_, workload_rows) in enumerate(workloads, start=1):
        for column, (beta, lam) in enumerate(pairs, start=1):
            traces = _panel_traces(_rows_for_panel(workload_rows, beta, lam), x)
            if has_own_instances:
                traces = [trace.update(mode="markers") for trace in traces if not trace.fill]
            for trace in traces:
                trace.showlegend = not trace.fill and (row, column) == (1, 1)
                figure.add_trace(trace, row, column)
    figure.update_xaxes(title=X_TITLES.get(x, escape(x)), row=len(workloads))
    figure.update_yaxes(title="Ratio to OPT", col=1)
    figure.update_annotations(font_size=13)
    return figure.update_layout(
        template="plotly_white",
        height=130 + 230 * len(workloads),
        margin={"t": 80, "r": 20},
        legend={"orientation": "h", "yref": "container", "y": 0.99, "yanchor": "top"},
    )
