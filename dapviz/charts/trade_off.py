"""Consistency against robustness. A found point carries its row, so that a click can open its cases."""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import style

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
    how = "as the paper states it" if row.get("stated_only") else "proven"
    constant = f"<br>The cost may be higher by a one-off {row['constant']:g}" if row.get("constant") else ""
    return (
        f"<b>{escape(row['label'])}</b>, {how}<br>With a perfect prediction: at most {row['proven_consistency']:,.3f}"
        f"<br>With any prediction: at most {row['proven_robustness']:,.3f}{constant}"
    )


def _log_axis(highest: float) -> dict[str, object]:
    ticks = [tick for tick in TICKS if tick != 1.2 or highest < 6] if highest <= TICKS[-1] else None
    return {"type": "log", "range": [np.log10(0.94), np.log10(highest * ROOM)], "tickvals": ticks}


def _end_labels(rows: pd.DataFrame, x: str, y: str, colour: str) -> list[dict[str, object]]:
    """The settings at the two ends of a line, so that its direction can be read."""
    if len(rows) < 2:
        return []
    lower, higher = sorted((rows.iloc[0], rows.iloc[-1]), key=lambda row: row[y])
    look = {"showarrow": False, "font": {"size": 11, "color": colour}}
    return [
        {"x": np.log10(row[x]), "y": np.log10(row[y]), "yshift": shift, "text": escape(_settings(row["label"]))} | look
        for row, shift in ((lower, -17), (higher, 17))
    ]


def _settings(label: str) -> str:
    return label.partition(" (")[2].removesuffix(")")


def figure(rows: pd.DataFrame, hint: str = "") -> go.Figure:
    """Filled symbols were found, and hollow ones are proven. A ratio with no limit stands above all the others."""
    limited = pd.concat([rows["robustness"][~rows["unbounded"]], rows["proven_robustness"], pd.Series([2.0])])
    no_limit = 1.5 * limited.max()
    traces, notes = [], []
    for place, (name, own) in enumerate(rows.groupby("algorithm", sort=False)):
        known, symbol = ALGORITHMS.get(name), style.SYMBOLS[place % len(style.SYMBOLS)]
        label, colour = (known.label, known.colour) if known else (name, style.OTHERS[place % len(style.OTHERS)])
        shared = {"name": escape(label), "legendgroup": name, "hovertemplate": "%{text}<extra></extra>"}
        if len(proven := own.dropna(subset=["proven_consistency", "proven_robustness"])):
            traces.append(
                go.Scatter(
                    x=proven["proven_consistency"].tolist(),
                    y=proven["proven_robustness"].tolist(),
                    text=[_proven_words(row) for _, row in proven.iterrows()],
                    mode="lines+markers",
                    line={"color": colour, "width": 1, "dash": "dash"},
                    marker={"symbol": f"{symbol}-open", "size": 14, "line": {"width": 1.5}},
                    showlegend=False,
                    **shared,
                )
            )
            notes += _end_labels(proven, "proven_consistency", "proven_robustness", colour)
        heights = own["robustness"].mask(own["unbounded"], no_limit).tolist()
        found = {"text": [_found_words(row, hint) for _, row in own.iterrows()], "customdata": own.index.tolist()}
        line = style.line("", own["consistency"].tolist(), heights, colour, place, marker_size=9, **found)
        traces.append(line.update(shared))
        if proven.empty:
            notes += _end_labels(own.assign(height=heights), "consistency", "height", colour)
    traces.sort(key=lambda trace: trace.showlegend is None)  # the found ones on top, where a click reaches them
    for words, symbol, dash in (("worst found", "circle", "solid"), ("bound", "circle-open", "dash")):
        key = {"line": {"color": style.NEUTRAL, "dash": dash, "width": 1}, "marker": {"symbol": symbol, "size": 10}}
        traces.append(go.Scatter(x=[None], y=[None], name=words, mode="lines+markers", **key))
    drawn = style.figure(
        traces,
        "Consistency: worst ratio, perfect prediction",
        "Robustness: worst ratio, any prediction",
        460,
        xaxis=_log_axis(max(2.0, rows["consistency"].max(), np.nan_to_num(rows["proven_consistency"].max()))),
        yaxis=_log_axis(no_limit if rows["unbounded"].any() else ROOM * limited.max()),
        dragmode=False,
        annotations=notes,
    )
    if rows["unbounded"].any():
        ticks = [tick for tick in drawn.layout.yaxis.tickvals or () if tick <= ROOM * limited.max()]
        drawn.update_yaxes(tickvals=[*ticks, no_limit], ticktext=[*(f"{tick:g}" for tick in ticks), "no limit"])
    return drawn.update_yaxes(automargin=True)
