"""Figures of a sweep. Each point carries the row of its worst instance, so that a click can open it."""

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
from dapviz.lab.sweeps.points import as_plotted

GLYPHS = "●■◆▲✖▼★✚"  # of `style.SYMBOLS`
X_TITLES = {"rate": "Noise rate", "error": "Measured error, η / OPT"}  # any other x is a column of the caller's own


def summary(rows: pd.DataFrame, x: str) -> pd.DataFrame:
    """For each rate: the mean of `x`, the mean ratio with its 95% interval, and the row with the worst ratio."""
    ratios = rows.groupby("rate")["ratio"]
    margin = ratios.agg(margin_of).fillna(0)
    across = (rows["eta"] / rows["opt"]).where(rows["opt"] > 0, 0.0) if x == "error" else rows[x]
    means = across.groupby(rows["rate"]).mean()
    return pd.DataFrame({"x": means, "ratio": ratios.mean(), "margin": margin, "worst": ratios.idxmax()})


def _lines(rows: pd.DataFrame, across: str, hint: str = "") -> list[go.Scatter]:
    """A band and a line for each label. `rows` are one panel's."""
    bands, lines = [], []
    for symbol, (name, own) in enumerate(rows.groupby(rows["label"].map(_line_name), sort=False)):
        known = ALGORITHMS.get(own["algorithm"].iloc[0])
        is_its_only_line = len(own) == (rows["algorithm"] == own["algorithm"].iloc[0]).sum()
        colour = known.colour if known and is_its_only_line else style.OTHERS[symbol % len(style.OTHERS)]
        name, points = known.label if known and name == known.name else name, summary(own, across)
        x, y, margin = (points[column].to_numpy() for column in ("x", "ratio", "margin"))
        band = {"fill": "toself", "fillcolor": style.translucent(colour, 0.16), "hoverinfo": "skip", "mode": "none"}
        edge = np.r_[y + margin, np.maximum(1, y - margin)[::-1]]
        bands.append(go.Scatter(x=np.r_[x, x[::-1]], y=edge, showlegend=False, legendgroup=name, **band))
        hover = f"{name}: %{{y:.3f}} at %{{x:.2f}}{hint}<extra></extra>"
        more = {"customdata": points["worst"].tolist(), "hovertemplate": hover, "legendgroup": name}
        lines.append(plotly_graphs.line(name, x, y, colour, symbol, **more))
    return bands + lines


def _line_name(label: str) -> str:
    """The label without its λ or β, which the panel's title gives."""
    return re.sub(r"[λβ] = [^,)]+(, )?", "", label).removesuffix(" ()")


def _is_beta(rows: pd.DataFrame) -> pd.Series:
    return rows["label"].str.contains("β =") | (rows["algorithm"] == "pdla")


def _at(rows: pd.DataFrame, beta: float, lam: float) -> pd.DataFrame:
    return as_plotted(rows[rows["parameter"].isna() | (rows["parameter"] == np.where(_is_beta(rows), beta, lam))])


def panel(rows: pd.DataFrame, beta: float, lam: float, x: str, title: str, has_legend: bool) -> go.Figure:
    """`rows` are one distribution's. The panels share one `legend`, but one that is to be saved needs its own."""
    legend_height = 20 * math.ceil(rows["algorithm"].nunique() / 3) if has_legend else 0  # three to a line
    return plotly_graphs.figure(
        _lines(_at(rows, beta, lam), x, "<br>Click to see where it lost"),
        X_TITLES[x],
        "Ratio to OPT",
        265 + legend_height,
        title={"text": title, "font": {"size": 14}, "x": 0.02, "y": 0.97},
        legend={"xref": "container", "yref": "container", "x": 0, "y": 0, "font": {"size": 10}, "tracegroupgap": 0},
        showlegend=has_legend,
        dragmode=False,
    )


def legend(rows: pd.DataFrame, beta: float, lam: float) -> str:
    """As HTML, for panels that all have the lines of this one."""
    glyphs = dict(zip(style.SYMBOLS, GLYPHS, strict=True))
    entries = (
        f'<span><i style="color:{line.line.color}">{glyphs[line.marker.symbol]}</i>{escape(line.name)}</span>'
        for line in _lines(_at(rows, beta, lam), "rate")
        if not line.fill
    )
    return f'<div class="dv-legend no-terms">{"".join(entries)}</div>'


def all_panels(rows: pd.DataFrame, x: str) -> go.Figure:
    """A row of panels for each workload, and a column for each pair of β and λ, in the order of the sweep."""
    are_given = rows["rate"].isna().all()  # the caller's own instances have no rate, so each is a point
    if are_given:
        rows, x = rows.assign(rate=rows["run"]), "error" if x == "rate" else x
    betas, lams = (
        rows["parameter"][side].dropna().unique().tolist() or [np.nan] for side in (_is_beta(rows), ~_is_beta(rows))
    )
    pairs = [(betas[min(at, len(betas) - 1)], lams[min(at, len(lams) - 1)]) for at in range(max(len(betas), len(lams)))]
    varied = [name for name in ("noise", "d") if rows[name].nunique() > 1]
    workloads = list(rows.groupby(["distribution", *varied], sort=False))

    def title(workload: tuple[Any, ...], pair: tuple[float, ...]) -> str:
        settings = zip((*varied, "β", "λ"), (*workload[1:], *pair), strict=True)
        shown = (
            f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
            for name, value in settings
            if pd.notna(value)
        )
        return escape(", ".join([str(workload[0]), *shown]))

    titles = [title(workload, pair) for workload, _ in workloads for pair in pairs]
    figure = make_subplots(len(workloads), len(pairs), subplot_titles=titles, vertical_spacing=0.28 / len(workloads))
    for row, (_, own) in enumerate(workloads, start=1):
        for column, pair in enumerate(pairs, start=1):
            for trace in _lines(_at(own, *pair), x):
                if are_given and trace.fill:
                    continue
                trace.showlegend = trace.showlegend is None and (row, column) == (1, 1)
                figure.add_trace(trace.update(mode="markers") if are_given else trace, row, column)
    figure.update_xaxes(title=X_TITLES.get(x, escape(x)), row=len(workloads)).update_yaxes(title="Ratio to OPT", col=1)
    legend = {"orientation": "h", "yref": "container", "y": 0.99, "yanchor": "top"}
    figure.update_annotations(font_size=13)
    return figure.update_layout(
        template="plotly_white", height=130 + 230 * len(workloads), margin={"t": 80, "r": 20}, legend=legend
    )
