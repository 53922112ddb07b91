"""The chart that ranks the rules of a backtest by their mean ratio to OPT."""

import plotly.graph_objects as go

from dapviz.charts import plotly_graphs
from dapviz.lab.backtest.trial import Rule, Trial


def figure(trial: Trial) -> go.Figure:
    """Draw each rule's mean ratio to OPT in a backtest, best first.

    A dotted line marks the best rule that uses no prediction.
    """
    ranking = trial.ranking
    points = [_point(trial.rules[row.Index], row.ratio, row.margin, row.worst_ratio) for row in ranking.itertuples()]
    height = 70 + 22 * len(ranking)
    chart = plotly_graphs.figure(
        points,
        "Mean ratio to OPT, with its 95% confidence interval",
        "",
        height,
        showlegend=False,
        dragmode=False,
        margin={"t": 6},
        yaxis={"autorange": "reversed", "automargin": True, "dtick": 1},
    )
    best_without_prediction = trial.ranked(is_predicted=False)[0]
    line = {"color": best_without_prediction.algorithm.colour, "dash": "dot", "width": 1}
    return chart.add_vline(ranking["ratio"][best_without_prediction.name], line=line)


def _point(rule: Rule, ratio: float, margin: float, worst_ratio: float) -> go.Scatter:
    """Draw one rule's ratio with its error bar. The point carries the rule's name, for the click handler."""
    colour = rule.algorithm.colour
    return go.Scatter(
        x=[ratio],
        y=[rule.label],
        mode="markers",
        marker={"color": colour, "size": 11, "symbol": "circle" if rule.is_predicted else "square"},
        error_x={"array": [margin], "color": colour, "width": 4},
        customdata=[[rule.name]],
        hovertemplate=f"%{{y}}: %{{x:.3f}}, and {worst_ratio:.3f} at worst<br>Click to open that window<extra></extra>",
    )
