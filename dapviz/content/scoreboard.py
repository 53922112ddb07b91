"""The scoreboard: each run's costs and, on request, its guarantees and its ratio when the input is repeated."""

from collections.abc import Mapping
from functools import partial
from html import escape
from typing import NamedTuple

from dapviz.charts import repetition
from dapviz.content import markup
from dapviz.content.changes import Change, go_to_page, open_scenario
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import Button, Html, Menu
from dapviz.content.pictures import Chart
from dapviz.core.cost import Solution, ratio
from dapviz.engine.guarantees import Spread, Verdict
from dapviz.engine.measured import Costs
from dapviz.engine.running import Run
from dapviz.engine.scores import Race, Score
from dapviz.lab.failures.repetition import persistence
from dapviz.sharing import settings
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.what_ifs import WhatIfRun, lane_label
from dapviz.teaching import proofs
from dapviz.wording import format_cost

COLUMN_HEADINGS = ("Algorithm", "Acks", "Waiting", "Total", "Ratio to OPT")
# The CSS class and the text for each status of a guarantee.
STATUS_LABELS = {
    "holds": ("dv-good", "✓ holds here"),
    "exceeded": ("dv-error", "exceeded"),
    "too close to call": ("", "too close to call"),
    "order only": ("", "no figure"),
    "does not apply": ("", "does not apply"),
}
REPETITION_CAPTION = (
    "A ratio that stays is what it would pay in the long run. One that fades was a one-off cost, at the start or the "
    "end."
)


class GuaranteesCard(NamedTuple):
    """One algorithm's guarantees, each checked against its run, and a button that opens their proof."""

    name: Html
    proof: Button | None
    verdicts: Html


class RepetitionResults(NamedTuple):
    """A chart of each algorithm's ratio as the scenario is repeated, and a sentence about each algorithm."""

    chart: Chart
    sentences: list[Html]


def table(race: Race, host: Host = DEFAULT_HOST, others: Mapping[str, Solution] | None = None) -> Html:
    """Return the table of costs, with a row for OPT, for each of the `others` by name, and for each run in the race."""
    schedules = {"OPT": race.best, **(others or {})}
    rows = [
        _table_row(markup.name_with_swatch(name), _cost_cells(Costs.of(schedule, race.best.cost)))
        for name, schedule in schedules.items()
    ]
    cost_distributions = host.spreads(race.runs)  # None for a deterministic algorithm
    rows += map(_run_row, race.runs, cost_distributions)
    head = "".join(f"<th>{name}</th>" for name in COLUMN_HEADINGS)
    return Html(f'<table class="dv-scores"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>')


def _algorithm_runs(race: Race) -> list[Run]:
    """Return the runs in which an algorithm made every decision.

    Lanes of fixed acks and what-if lanes are left out: no guarantee covers them, and they cannot be repeated.
    """
    return [run for run in race.runs if not isinstance(run.algorithm, FixedLane) and not isinstance(run, WhatIfRun)]


def details_menu(race: Race, view: View) -> Menu | None:
    """Return the menu that turns on the guarantees and the repetition chart, or None if no run has either."""
    return Menu.of("More about these runs", settings.DETAILS, view) if _algorithm_runs(race) else None


def _table_row(name: str, cells: list[str]) -> str:
    return f'<tr><th scope="row">{name}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _cost_cells(costs: Costs) -> list[str]:
    return [
        f"{costs.ack_cost:,.0f}",
        format_cost(costs.delay_cost),
        format_cost(costs.cost),
        f"<b>{costs.ratio:,.3f}</b>",
    ]


def _run_row(run: Run, spread: Spread | None) -> str:
    """Return a run's row of the table. `spread` is the distribution of its cost if the algorithm is randomized.

    Small print under the cells adds what applies to the run: how a recorded receiver's costs were measured, the cost of
    an algorithm that sends fractions of acks before they are rounded, and the expected cost.
    """
    name = markup.name_with_swatch(lane_label(run), run.algorithm.colour)
    acks_cell, delay_cell, total_cell, ratio_cell = _cost_cells(run.costs)
    if run.basis:
        name += f"<small>{run.basis}</small>"
    if run.measured:
        ratio_cell += f"<small>OPT on those times: {format_cost(run.costs.opt)}</small>"
    if run.fractional_cost is not None:
        total_cell += f"<small>fractional {run.fractional_cost:,.2f}</small>"
        ratio_cell += f"<small>{ratio(run.fractional_cost, run.opt):,.3f}</small>"
    if spread:
        name += f"<small>one random {'draw' if run.fractional_cost is None else 'rounding'}</small>"
        total_cell += f"<small>expected {spread.mean:,.2f} ± {spread.deviation:,.2f}</small>"
        total_cell += f"<small>from {spread.minimum:,.2f} to {spread.maximum:,.2f}</small>"
        if not spread.exact:
            total_cell += f"<small>estimated from {spread.draws} draws</small>"
        ratio_cell += f"<small>{ratio(spread.mean, run.opt):,.3f}</small>"
    return _table_row(name, [acks_cell, delay_cell, total_cell, ratio_cell])


def _verdict_html(heading: str, verdict: Verdict) -> str:
    """Return a paragraph that states a guarantee, its value on this input, and whether the run stayed within it."""
    css_class, status_text = STATUS_LABELS[verdict.status]
    # A bound that leaves out an additive constant can be exceeded without contradicting its proof.
    if verdict.status == "exceeded" and not verdict.contradicts_proof:
        css_class, status_text = "dv-warning", "over, by a one-off constant"
    bound, comparison = verdict.bound, ""
    if bound.value is not None:
        comparison = (
            f"That makes {format_cost(bound.value)} here, and its {verdict.measure} is {format_cost(verdict.cost)}."
        )
    explanation = " ".join(filter(None, [bound.formula, comparison, bound.remark]))
    status = f'<span class="dv-status {css_class}">{status_text}</span>'
    return f"<p><b>{heading}</b> {status}<br>{escape(explanation)}</p>"


def _open_proof(saved: Saved, run: Run) -> Change:
    """Go to the Proofs page for the run's algorithm, and open the run's scenario if it is not the current one."""
    focus = settings.FOCUS.to(run.algorithm.name)
    if run.scenario == saved.scenario:
        return go_to_page(saved, "proofs", focus, forget=(settings.PROOF,))
    return open_scenario(saved, run.scenario, "The case that you were looking at.", focus, page="proofs")


def _guarantees_card(score: Score) -> GuaranteesCard:
    """Return a card that checks a run against its algorithm's bounds, with a button for the proof if there is one."""
    algorithm, proof_button = score.run.algorithm, None
    if algorithm.name in proofs.PROVERS and not algorithm.is_plugin:
        proof_button = Button("See the proof", partial(_open_proof, run=score.run), f"proof-{algorithm.name}")
    verdicts = {"With a good prediction (consistency)": score.consistency}
    # If the bound that is proven differs from the bound that the paper states, both are shown.
    if score.proven_robustness:
        verdicts["With any prediction (robustness), as the paper states it"] = score.robustness
        verdicts["With any prediction, as it is proven"] = score.proven_robustness
    else:
        verdicts["With any prediction (robustness)"] = score.robustness
    paragraphs = "".join(_verdict_html(heading, verdict) for heading, verdict in verdicts.items())
    return GuaranteesCard(
        Html(f"<b>{markup.name_with_swatch(algorithm.label, algorithm.colour)}</b>"),
        proof_button,
        Html(f'<div class="dv-guarantees">{paragraphs}</div>'),
    )


def guarantee_cards(race: Race, view: View, host: Host = DEFAULT_HOST) -> list[GuaranteesCard]:
    """Return a card of guarantees for each algorithm, or no cards unless the user has turned them on."""
    if "guarantees" not in settings.DETAILS.read(view) or not _algorithm_runs(race):
        return []
    scores = host.score(race, host.eta(race.scenario, "eta-to-score")) or []
    return [_guarantees_card(score) for score in scores if score.run in _algorithm_runs(race)]


def repetition_results(race: Race, view: View, host: Host = DEFAULT_HOST) -> RepetitionResults | None:
    """Return how each algorithm's ratio changes when the scenario is repeated, or None unless the user asked for it."""
    runs = _algorithm_runs(race)
    is_requested = "lasts" in settings.DETAILS.read(view)  # the detail that shows whether a ratio lasts
    if not is_requested or not runs:
        return None
    outcomes = host.map_runs(
        "lasts",
        runs,
        lambda run: persistence(run.algorithm, run.scenario),
        "Repeating the scenario",
        "a hidden trial on many copies of the scenario",
    )
    results = [outcome for outcome in outcomes if outcome]
    if not results:
        return None
    sentences = []
    for result in results:
        name = markup.name_with_swatch(result.algorithm.label, result.algorithm.colour)
        remark = " That is its fractional cost." if result.algorithm.has_fractional_cost else ""
        sentences.append(Html(f"<b>{name}</b> {result.sentence()}{remark}"))
    alt = "Each ratio against the number of copies of the scenario"
    return RepetitionResults(Chart("lasts", repetition.figure(results), alt), sentences)
