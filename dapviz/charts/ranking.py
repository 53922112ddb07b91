"""The algorithms on a record, the best first."""

import plotly.graph_objects as go

from dapviz.charts import plotly_graphs
from dapviz.lab.backtest.trial import Trial


def figure(found: Trial) -> go.Figure:
    """Each point carries its rule's name, so that a click can open that rule's worst window."""
    ranking, plain = found.ranking, found.ranked(is_predicted=False)[0]
    traces = [
        go.Scatter(
            x=[row.ratio],
            y=[found.rules[row.Index].label],
            mode="markers",
            marker={
                "color": found.rules[row.Index].algorithm.colour,
                "size": 11,
                "symbol": "circle" if found.rules[row.Index].is_predicted else "square",
            },
            error_x={"array": [row.margin], "color": found.rules[row.Index].algorithm.colour, "width": 4},
            customdata=[[row.Index]],
            hovertemplate=f"%{{y}}: %{{x:.3f}}, and {row.worst_ratio:.3f} at worst<br>"
            "Click to open that window<extra></extra>",
        )
        for row in ranking.itertuples()
    ]
    return plotly_graphs.figure(
        traces,
        "Mean ratio to OPT, with its 95% confidence interval",
        "",
        70 + 22 * len(ranking),
        showlegend=False,
        dragmode=False,
        margin={"t": 6},
        yaxis={"autorange": "reversed", "automargin": True, "dtick": 1},
    ).add_vline(ranking["ratio"][plain.name], line={"color": plain.algorithm.colour, "dash": "dot", "width": 1})
