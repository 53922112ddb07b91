"""The worst case found at each d or λ, against the proven bound.

Each point carries the index of its row, so that a click can open its case.
"""

from html import escape

import pandas as pd
import plotly.graph_objects as go

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import plotly_graphs, style
from dapviz.lab.failures.scaling import RATIO_TO_OPT

# The columns that `figure` needs.
REQUIRED_COLUMNS = ("algorithm", "d", "lam", "aim", "value", "proven", "constant", "unbounded", "held_back")
SYMBOLS = {"d": "d", "lam": "λ"}
X_TITLES = {"d": "d, where waiting costs 1/d a step", "lam": "λ, the margin for error"}
LOG_TICKS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # Plotly's default ticks would label 20 with a small 2
MAX_LINEAR_RANGE = 8  # the y axis is logarithmic if the highest value is more than this many times the lowest


def _point_label(row: pd.Series) -> str:
    """Return a point's label: the worst value found, with "held back" if the limit on length kept it lower."""
    if row["unbounded"]:
        return "no limit"
    return f"{row['value']:,.2f}" + (", held back" if row["held_back"] else "")


def _curve_traces(
    rows: pd.DataFrame, varied: str, name: str, colour: str, symbol: int, hover_hint: str
) -> list[go.Scatter]:
    """Return the traces for one algorithm: its proven bound as a dotted line, if any, and the worst values found.

    `varied` names the column for the x axis, "d" or "lam". A row's `aim` is what the search maximised, and a bound is
    drawn only if that is the ratio to OPT. `constant` is the additive constant of the bound.
    """
    hover_x = f"{SYMBOLS[varied]} = %{{x:,.10~g}}"
    found_line = plotly_graphs.line(
        f"{name}, the worst found",
        rows[varied].tolist(),
        rows["value"].tolist(),
        colour,
        symbol,
        mode="lines+markers+text",
        marker_size=10,
        text=[_point_label(row) for _, row in rows.iterrows()],
        textposition="top center",
        cliponaxis=False,
        unselected={"marker": {"opacity": 0.6}, "textfont": {"color": style.NEUTRAL}},
        customdata=rows.index.tolist(),
        hovertemplate=f"{name}: %{{y:,.3f}} at {hover_x}{hover_hint}<extra></extra>",
    )
    proven = rows[rows["proven"].notna() & (rows["aim"] == RATIO_TO_OPT)]
    if proven.empty:
        return [found_line]
    bound_line = plotly_graphs.line(
        f"{name}, its proven bound",
        proven[varied].tolist(),
        proven["proven"].tolist(),
        colour,
        line_dash="dot",
        marker={"symbol": f"{found_line.marker.symbol}-open", "size": 14},
        hovertext=[
            f"<br>The cost may be higher by a one-off {constant:.3g}" if constant else ""
            for constant in proven["constant"]
        ],
        hovertemplate=f"{name}: proven at most %{{y:,.3f}} at {hover_x}%{{hovertext}}<extra></extra>",
    )
    return [bound_line, found_line]  # the found points are drawn on top, so that they receive the clicks


def _all_traces(rows: pd.DataFrame, varied: str, hover_hint: str) -> list[go.Scatter]:
    """Return the traces for each algorithm, at each value of the parameter that is not on the x axis."""
    fixed = "d" if varied == "lam" else "lam"
    has_several_fixed_values = rows[fixed].nunique() > 1
    curves = rows.sort_values(varied).groupby(["algorithm", fixed], sort=False)
    traces = []
    for index, ((algorithm_name, fixed_value), curve_rows) in enumerate(curves):
        algorithm = ALGORITHMS.get(algorithm_name)
        name = escape(algorithm.label if algorithm else algorithm_name)
        colour = style.OTHERS[index % len(style.OTHERS)]
        if has_several_fixed_values:
            name += f" ({SYMBOLS[fixed]} = {fixed_value:g})"
        elif algorithm:
            colour = algorithm.colour
        traces += _curve_traces(curve_rows, varied, name, colour, index, hover_hint)
    return traces


def _y_axis(lowest: float, highest: float, shows_ratio_to_opt: bool) -> dict[str, object]:
    """Return a logarithmic axis if the values are positive and far apart, and a linear axis otherwise."""
    is_logarithmic = lowest > 0 and highest > MAX_LINEAR_RANGE * lowest
    axis: dict[str, object] = {"type": "log" if is_logarithmic else "linear", "automargin": True}
    if is_logarithmic and lowest >= LOG_TICKS[0] and highest <= LOG_TICKS[-1]:
        axis["tickvals"] = LOG_TICKS
    if not is_logarithmic and shows_ratio_to_opt:  # start at 1, so that a small rise does not look like growth
        axis["range"] = [1, 1 + 1.15 * max(0.1, highest - 1)]
    return axis


def figure(rows: pd.DataFrame, hover_hint: str = "", varied: str = "", height: int = 400) -> go.Figure:
    """Draw how each algorithm's worst case grows with d or λ, from the table that `scaling` returns.

    `varied` is "d" or "lam" for the x axis, by default whichever has more values. The y axis is titled with `aim`, the
    quantity that the search maximised.
    """
    varied = varied or ("lam" if rows["lam"].nunique() > rows["d"].nunique() else "d")
    traces = _all_traces(rows, varied, hover_hint)
    y_values = [y for trace in traces for y in trace.y]
    x_ticks = sorted(set(rows[varied]))
    return plotly_graphs.figure(
        traces,
        X_TITLES[varied],
        escape(" / ".join(rows["aim"].unique())),
        height,
        xaxis={"type": "log", "tickvals": x_ticks, "ticktext": [f"{tick:,.10g}" for tick in x_ticks]},
        yaxis=_y_axis(min(y_values), max(y_values), set(rows["aim"]) == {RATIO_TO_OPT}),
        margin={"r": 30},
        showlegend=True,
        dragmode=False,
    )
