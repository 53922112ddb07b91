"""Consistency against robustness. A found point carries its row, so that a click can open its cases."""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import plotly_graphs, style
from dapviz.charts.point_labels import Label, placed

NEEDED = ("algorithm", "label", "consistency", "robustness", "unbounded", "proven_consistency", "proven_robustness")
TICKS = (1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)
ROOM = 1.2  # beyond the outermost point


def _found_words(row: pd.Series, hint: str) -> str:
    with_any = "no limit" if row["unbounded"] else f"{row['robustness']:,.3f}"
    return (
        f"<b>{escape(row['label'])}</b>, the worst found<br>With a perfect prediction: {row['consistency']:,.3f}"
        f"<br>With any prediction: {with_any}{hint}"
    )


def _proven_words(row: pd.Series) -> str:
    constant = f"<br>The cost may be higher by a one-off {row['constant']:.3g}" if row.get("constant") else ""
    return (
        f"<b>{escape(row['label'])}</b>, proven<br>With a perfect prediction: at most {row['proven_consistency']:,.3f}"
        f"<br>With any prediction: at most {row['proven_robustness']:,.3f}{constant}"
    )


def _log_axis(highest: float) -> dict[str, object]:
    ticks = [tick for tick in TICKS if tick != 1.2 or highest < 6] if highest <= TICKS[-1] else None
    return {"type": "log", "range": [np.log10(0.94), np.log10(highest * ROOM)], "tickvals": ticks}


def _end_labels(rows: pd.DataFrame, x: str, y: str, words: str, colour: str) -> list[Label]:
    """The settings at the two ends of a line, so that its direction can be read."""
    ends = (rows.iloc[0], rows.iloc[-1]) if len(rows) > 1 else ()
    return [Label(row[x], row[y], words.format(_settings(row["label"])), colour) for row in ends]


def _joins(proven: pd.DataFrame, found: str, bound: str) -> list[float | None]:
    """One coordinate of the lines from each found point to its own bound."""
    return [end for pair in zip(proven[found], proven[bound], strict=True) for end in (*pair, None)]


def _settings(label: str) -> str:
    return label.partition(" (")[2].removesuffix(")")


def figure(rows: pd.DataFrame, hint: str = "") -> go.Figure:
    """Filled symbols were found, and hollow ones are their bounds. A ratio with no limit stands above all others."""
    if "stated_only" in rows:  # beside proven bounds, one that is only stated would mislead
        rows = rows.assign(proven_robustness=rows["proven_robustness"].mask(rows["stated_only"]))
    limited = pd.concat([rows["robustness"][~rows["unbounded"]], rows["proven_robustness"], pd.Series([2.0])])
    no_limit = 1.5 * limited.max()
    rows = rows.assign(height=rows["robustness"].mask(rows["unbounded"], no_limit))
    traces, labels = [], []
    for place, (name, own) in enumerate(rows.groupby("algorithm", sort=False)):
        known, symbol = ALGORITHMS.get(name), style.SYMBOLS[place % len(style.SYMBOLS)]
        label, colour = (known.label, known.colour) if known else (name, style.OTHERS[place % len(style.OTHERS)])
        shared = {"name": escape(label), "legendgroup": name, "hovertemplate": "%{text}<extra></extra>"}
        if len(proven := own.dropna(subset=["proven_consistency", "proven_robustness"])):
            traces.append(
                go.Scatter(
                    x=_joins(proven, "consistency", "proven_consistency"),
                    y=_joins(proven, "height", "proven_robustness"),
                    mode="lines",
                    line={"color": colour, "width": 1, "dash": "dot"},
                    hoverinfo="skip",
                    legendgroup=name,
                    showlegend=False,
                )
            )
            traces.append(
                go.Scatter(
                    x=proven["proven_consistency"].tolist(),
                    y=proven["proven_robustness"].tolist(),
                    text=[_proven_words(row) for _, row in proven.iterrows()],
                    mode="markers",
                    marker={"symbol": f"{symbol}-open", "color": colour, "size": 14, "line": {"width": 1.5}},
                    showlegend=False,
                    **shared,
                )
            )
            labels += _end_labels(proven, "proven_consistency", "proven_robustness", "bound, {}", colour)
        found = {"text": [_found_words(row, hint) for _, row in own.iterrows()], "customdata": own.index.tolist()}
        line = plotly_graphs.line(
            "", own["consistency"].tolist(), own["height"].tolist(), colour, place, marker_size=9, **found
        )
        traces.append(line.update(shared))
        labels += _end_labels(own, "consistency", "height", "{}", colour)
    traces.sort(key=lambda trace: trace.showlegend is None)  # the found ones on top, where a click reaches them
    for words, symbol, dash in (("worst found", "circle", "solid"), ("its bound", "circle-open", "dot")):
        key = {"line": {"color": style.NEUTRAL, "dash": dash, "width": 1}, "marker": {"symbol": symbol, "size": 10}}
        traces.append(go.Scatter(x=[None], y=[None], name=words, mode="lines+markers", **key))
    drawn = plotly_graphs.figure(
        traces,
        "Consistency: worst ratio, perfect prediction",
        "Robustness: worst ratio, any prediction",
        460,
        xaxis=_log_axis(max(2.0, rows["consistency"].max(), np.nan_to_num(rows["proven_consistency"].max()))),
        yaxis=_log_axis(no_limit if rows["unbounded"].any() else ROOM * limited.max()),
        dragmode=False,
    )
    drawn.update_layout(annotations=placed(labels, drawn))
    if rows["unbounded"].any():
        ticks = [tick for tick in drawn.layout.yaxis.tickvals or () if tick <= ROOM * limited.max()]
        drawn.update_yaxes(tickvals=[*ticks, no_limit], ticktext=[*(f"{tick:g}" for tick in ticks), "no limit"])
    return drawn.update_yaxes(automargin=True)
