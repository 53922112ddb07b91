"""Pictures for the Proofs page: one link of a proof on the timeline, and how λ affects the bound and the costs."""

from typing import Any

import numpy as np

from dapviz.algorithms.leashed import SLACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import graphs, style, timeline, why
from dapviz.charts.timeline_types import Row
from dapviz.core.optimum import optimum
from dapviz.teaching.proofs.links import Proof, ProofLink
from dapviz.teaching.proofs.margin import LAMBDAS, MEASURED, Table
from dapviz.wording import format_cost


def link_row(link: ProofLink, colour: str, selected: int | None = None) -> Row:
    """Return a row with a band for each of the link's intervals.

    If the link has an inequality for each interval, a band shows both sides of it. If the link is one inequality about
    a sum over the intervals, a band shows its interval's term of that sum.
    """
    if link.parts is None:
        failed = link.failures.tolist()
        texts = [
            f"{format_cost(left)} {'>' if index in failed else '≤'} {format_cost(right)}"
            for index, (left, right) in enumerate(zip(link.left, link.right, strict=True))
        ]
        note, short_note = f"{link.left_name}, against {link.right_name}", "its two sides"
    else:
        failed, texts = [], list(map(format_cost, link.parts))
        note, short_note = f"these add up to {link.left_name.removesuffix(' together')}", "the parts of its left side"
    row = timeline.bands_row("This link", colour, link.edges, "", np.zeros(len(texts)), name="link", height=24)
    return row | {"words": texts, "flagged": failed, "selected": selected, "note": note, "shortNote": short_note}


def _guard_row(proof: Proof) -> Row:
    """Return a row that plots the cost of following the leader against the cost that the algorithm's guard allows."""
    algorithm = proof.run.algorithm
    limit = "twice OPT so far" if algorithm.name == "prudent" else f"robust's cost so far plus {SLACK}"
    return {
        "kind": "lines",
        "label": "Cost so far",
        "note": f"if it follows the leader; the guard allows {limit} (dashed)",
        "height": 56,
        "scale": "cost",
        "colour": algorithm.colour,
        "lines": [
            {"values": timeline.rounded(proof.columns["allowed"]), "dashed": True},
            {"values": timeline.rounded(proof.columns["score"]), "colour": algorithm.colour},
        ],
    }


def rows(proof: Proof, link: ProofLink, selected: int | None, editable: bool = True) -> list[Row]:
    """Return the timeline's rows for one link of a proof: the input, OPT, the run, and the link's intervals.

    `selected` is the index of the interval to outline.
    """
    run, algorithm, scenario = proof.run, proof.run.algorithm, proof.run.scenario
    result = [timeline.arrivals_row(44, editable)]
    if algorithm.reads_prediction:
        result.append(timeline.prediction_row(44, editable))
    result.append(timeline.solution_row("OPT", None, optimum(scenario.arrivals, scenario.parameters.d)))
    result.append(timeline.run_row(run))
    if algorithm.structure:
        result.append(why.stretches_row(algorithm.name, algorithm.structure(proof.columns, scenario.parameters)))
    if "score" in proof.columns:  # only the algorithms with a guard record it
        result.append(_guard_row(proof))
    if link.edges[0] < link.edges[-1]:
        result.append(link_row(link, algorithm.colour, selected))
    if link.partition:
        result.append(timeline.partition_row(link.partition))
    return result


def lambda_figure(title: str, table: Table, lam: float) -> graphs.Graph:
    """Return a graph of the bound's two terms and of the measured costs against λ, with a line at the current λ."""
    traces = [
        graphs.line("the bound's part from OPT", LAMBDAS, table["opt_term"], style.NEUTRAL, dash="dash", mode="lines")
    ]
    if table["error_term"].any():
        traces.append(
            graphs.line("the bound's part from η", LAMBDAS, table["error_term"], style.ERROR, dash="dot", mode="lines")
        )
    traces += [
        graphs.line(f"{name} pays", LAMBDAS, table[name], BUILT_IN[name].colour, symbol)
        for symbol, name in enumerate(MEASURED)
    ]
    ticks = [digit * 10**power for power in range(8) for digit in (1, 2, 5)]
    layout: dict[str, Any] = {
        "title": {"text": title, "font": {"size": 14}, "x": 0.02, "y": 0.98},
        "margin": {"t": 75},
        "yaxis": {"type": "log", "hoverformat": ".2f", "tickvals": ticks, "ticktext": [f"{tick:,}" for tick in ticks]},
        "hovermode": "x unified",
        "shapes": [graphs.vertical_line(lam)],
    }
    return graphs.graph(traces, "λ", "Cost, on a logarithmic scale", 340, **layout)
