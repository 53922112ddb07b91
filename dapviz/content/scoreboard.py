"""The scoreboard: each run's costs and, on request, its guarantees and whether its failure lasts."""

from collections.abc import Mapping
from functools import partial
from html import escape
from typing import NamedTuple

from dapviz.charts import repetition
from dapviz.content import markup
from dapviz.content.changes import Change, going_to, opening
from dapviz.content.host import PLAIN, Host
from dapviz.content.parts import Button, Html, Menu
from dapviz.content.pictures import Chart
from dapviz.core.cost import Solution, ratio
from dapviz.engine import guarantees
from dapviz.engine.guarantees import Spread, Verdict
from dapviz.engine.measured import Costs
from dapviz.engine.running import Run
from dapviz.engine.scores import Race, Score
from dapviz.lab.failures.repetition import persistence
from dapviz.sharing import settings
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching import proofs
from dapviz.wording import in_acks

HEADINGS = ("Algorithm", "Acks", "Waiting", "Total", "Ratio to OPT")
STATUS = {
    "holds": ("dv-good", "✓ holds here"),
    "exceeded": ("dv-error", "exceeded"),
    "too close to call": ("", "too close to call"),
    "order only": ("", "no figure"),
    "does not apply": ("", "does not apply"),
}
ABOUT_LASTING = (
    "A ratio that stays is what it would pay in the long run. One that fades was a one-off cost, at the start or the "
    "end."
)


class Guarantees(NamedTuple):
    name: Html
    proof: Button | None
    verdicts: Html


class Lasting(NamedTuple):
    chart: Chart
    sentences: list[Html]


def table(race: Race, host: Host = PLAIN, others: Mapping[str, Solution] | None = None) -> Html:
    """`others` are scored too, though nothing is proven about them."""
    spreads = host.run("spreads", race, lambda: list(map(guarantees.spread, race.runs)), "Averaging over the draws")
    plain = {"OPT": race.best, **(others or {})}
    rows = [_row(markup.named(name), _costs(Costs.of(solution, race.best.cost))) for name, solution in plain.items()]
    rows += map(_run_row, race.runs, spreads or [None] * len(race.runs))
    head = "".join(f"<th>{name}</th>" for name in HEADINGS)
    return Html(f'<table class="dv-scores"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>')


def _ruled(race: Race) -> list[Run]:
    """Fixed acks follow no rule, so nothing is proven about them and they cannot be repeated."""
    return [run for run in race.runs if not isinstance(run.algorithm, FixedLane)]


def details(race: Race, view: View) -> Menu | None:
    return Menu.of("More about these runs", settings.DETAILS, view) if _ruled(race) else None


def _row(name: str, cells: list[str]) -> str:
    return f'<tr><th scope="row">{name}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _costs(costs: Costs) -> list[str]:
    return [f"{costs.ack_cost:,.0f}", in_acks(costs.delay_cost), in_acks(costs.cost), f"<b>{costs.ratio:,.3f}</b>"]


def _run_row(run: Run, spread: Spread | None) -> str:
    name = markup.named(run.algorithm.label, run.algorithm.colour)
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


def open_proof(saved: Saved, run: Run) -> Change:
    focus = settings.FOCUS.to(run.algorithm.name)
    if run.scenario == saved.scenario:
        return going_to(saved, "proofs", focus, forget=(settings.PROOF,))
    return opening(saved, run.scenario, "The case that you were looking at.", focus, page="proofs")


def _guarantees(score: Score) -> Guarantees:
    algorithm, proof = score.run.algorithm, None
    if algorithm.name in proofs.PROVERS and not algorithm.is_plugin:
        proof = Button("See the proof", partial(open_proof, run=score.run), f"proof-{algorithm.name}")
    verdicts = {"With a good prediction (consistency)": score.consistency}
    if score.proven_robustness:
        verdicts["With any prediction (robustness), as the paper states it"] = score.robustness
        verdicts["With any prediction, as it is proven"] = score.proven_robustness
    else:
        verdicts["With any prediction (robustness)"] = score.robustness
    return Guarantees(
        Html(f"<b>{markup.named(algorithm.label, algorithm.colour)}</b>"),
        proof,
        Html(f'<div class="dv-guarantees">{"".join(map(_verdict, verdicts, verdicts.values()))}</div>'),
    )


def guaranteed(race: Race, view: View, host: Host = PLAIN) -> list[Guarantees]:
    """Empty unless the view asks for them."""
    if "guarantees" not in settings.DETAILS.read(view) or not _ruled(race):
        return []
    scores = host.scored(race, host.eta(race.scenario, "eta-to-score")) or []
    return [_guarantees(score) for score in scores if score.run in _ruled(race)]


def lasting(race: Race, view: View, host: Host = PLAIN) -> Lasting | None:
    """None unless the view asks for it."""
    if "lasts" not in settings.DETAILS.read(view) or not (runs := _ruled(race)):
        return None
    found = host.run(
        "lasts", race, lambda: [persistence(run.algorithm, race.scenario) for run in runs], "Repeating the scenario"
    )
    if not found:
        return None
    sentences = []
    for each in found:
        fractional = " That is its fractional cost." if each.algorithm.has_fractional_cost else ""
        name = markup.named(each.algorithm.label, each.algorithm.colour)
        sentences.append(Html(f"<b>{name}</b> {each.sentence()}{fractional}"))
    alt = "Each ratio against the number of copies of the scenario"
    return Lasting(Chart("lasts", repetition.figure(found), alt), sentences)
