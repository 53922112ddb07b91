"""Pictures of a proof: one link on the timeline, and what λ trades."""

from typing import Any

import numpy as np

from dapviz.algorithms.leashed import SLACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import graphs, style, timeline, why
from dapviz.core.optimum import optimum
from dapviz.teaching.proofs.links import Proof, ProofLink
from dapviz.teaching.proofs.margin import LAMBDAS, MEASURED, Table
from dapviz.wording import in_acks


def link_row(link: ProofLink, colour: str, selected: int | None = None) -> timeline.Row:
    """A band for each interval, with its inequality or its part of the left side."""
    if link.parts is None:
        failed = link.failures.tolist()
        signs = np.where(np.isin(np.arange(len(link.left)), failed), ">", "≤")
        words = [
            f"{in_acks(left)} {sign} {in_acks(right)}"
            for left, sign, right in zip(link.left, signs, link.right, strict=True)
        ]
        note, short = f"{link.left_name}, against {link.right_name}", "its two sides"
    else:
        failed, words = [], list(map(in_acks, link.parts))
        note, short = f"these add up to {link.left_name.removesuffix(' together')}", "the parts of its left side"
    look = {"name": "link", "words": words, "flagged": failed, "selected": selected, "note": note, "shortNote": short}
    return timeline.bands_row("This link", colour, link.edges, "", np.zeros(len(words)), height=24, **look)


def rows(proof: Proof, link: ProofLink, selected: int | None, editable: bool = True) -> list[timeline.Row]:
    run, algorithm = proof.run, proof.run.algorithm
    scenario, columns = run.scenario, proof.columns
    found = [timeline.arrivals_row(44, editable)]
    if algorithm.reads_prediction:
        found.append(timeline.prediction_row(44, editable))
    found += [
        timeline.solution_row("OPT", None, optimum(scenario.arrivals, scenario.parameters.d)),
        timeline.run_row(run),
    ]
    if algorithm.structure:
        found.append(why.stretches_row(algorithm.name, algorithm.structure(columns, scenario.parameters)))
    if "score" in columns:
        lines = [
            {"values": timeline.rounded(columns["allowed"]), "dashed": True},
            {"values": timeline.rounded(columns["score"]), "colour": algorithm.colour},
        ]
        allowed = "twice OPT so far" if algorithm.name == "prudent" else f"robust's cost so far plus {SLACK}"
        words = {"label": "Cost so far", "note": f"if it follows the leader; the guard allows {allowed} (dashed)"}
        found.append(
            {"kind": "lines", "height": 56, "scale": "cost", "colour": algorithm.colour, "lines": lines} | words
        )
    if link.edges[0] < link.edges[-1]:
        found.append(link_row(link, algorithm.colour, selected))
    return found + ([timeline.partition_row(link.partition)] if link.partition else [])


def lambda_figure(title: str, table: Table, lam: float) -> graphs.Graph:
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
    ticks = [lead * 10**power for power in range(8) for lead in (1, 2, 5)]
    layout: dict[str, Any] = {
        "title": {"text": title, "font": {"size": 14}, "x": 0.02, "y": 0.98},
        "margin": {"t": 75},
        "yaxis": {"type": "log", "hoverformat": ".2f", "tickvals": ticks, "ticktext": [f"{tick:,}" for tick in ticks]},
        "hovermode": "x unified",
        "shapes": [graphs.vertical_rule(lam)],
    }
    return graphs.graph(traces, "λ", "Cost, on a logarithmic scale", 340, **layout)
