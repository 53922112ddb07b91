"""Figures of a sweep. Each point carries the row of its worst instance, so that a click can open it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms import greedy, pdla, robust
from dapviz.charts import style
from dapviz.engine.description import Algorithm
from dapviz.lab.intervals import margin_of
from dapviz.lab.variants import tuned_parameter


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """For each rate: the mean ratio with its 95% interval, the mean η/OPT, and the row with the worst ratio."""
    errors = (rows["eta"] / rows["opt"]).where(rows["opt"] > 0, 0.0)
    ratios = rows.groupby("rate")["ratio"]
    margin = ratios.agg(margin_of).fillna(0)
    error = errors.groupby(rows["rate"]).mean()
    return pd.DataFrame(
        {"ratio": ratios.mean(), "margin": margin, "error": error, "worst": ratios.idxmax()}
    ).reset_index()


def panel(
    rows: pd.DataFrame, algorithms: Sequence[Algorithm], beta: float, lam: float, against_error: bool, title: str
) -> go.Figure:
    """`rows` are one distribution's."""
    bands, lines = [], []
    for symbol, algorithm in enumerate(algorithms):
        own = rows[rows["algorithm"] == algorithm.name]
        if tuned := tuned_parameter(algorithm):
            own = own[own["parameter"] == (lam if tuned == "lam" else beta)]
        points = summary(own)
        x, y, margin = (points[name].to_numpy() for name in ("error" if against_error else "rate", "ratio", "margin"))
        band = {
            "fill": "toself",
            "fillcolor": style.translucent(algorithm.colour, 0.16),
            "hoverinfo": "skip",
            "mode": "none",
        }
        bands.append(
            go.Scatter(
                x=np.r_[x, x[::-1]], y=np.r_[y + margin, np.maximum(1, y - margin)[::-1]], showlegend=False, **band
            )
        )
        hover = f"{algorithm.name}: %{{y:.3f}} at %{{x:.2f}}<br>Click to see where it lost<extra></extra>"
        worst = points["worst"].tolist()
        lines.append(style.line(algorithm.label, x, y, algorithm.colour, symbol, customdata=worst, hovertemplate=hover))
    return style.figure(
        bands + lines,
        "Measured error, η / OPT" if against_error else "Noise rate",
        "Ratio to OPT",
        250,
        title={"text": title, "font": {"size": 14}, "x": 0.02, "y": 0.97},
        legend={"yref": "container", "y": 0, "x": -0.2, "font": {"size": 11}, "entrywidth": 44},
        dragmode=False,
    )


def trade_off(rows: pd.DataFrame, algorithms: Sequence[Algorithm], d: float) -> go.Figure:
    """Consistency against robustness: the proven curves, and what each algorithm measured at each λ or β."""
    lams, betas = np.linspace(0.01, 0.6, 60), np.linspace(0.2, 1, 41)
    proofs: dict[str, tuple[Any, ...]] = {
        "pdla, proven": (
            "β",
            betas,
            (pdla.consistency_ratio(beta, d) for beta in betas),
            (pdla.robustness_ratio(beta, d) for beta in betas),
            pdla.PDLA,
        ),
        "robust, as stated": ("λ", lams, 1 + lams, map(robust.robustness_ratio, lams), robust.ROBUST),
    }
    traces = [
        go.Scatter(
            x=list(x),
            y=list(y),
            name=name,
            mode="lines",
            line={"color": algorithm.colour, "dash": "dash"},
            customdata=values,
            hovertemplate=f"{letter} = %{{customdata:.2f}}: %{{x:.2f}}, %{{y:.2f}}",
        )
        for name, (letter, values, x, y, algorithm) in proofs.items()
    ]
    traces.append(
        style.line(
            "greedy, proven",
            [2],
            [2],
            greedy.GREEDY.colour,
            marker={"symbol": "circle-open", "size": 11},
            mode="markers",
        )
    )
    for symbol, algorithm in enumerate(algorithms):
        own = rows[rows["algorithm"] == algorithm.name].fillna({"parameter": 0})
        perfect, worst = (
            own[own["rate"] == 0].groupby("parameter")["ratio"].mean(),
            own.groupby("parameter")["ratio"].max(),
        )
        letter = {"lam": "λ", "beta": "β", "": ""}[tuned_parameter(algorithm)]
        names = [f"{letter} = {value:g}: " if letter else "" for value in worst.index]
        measured = {"text": names, "hovertemplate": "%{text}%{x:.2f}, %{y:.2f}", "marker_size": 9}
        traces.append(style.line(f"{algorithm.label}, measured", perfect, worst, algorithm.colour, symbol, **measured))
    return style.figure(traces, "Consistency: the ratio on a perfect prediction", "Robustness: the worst ratio", 460)
