"""The four error measures as a prediction is corrected."""

from dapviz.charts import graphs, style


def corrections_figure(measures: dict[str, list[float]]) -> graphs.Graph:
    """ℓ1 counts requests where the others count cost, so it has a panel of its own."""
    corrected = measures["corrected"]
    traces = [
        graphs.line("η", corrected, measures["eta"], style.ERROR),
        graphs.line("τ", corrected, measures["tau"], style.PREDICTED, 1, dash="dash"),
        graphs.line("the gap between the optima", corrected, measures["gap"], style.ACTUAL, 2, dash="dot"),
        graphs.line("ℓ1", corrected, measures["l1"], style.NEUTRAL, 3, yaxis="y2"),
    ]
    return graphs.graph(
        traces,
        "Wrong steps corrected, from the left",
        "Cost",
        400,
        hovermode="x unified",
        hoversubplots="axis",
        xaxis={"anchor": "y2", **({"dtick": 1} if corrected[-1] < 12 else {})},
        yaxis={"domain": [0.38, 1], "rangemode": "tozero", "hoverformat": ".2f"},
        yaxis2={"domain": [0, 0.3], "rangemode": "tozero", "title": {"text": "Requests"}, "zeroline": False},
    )
