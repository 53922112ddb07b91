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
    """Return a row with a bracket for each interval of a link, which is one claim in a proof's chain of inequalities.

    If the link has an inequality for each interval, a bracket shows both sides. If the link is one inequality about
    a sum over the intervals, a bracket shows its interval's term of that sum.
    """
    if link.left_by_interval is None:  # an inequality for each interval
        failed = link.failures.tolist()
        texts = [
            f"{format_cost(left)} {'>' if index in failed else '≤'} {format_cost(right)}"
            for index, (left, right) in enumerate(zip(link.left, link.right, strict=True))
        ]
        note = f"in each {link.piece}" if len(texts) > 1 else ""
    else:
        failed, texts = [], list(map(format_cost, link.left_by_interval))
        note = "terms of its left side" if len(texts) > 1 else "its left side"
    row = timeline.bands_row("The claim", colour, link.edges, "", np.zeros(len(texts)), name="link", note=note)
    return row | {"words": texts, "flagged": failed, "selected": selected}


def _guard_row(proof: Proof) -> Row:
    """Return a row that plots the cost of following the leader so far, and the limit that the algorithm sets on it.

    The leader is the rule whose advice the algorithm takes, and the guard is the check against the limit. The trace
    records the cost as "score", and the limit as "allowed".
    """
    algorithm = proof.run.algorithm
    limit = "2 × OPT" if algorithm.name == "prudent" else f"robust + {SLACK}"
    return {
        "kind": "lines",
        "label": "Cost so far",
        "note": f"with the advice; limit {limit} (dashed)",
        "shortNote": f"dashed: {limit}",
        "height": 56,
        "scale": "cost",
        "colour": algorithm.colour,
        "lines": [
            {"values": timeline.rounded(proof.columns["allowed"]), "dashed": True},
            {"values": timeline.rounded(proof.columns["score"]), "colour": algorithm.colour},
        ],
    }


def key_to_marks(proof: Proof) -> str:
    """Return a key to the symbols in the algorithm's lane, and in the strip of rules under that lane."""
    algorithm, meanings = proof.run.algorithm, ["▼ an ack"]
    if algorithm.structure:
        marks = algorithm.structure(proof.columns, proof.run.scenario.parameters).marks
        meanings += [why.MARK_MEANINGS[name] for name, steps in marks.items() if len(steps)]
    return ", ".join(meanings)


def rows(proof: Proof, link: ProofLink, selected: int | None, editable: bool = True) -> list[Row]:
    """Return the timeline's rows for one link of a proof: the input, OPT, the run, and the link's intervals.

    `selected` is the index of the interval to outline.
    """
    run, algorithm, scenario = proof.run, proof.run.algorithm, proof.run.scenario
    best = optimum(scenario.arrivals, scenario.parameters.d)
    result = [timeline.eta_sum_row(link.partition, link="")] if link.partition else []
    result.append(timeline.arrivals_row(44, editable))
    if algorithm.reads_prediction:
        result.append(timeline.prediction_row(44, editable))
    result += [timeline.solution_row("OPT", None, best, best.cost, note=""), timeline.run_row(run) | {"note": ""}]
    if algorithm.structure:
        result.append(why.stretches_row(algorithm.name, algorithm.structure(proof.columns, scenario.parameters)))
    if "score" in proof.columns:  # only the algorithms with a guard record it
        result.append(_guard_row(proof))
    link_covers_steps = link.edges[0] < link.edges[-1]
    if link_covers_steps:
        result.append(link_row(link, algorithm.colour, selected))
    return result


def lambda_figure(title: str, table: Table, lam: float) -> graphs.Graph:
    """Return a graph of the bound's two terms and of the measured costs against λ, with a line at the current λ."""
    traces = [graphs.line("the bound's OPT term", LAMBDAS, table["opt_term"], style.NEUTRAL, dash="dash", mode="lines")]
    if table["error_term"].any():
        traces.append(
            graphs.line("the bound's η term", LAMBDAS, table["error_term"], style.ERROR, dash="dot", mode="lines")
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
