"""The scoreboard: each run's costs and, on request, its guarantees and whether its failure lasts."""

from collections.abc import Mapping
from html import escape

import streamlit as st

from dapviz.charts import repetition
from dapviz.core.cost import Solution, ratio
from dapviz.engine import guarantees
from dapviz.engine.guarantees import Spread, Verdict
from dapviz.engine.measured import Costs
from dapviz.engine.running import Run
from dapviz.engine.scores import Race, Score
from dapviz.lab.failures.repetition import persistence
from dapviz.sharing.lanes import FixedLane
from dapviz.teaching import proofs
from dapviz.ui import components, controls, jobs, results, shell, text
from dapviz.ui.session import state
from dapviz.wording import in_acks

HEADINGS = ("Acks", "Waiting", "Total", "Ratio to OPT")
DETAILS = {"lasts": "Does it last when repeated?", "guarantees": "What is guaranteed?"}
STATUS = {
    "holds": ("dv-good", "✓ holds here"),
    "exceeded": ("dv-error", "exceeded"),
    "too close to call": ("", "too close to call"),
    "order only": ("", "no figure"),
    "does not apply": ("", "does not apply"),
}


def show(race: Race, others: Mapping[str, Solution] | None = None) -> None:
    """`others` are scored too, though nothing is proven about them."""
    spreads = jobs.result("spreads", race, lambda: list(map(guarantees.spread, race.runs)), "Averaging over the draws")
    plain = {"OPT": race.best, **(others or {})}
    rows = [_row(text.named(name), _costs(Costs.of(solution, race.best.cost))) for name, solution in plain.items()]
    rows += map(_run_row, race.runs, spreads or [None] * len(race.runs))
    head = "".join(f"<th>{name}</th>" for name in ("Algorithm", *HEADINGS))
    st.html(f'<table class="dv-scores"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>')
    # Fixed acks follow no rule, so nothing is proven about them and they cannot be repeated.
    ruled = [run for run in race.runs if not isinstance(run.algorithm, FixedLane)]
    if not ruled:
        return
    details = controls.several("More about these runs", "details", DETAILS, [], label_visibility="collapsed")
    if "lasts" in details:
        _whether_it_lasts(race, ruled)
    if "guarantees" in details:
        for score in results.scored(race, results.eta(race.scenario, "eta-to-score")) or ():
            if score.run in ruled:
                _guarantees(score)


def _row(name: str, cells: list[str]) -> str:
    return f'<tr><th scope="row">{name}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _costs(costs: Costs) -> list[str]:
    return [f"{costs.ack_cost:,.0f}", in_acks(costs.delay_cost), in_acks(costs.cost), f"<b>{costs.ratio:,.3f}</b>"]


def _run_row(run: Run, spread: Spread | None) -> str:
    name = text.named(run.algorithm.label, run.algorithm.colour)
    acks, delay, total, against = _costs(run.costs)
    if run.basis:
        name += f"<small>{run.basis}</small>"
    if run.measured:
        against += f"<small>OPT on those times: {in_acks(run.costs.opt)}</small>"
    if run.fractional_cost is not None:
        total += f"<small>fractional {run.fractional_cost:,.2f}</small>"
        against += f"<small>{ratio(run.fractional_cost, run.opt):,.3f}</small>"
    if spread:
        name += f"<small>one random {'draw' if run.fractional_cost is None else 'rounding'}</small>"
        method = "" if spread.exact else f"<small>estimated from {spread.draws} draws</small>"
        total += f"<small>expected {spread.mean:,.2f} ± {spread.deviation:,.2f}</small>"
        total += f"<small>from {spread.least:,.2f} to {spread.most:,.2f}</small>{method}"
        against += f"<small>{ratio(spread.mean, run.opt):,.3f}</small>"
    return _row(name, [acks, delay, total, against])


def _verdict(heading: str, verdict: Verdict) -> str:
    bound, (tone, words) = verdict.bound, STATUS[verdict.status]
    if verdict.status == "exceeded" and not verdict.contradicts_proof:
        tone, words = "dv-warning", "over, by a one-off constant"
    parts = [bound.formula, bound.remark]
    if bound.value is not None:
        parts.insert(
            1, f"That makes {in_acks(bound.value)} here, and its {verdict.measure} is {in_acks(verdict.cost)}."
        )
    status = f'<span class="dv-status {tone}">{words}</span>'
    return f"<p><b>{heading}</b> {status}<br>{escape(' '.join(filter(None, parts)))}</p>"


def _open_proof(run: Run) -> None:
    if run.scenario == state.scenario():
        state.remember("focus", run.algorithm.name)
        state.forget("proof.")
        shell.go_to("proofs")
    else:
        shell.open_in("proofs", run.scenario, "The case that you were looking at.", focus=run.algorithm.name)


def _guarantees(score: Score) -> None:
    algorithm = score.run.algorithm
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.html(f"<b>{text.named(algorithm.label, algorithm.colour)}</b>")
            if algorithm.name in proofs.PROVERS and not algorithm.is_plugin:
                controls.button("See the proof", _open_proof, score.run, key=f"proof-{algorithm.name}")
        verdicts = {"With a good prediction (consistency)": score.consistency}
        if score.proven_robustness:
            verdicts["With any prediction (robustness), as the paper states it"] = score.robustness
            verdicts["With any prediction, as it is proven"] = score.proven_robustness
        else:
            verdicts["With any prediction (robustness)"] = score.robustness
        st.html(f'<div class="dv-guarantees">{"".join(map(_verdict, verdicts, verdicts.values()))}</div>')


def _whether_it_lasts(race: Race, runs: list[Run]) -> None:
    found = jobs.result(
        "lasts",
        race,
        lambda: [persistence(run.algorithm, race.scenario) for run in runs],
        "Repeating the scenario",
    )
    if not found:
        return
    st.caption(
        "A ratio that stays is what it would pay in the long run. One that fades was a one-off cost, at the start or "
        "the end."
    )
    components.chart(repetition.figure(found), "lasts", "Each ratio against the number of copies of the scenario")
    for each in found:
        fractional = " That is its fractional cost." if "fractional_cost" in each.algorithm.columns else ""
        st.html(f"<b>{text.named(each.algorithm.label, each.algorithm.colour)}</b> {each.sentence()}{fractional}")
