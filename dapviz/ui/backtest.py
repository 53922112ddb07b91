"""What the Your data page makes of a record: what an ack costs on it, and the two answers."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import ranking
from dapviz.content import markup
from dapviz.content.changes import setting
from dapviz.content.host import needed
from dapviz.core.durations import width_text
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.io import Reading
from dapviz.lab.backtest import backtesting, forecast, sentences, units
from dapviz.lab.backtest.backtesting import Plan
from dapviz.lab.backtest.result import ON_RECEIVER_ROW, RECEIVER, Backtest
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.trial import BASELINE, TIMER
from dapviz.lab.backtest.windows import TESTED_STEPS
from dapviz.refusal import Refusal
from dapviz.sharing import lanes, lineup, settings
from dapviz.sharing.settings import ACK_COST, DATA_D
from dapviz.ui import components, controls, jobs, record_window, shell, text
from dapviz.ui.session import state
from dapviz.wording import span

FROM_THE_PAST = {
    "either": "The period before, or else the mean",
    "previous": "The period before",
    "mean": "The mean of earlier periods",
}
MANY_WINDOWS = 10_000  # they take about ten seconds


def start_afresh() -> None:
    """For another file, or another reading of it. What an ack is worth is the user's own, and stays."""
    view = state.document().view
    typed_d = DATA_D.to(DATA_D.read(view)) if DATA_D.is_in(view) else {}
    state.act(partial(setting, new=typed_d, forget=(settings.DATA,)))


def _suggestions(record: Reading) -> tuple[str, float]:
    """A cost as a time, for a record of times; and a d."""
    cost = None if record.events is None else units.suggested_cost(Traffic.of_events(record.events))
    return width_text(cost) if cost else "", forecast.suggested_d(record.counts)


def plan_for(record: Reading, own_cost: str = "") -> Plan:
    """Draws the fields that make it. A record may bring its `own_cost`, to be suggested for an ack."""
    usual_cost, usual_d = needed(jobs.result("costs", record, lambda: _suggestions(record), "Sizing up the record"))
    typed = state.document().view
    usual_cost = "" if DATA_D.is_in(typed) else own_cost or usual_cost
    cost, d, period = "", None, ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if record.step_seconds:
            about = "How long may one request wait, to save an ack (or a flush, or an interrupt)? Write 50ms, 2s or 1h."
            label = "An ack is worth a wait of"
            cost = controls.typed(
                label, ACK_COST.with_default(usual_cost), placeholder="such as 50ms", help=about, width=210
            ).strip()
        if not cost:
            about = "The same in steps. The suggestion gives batches of about five busy steps."
            label = f"{'Or d' if record.step_seconds else 'd'} (suggested: {usual_d:,.10g})"
            d = controls.number(label, DATA_D.with_default(usual_d), step=usual_d / 2, width=210, help=about)
        method = controls.choice("Predict each window from", settings.DATA_PAST.among(FROM_THE_PAST), width=290)
        with st.popover("Windows"):
            about = "Every rule is run from scratch on each window."
            window = controls.number("Steps in each window (0: automatic)", settings.DATA_EACH, help=about)
            if record.step_seconds:
                about = "A window is predicted from this long before it."
                period = controls.typed("Period", settings.DATA_PERIOD, placeholder="such as 1d", help=about).strip()
    if not record.step_seconds and (unused := state.read(ACK_COST).strip()):
        st.text(f"This record has no clock, so your cost of {unused} does not apply. Set its step width, or give d.")
    elif not (ACK_COST if cost else DATA_D).is_in(typed):
        st.caption("That cost of an ack is only a suggestion. The answers depend on it, so enter your own.")
    step = state.document().sources["arrivals"].chosen.get("step")
    return Plan(cost or None, d, step, window or None, period or None, None if method == "either" else method)


def in_steps(record: Reading, plan: Plan, name: str = "steps") -> tuple[Traffic, float] | None:
    """None if the record cannot be judged at that cost, which is then said."""
    key = record, plan.ack_cost, plan.d, plan.step
    return jobs.result(name, key, lambda: backtesting.in_steps(record, plan), "Putting the record in steps")


def _judged(record: Reading, plan: Plan, parameters: Parameters, algorithms: list[Algorithm]) -> Backtest:
    found = backtesting.judge(record, plan, parameters, algorithms)
    if found.trial.windows.length > limits.APP_STEPS:
        raise Refusal(f"a window may have {limits.APP_STEPS:,} steps here: choose a shorter one, or a shorter period")
    return found


def answers(record: Reading, traffic: Traffic, plan: Plan) -> None:
    parameters = replace(state.scenario().parameters, d=1)  # the plan has the d
    windows = min(traffic.steps, TESTED_STEPS) // (plan.window or traffic.steps)
    algorithms = list(ALGORITHMS.values())
    found = jobs.result(
        "backtest",
        (record, plan, parameters, *algorithms),
        lambda: _judged(record, plan, parameters, algorithms),
        "Running every rule on every window",
        ask=f"That makes {windows:,} windows, and may take minutes." if windows > MANY_WINDOWS else "",
    )
    if found is None:
        return
    trial = found.trial
    left, right = st.columns(2)
    with left:
        st.subheader("Which rule is best with no prediction?", anchor=False)
        text.notice("info", found.without_prediction)
    # The verdict says "gain" in its everyday sense, which the glossary must not explain as the gain of an ack.
    with right.container(key="no-terms-verdict"):
        st.subheader("Does a prediction help?", anchor=False)
        text.notice("good" if found.helps else "info", found.verdict)
    if found.trade:
        text.notice("warning", found.trade)
    best = [trial.ranked(is_predicted)[0].name for is_predicted in (True, False)]
    _table(found, {*best, TIMER.name, BASELINE})
    about_p99 = "Only 1% of requests wait longer than the p99."
    about_receiver = f" {ON_RECEIVER_ROW}" if found.receiver else ""
    st.caption(f"{about_p99}{about_receiver} {sentences.on_windows(trial)} {sentences.on_cost(trial)}")

    def open_worst(name: str) -> None:
        start, rule = int(trial.ranking["worst_start"][name]), trial.rules[name]
        scenario, shown = trial.scenario(start, name), rule.algorithm.name
        story = f"Your data, {span(start, start + trial.windows.length)}: the worst window for {name}."
        if rule is TIMER:
            story += " It has the settings that it had learned by then."
        view = record_window.settings_for(record, trial.windows.traffic, start, scenario.arrivals)
        algorithms = list(dict.fromkeys([BASELINE, shown]))
        shell.open_in(shell.HOME, scenario, text.as_markdown(story), view | lineup.showing(algorithms, shown))

    def clicked(point: dict[str, Any] | None) -> None:
        if point and point["customdata"][0] in trial.rules:
            open_worst(point["customdata"][0])

    label = f"Open the worst window for {trial.rules[found.recommended].label}"
    controls.button(text.as_markdown(label), open_worst, found.recommended, key="worst-window", type="primary")
    with st.expander(f"Compare all {len(trial.rules)} rules"):
        components.chart(ranking.figure(trial), "ranking", "Each rule's mean ratio to OPT", on_point=clicked)
        st.caption("Circles use the prediction, and squares do not. Click one to open that rule's worst window.")
        _table(found, set(trial.rules))


def _table(found: Backtest, names: set[str]) -> None:
    """What people deploy by, the best rule first. A capture's receiver always stands among them."""
    figures = found.table()
    head = "".join(f"<th>{escape(title)}</th>" for title in ("rule", "ratio to OPT", *figures.columns[1:]))
    rows = []
    for name, ratio, *service in figures[figures.index.isin([*names, RECEIVER])].itertuples():
        if rule := found.trial.rules.get(name):
            uses = "with the prediction" if rule.is_predicted else "no prediction"
            title = f"{markup.named(rule.algorithm.label, rule.algorithm.colour)}<small>{uses}</small>"
        else:
            title = f"{markup.named('Real receiver', lanes.RECEIVER_COLOUR)}<small>as captured</small>"
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in (f"{ratio:.3f}", *service))
        rows.append(f"<tr><th>{title}</th>{cells}</tr>")
    table = f'<table class="dv-scores"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table>'
    st.html(f'<div style="overflow-x:auto">{table}</div>')
