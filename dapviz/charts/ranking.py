"""The algorithms on a record, the best first."""

import plotly.graph_objects as go

from dapviz.charts import style
from dapviz.lab.records.backtest import BASELINE, Backtest


def figure(found: Backtest) -> go.Figure:
    """Each point carries the first step of its worst window, so that a click can open it."""
    ranking = found.ranking
    traces = [
        go.Scatter(
            x=[row.ratio],
            y=[found.algorithms[row.Index].label],
            mode="markers",
            marker={"color": found.algorithms[row.Index].colour, "size": 11},
            error_x={"array": [row.margin], "color": found.algorithms[row.Index].colour, "width": 4},
            customdata=[[row.Index, row.worst_start]],
            hovertemplate=f"%{{y}}: %{{x:.3f}}, and {row.worst_ratio:.3f} at worst<br>"
            "Click to open that window<extra></extra>",
        )
        for row in ranking.itertuples()
    ]
    return style.figure(
        traces,
        "Mean ratio to OPT, and 95% interval",
        "",
        70 + 22 * len(ranking),
        showlegend=False,
        dragmode=False,
        margin={"t": 6},
        yaxis={"autorange": "reversed", "automargin": True, "dtick": 1},
    ).add_vline(
        ranking["ratio"][BASELINE], line={"color": found.algorithms[BASELINE].colour, "dash": "dot", "width": 1}
    )
