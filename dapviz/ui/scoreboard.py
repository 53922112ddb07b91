"""The scoreboard: each run's costs, with its guarantees beside them."""

from collections.abc import Mapping
from html import escape

import streamlit as st

from dapviz.core.cost import Solution, ratio
from dapviz.core.error import Partition
from dapviz.engine.guarantees import Verdict
from dapviz.engine.scores import Race, Score
from dapviz.ui import results, text
from dapviz.wording import in_acks

HEADINGS = {
    "Ack cost": "",
    "Delay cost": "",
    "Total": "",
    "Ratio": "to OPT",
    "Consistency": "a bound that is low when the prediction is good",
    "Robustness": "a bound for any prediction",
}
STATUS = {
    "holds": ("dv-good", "✓ holds"),
    "exceeded": ("dv-error", "✕ exceeded"),
    "too close to call": ("", "too close to call"),
    "order only": ("", "order only"),
    "does not apply": ("", "does not apply"),
}


def show(race: Race, partition: Partition | None, others: Mapping[str, Solution] | None = None) -> None:
    """`others` are scored too, though nothing is proven about them."""
    scores = results.scored(race, partition)
    if scores is None:
        return
    plain = {"OPT": race.best, **(others or {})}
    rows = [_row(text.named(name), [*_costs(solution, race.best.cost), "", ""]) for name, solution in plain.items()]
    rows += [_scored_row(score) for score in scores]
    head = "".join(
        f'<th class="{_kind(index)}">{name}<small>{note}</small></th>'
        for index, (name, note) in enumerate(HEADINGS.items())
    )
    st.html(
        f'<table class="dv-scores"><thead><tr><th>Algorithm</th>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _kind(column: int) -> str:
    return "dv-number" if column < 4 else "dv-bound"


def _row(name: str, cells: list[str]) -> str:
    labelled = enumerate(zip(HEADINGS, cells, strict=True))
    shown = "".join(f'<td class="{_kind(index)}" data-label="{label}">{cell}</td>' for index, (label, cell) in labelled)
    return f'<tr><th scope="row">{name}</th>{shown}</tr>'


def _costs(solution: Solution, opt: float) -> list[str]:
    return [
        f"{solution.ack_cost:,.0f}",
        in_acks(solution.delay_cost),
        in_acks(solution.cost),
        f"<b>{ratio(solution.cost, opt):,.3f}</b>",
    ]


def _scored_row(score: Score) -> str:
    run, spread = score.run, score.spread
    name = text.named(run.algorithm.name, run.algorithm.colour)
    acks, delay, total, against = _costs(run, run.opt)
    if run.fractional_cost is not None:
        total += f"<small>fractional {run.fractional_cost:,.2f}</small>"
        against += f"<small>{ratio(run.fractional_cost, run.opt):,.3f}</small>"
    if spread:
        name += f"<small>one random {'draw' if run.fractional_cost is None else 'rounding'}</small>"
        method = "" if spread.exact else f"<small>estimated from {spread.draws} draws</small>"
        total += f"<small>expected {spread.mean:,.2f} ± {spread.deviation:,.2f}</small>"
        total += f"<small>from {spread.least:,.2f} to {spread.most:,.2f}</small>{method}"
        against += f"<small>{ratio(spread.mean, run.opt):,.3f}</small>"
    return _row(name, [acks, delay, total, against, _verdict(score.consistency), _verdict(score.robustness)])


def _verdict(verdict: Verdict) -> str:
    bound, (tone, words) = verdict.bound, STATUS[verdict.status]
    if verdict.status == "exceeded" and not verdict.contradicts_proof:
        tone, words = "dv-warning", "over, by a one-off constant"
    comparison = ""
    if bound.value is not None:
        comparison = (
            f" {verdict.measure} {in_acks(verdict.cost)} {'≤' if verdict.status == 'holds' else '&gt;'} "
            f"{in_acks(bound.value)}"
        )
    details = "".join(f"<small>{escape(part)}</small>" for part in (bound.formula, bound.remark) if part)
    return f'<span class="dv-status {tone}">{words}</span>{comparison}{details}'
