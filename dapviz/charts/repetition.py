"""The graph of how each algorithm's ratio changes when a scenario is repeated."""

from collections.abc import Sequence

from dapviz.charts import graphs
from dapviz.lab.failures.repetition import Persistence


def figure(results: Sequence[Persistence]) -> graphs.Graph:
    """Return a graph with a line for each algorithm: its ratio to OPT against the number of copies of the scenario."""
    traces = [
        graphs.line(result.algorithm.label, result.copies, result.ratios, result.algorithm.colour, symbol)
        for symbol, result in enumerate(results)
    ]
    x_axis = {"type": "log", "tickvals": results[0].copies}
    return graphs.graph(
        traces,
        "Copies of the scenario, one after another",
        "Ratio to OPT",
        280,
        xaxis=x_axis,
        yaxis={"hoverformat": ".3f"},
        hovermode="x unified",
        showlegend=True,
    )
