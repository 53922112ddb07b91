"""Ratios as a scenario is repeated."""

from collections.abc import Sequence

from dapviz.charts import graphs
from dapviz.lab.failures.repetition import Persistence


def figure(found: Sequence[Persistence]) -> graphs.Graph:
    traces = [
        graphs.line(each.algorithm.label, each.copies, each.ratios, each.algorithm.colour, symbol)
        for symbol, each in enumerate(found)
    ]
    axis = {"type": "log", "tickvals": found[0].copies}
    return graphs.graph(
        traces,
        "Copies of the scenario, one after another",
        "Ratio to OPT",
        280,
        xaxis=axis,
        yaxis={"hoverformat": ".3f"},
        hovermode="x unified",
        showlegend=True,
    )
