"""The worst case found at each d or λ, against the proven bound. A point carries its row, so a click can open it."""

from html import escape

import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import plotly_graphs, style
from dapviz.lab.failures.scaling import TO_OPT

NEEDED = ("algorithm", "d", "lam", "aim", "value", "proven", "constant", "unbounded", "held_back")
SYMBOLS = {"d": "d", "lam": "λ"}
TITLES = {"d": "d, where waiting costs 1/d a step", "lam": "λ, the margin for error"}
TICKS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # Plotly's own would show 20 as a small 2
WIDEST_LINEAR = 8  # the highest ratio over the lowest


def _point_label(row: pd.Series) -> str:
    if row["unbounded"]:
        return "no limit"
    return f"{row['value']:,.2f}" + (", held back" if row["held_back"] else "")


def _lines(own: pd.DataFrame, varied: str, name: str, colour: str, symbol: int, hint: str) -> list[go.Scatter]:
    """`own` are the rows of one curve."""
    at = f"{SYMBOLS[varied]} = %{{x:,.10~g}}"
    found = plotly_graphs.line(
        f"{name}, the worst found",
        own[varied].tolist(),
        own["value"].tolist(),
        colour,
        symbol,
        mode="lines+markers+text",
        marker_size=10,
        text=[_point_label(row) for _, row in own.iterrows()],
        textposition="top center",
        cliponaxis=False,
        unselected={"marker": {"opacity": 0.6}, "textfont": {"color": style.NEUTRAL}},
        customdata=own.index.tolist(),
        hovertemplate=f"{name}: %{{y:,.3f}} at {at}{hint}<extra></extra>",
    )
    proven = own[own["proven"].notna() & (own["aim"] == TO_OPT)]
    if proven.empty:
        return [found]
    bound = plotly_graphs.line(
        f"{name}, its proven bound",
        proven[varied].tolist(),
        proven["proven"].tolist(),
        colour,
        line_dash="dot",
        marker={"symbol": f"{found.marker.symbol}-open", "size": 14},
        hovertext=[
            f"<br>The cost may be higher by a one-off {each:.3g}" if each else "" for each in proven["constant"]
        ],
        hovertemplate=f"{name}: proven at most %{{y:,.3f}} at {at}%{{hovertext}}<extra></extra>",
    )
    return [bound, found]  # the found points on top, where a click reaches them


def figure(rows: pd.DataFrame, hint: str = "", varied: str = "", height: int = 400) -> go.Figure:
    """A curve for each algorithm. `varied` is "d" or "lam", by default the one with more values."""
    varied = varied or ("lam" if rows["lam"].nunique() > rows["d"].nunique() else "d")
    fixed = "d" if varied == "lam" else "lam"
    curves, traces = rows.sort_values(varied).groupby(["algorithm", fixed], sort=False), []
    for place, ((algorithm, setting), own) in enumerate(curves):
        known, is_one_of_several = ALGORITHMS.get(algorithm), rows[fixed].nunique() > 1
        name = escape(known.label if known else algorithm)
        if is_one_of_several:
            name += f" ({SYMBOLS[fixed]} = {setting:g})"
        colour = known.colour if known and not is_one_of_several else style.OTHERS[place % len(style.OTHERS)]
        traces += _lines(own, varied, name, colour, place, hint)
    drawn_ys = [y for trace in traces for y in trace.y]
    is_wide = min(drawn_ys) > 0 and max(drawn_ys) > WIDEST_LINEAR * min(drawn_ys)
    ticks = sorted(set(rows[varied]))
    drawn = plotly_graphs.figure(
        traces,
        TITLES[varied],
        escape(" / ".join(rows["aim"].unique())),
        height,
        xaxis={"type": "log", "tickvals": ticks, "ticktext": [f"{tick:,.10g}" for tick in ticks]},
        yaxis={
            "type": "log" if is_wide else "linear",
            "automargin": True,
        },
        margin={"r": 30},
        showlegend=True,
        dragmode=False,
    )
    if is_wide and max(drawn_ys) <= TICKS[-1] and min(drawn_ys) >= 1:
        drawn.update_yaxes(tickvals=TICKS)
    if not is_wide and set(rows["aim"]) == {TO_OPT}:  # from 1, so that a small rise does not look like growth
        drawn.update_yaxes(range=[1, 1 + 1.15 * max(0.1, max(drawn_ys) - 1)])
    return drawn
