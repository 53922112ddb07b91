"""The backtest on the Your data page: the fields that configure it, and its verdicts.

The verdicts depend only on the record and on the fields that this module shows. In particular, no function here reads
the user's scenario, whose parameters belong to other pages.
"""

from functools import partial
from html import escape
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import ranking
from dapviz.content import markup, parameters
from dapviz.content.changes import change_settings
from dapviz.content.host import require
from dapviz.content.parts import Menu
from dapviz.core.durations import format_width
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.io import Reading
from dapviz.lab.backtest import backtesting, forecast, sentences, units
from dapviz.lab.backtest.backtesting import Plan
from dapviz.lab.backtest.result import RECEIVER, RECEIVER_ROW_NOTE, Backtest
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.trial import BASELINE, TIMER, Trial
from dapviz.lab.backtest.windows import MAX_TESTED_STEPS
from dapviz.refusal import Refusal
from dapviz.sharing import lanes, lineup, settings
from dapviz.sharing.settings import ACK_COST, DATA_D
from dapviz.ui import components, controls, jobs, record_window, shell, text
from dapviz.ui.session import state
from dapviz.wording import span

PREDICTION_METHODS = {
    "either": "The period before, or else the mean",
    "previous": "The period before",
    "mean": "The mean of earlier periods",
}
MANY_WINDOWS = 10_000  # This many windows take about ten seconds, so the page asks before running more.


def reset_record_settings() -> None:
    """Reset the settings that depend on the record, after it has changed. The cost of an ack is kept."""
    view = state.document().view
    typed_d = DATA_D.to(DATA_D.read(view)) if DATA_D.is_in(view) else {}
    state.act(partial(change_settings, new=typed_d, forget=(settings.DATA,)))


def _suggest_costs(record: Reading) -> tuple[str, float]:
    """Suggest the cost of an ack as a duration and as d. The duration is empty unless the record has request times."""
    cost = None if record.events is None else units.suggested_cost(Traffic.from_events(record.events))
    return format_width(cost) if cost else "", forecast.suggested_d(record.counts)


def _show_cost_fields(record: Reading, default_cost: str) -> tuple[str | None, float | None]:
    """Show the fields for the cost of an ack, and return it either as (a duration, None) or as (None, d).

    A duration can be entered only if the record has a clock, and the field for d appears whenever none is entered.
    """
    suggested_cost, suggested_d = require(
        jobs.result("costs", record, lambda: _suggest_costs(record), "Sizing up the record")
    )
    if record.step_seconds:
        initial_cost = default_cost or suggested_cost
        if DATA_D.is_in(state.document().view):  # The user has typed d, and a suggested duration would override it.
            initial_cost = ""
        cost = controls.text_field(
            "An ack is worth a wait of",
            ACK_COST.with_default(initial_cost),
            placeholder="such as 50ms",
            help="How long may one request wait, to save an ack (or a flush, or an interrupt)? Write 50ms, 2s or 1h.",
            width=210,
        ).strip()
        if cost:
            return cost, None
    d = controls.number(
        f"{'Or d' if record.step_seconds else 'd'} (suggested: {suggested_d:,.10g})",
        DATA_D.with_default(suggested_d),
        step=suggested_d / 2,
        width=210,
        help="The same in steps. The suggestion gives batches of about five busy steps.",
    )
    return None, d


def _show_window_fields(record: Reading) -> tuple[int | None, str | None]:
    """Show the fields for the window length and the period, and return both. None means automatic."""
    window_help = "Every rule is run from scratch on each window."
    window = controls.number("Steps in each window (0: automatic)", settings.DATA_EACH, help=window_help)
    period = ""
    if record.step_seconds:
        period_help = "A window is predicted from this long before it."
        period = controls.text_field("Period", settings.DATA_PERIOD, placeholder="such as 1d", help=period_help).strip()
    return window or None, period or None


def show_plan_fields(record: Reading, default_cost: str = "") -> Plan:
    """Show the fields that configure the backtest, and return their values as a plan.

    `default_cost` is suggested for an ack, in place of a cost that is estimated from the record.
    """
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cost, d = _show_cost_fields(record, default_cost)
        method = controls.choice("Predict each window from", settings.DATA_PAST.among(PREDICTION_METHODS), width=290)
        with st.popover("Windows"):
            window, period = _show_window_fields(record)
    cost_setting = ACK_COST if cost else DATA_D
    is_only_suggested = not cost_setting.is_in(state.document().view)
    has_clock = bool(record.step_seconds)
    if not has_clock and (typed_cost := state.read(ACK_COST).strip()):
        st.text(
            f"This record has no clock, so your cost of {typed_cost} does not apply. Set its step width, or give d."
        )
    elif is_only_suggested:
        st.caption("That cost of an ack is only a suggestion. The answers depend on it, so enter your own.")
    step_width = state.document().sources["arrivals"].options.get("step")  # This is set among the file's read options.
    return Plan(cost, d, step_width, window, period, predict=None if method == "either" else method)


def show_plugin_fields() -> list[Algorithm]:
    """Show a field for each plug-in's own parameters, and return all algorithms with those values applied."""
    view = state.document().view
    fields = [field for algorithm in ALGORITHMS.values() for field in parameters.plugin_controls(algorithm, view)]
    if fields:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for field in fields:
                if isinstance(field, Menu):
                    controls.menu(field, width=210)
                else:
                    controls.field(field, width=210)
    return [lineup.algorithm(view, name) for name in ALGORITHMS]


def convert_to_steps(record: Reading, plan: Plan, job_name: str = "steps") -> tuple[Traffic, float] | None:
    """Return the record in the steps that suit `plan`, with d. If the plan is refused, show why and return None."""
    key = record, plan.ack_cost, plan.d, plan.step
    return jobs.result(job_name, key, lambda: backtesting.convert_to_steps(record, plan), "Putting the record in steps")


def _run(record: Reading, plan: Plan, algorithms: list[Algorithm]) -> tuple[Backtest, list[str]]:
    """Run the backtest at the default parameters, and return it with a message for each plug-in that failed."""
    result, failures = backtesting.run_without_failing_plugins(record, plan, Parameters(), algorithms)
    if result.trial.windows.length > limits.APP_STEPS:
        raise Refusal(f"a window may have {limits.APP_STEPS:,} steps here: choose a shorter one, or a shorter period")
    return result, failures


def show_results(record: Reading, traffic: Traffic, plan: Plan, algorithms: list[Algorithm]) -> None:
    """Run the backtest as a job, and show its verdicts and the comparison of the rules."""
    # Only a window length that the user chose can give enough windows to need a warning. So if the length is
    # automatic, count the whole record as one window.
    window_length = plan.window or traffic.steps
    window_count = min(traffic.steps, MAX_TESTED_STEPS) // window_length
    outcome = jobs.result(
        "backtest",
        (record, plan, *algorithms),
        lambda: _run(record, plan, algorithms),
        "Running every rule on every window",
        ask=f"That makes {window_count:,} windows, and may take minutes." if window_count > MANY_WINDOWS else "",
    )
    if outcome is None:
        return
    result, failures = outcome
    for failure in failures:
        text.notice("error", failure)
    _show_verdicts(result)
    if result.trial.has_too_short_windows:  # A table of such windows would imply the verdict that was withheld.
        st.caption(f"{sentences.describe_windows(result.trial)} {sentences.describe_cost(result.trial)}")
    else:
        _show_comparison(record, result)


def _show_verdicts(result: Backtest) -> None:
    """Show the two answers side by side, and below them any trade between cost and waiting time."""
    left, right = st.columns(2)
    with left:
        st.subheader("Which rule is best with no prediction?", anchor=False)
        text.notice("info", result.without_prediction)
    # The verdict uses "gain" in its everyday sense, so the glossary must not explain the word as the gain of an ack.
    with right.container(key="no-terms-verdict"):
        st.subheader("Does a prediction help?", anchor=False)
        text.notice("good" if result.helps else "info", result.verdict)
    if result.trade:
        text.notice("warning", result.trade)


def _show_comparison(record: Reading, result: Backtest) -> None:
    """Show a table of the leading rules, how they were tested, and an expander that compares all the rules.

    The leading rules are the best with a prediction, the best without, the timer and the baseline, greedy.
    """
    trial = result.trial  # Every rule's results on every window of the record.
    best_with_prediction, best_without_prediction = trial.ranked(True)[0], trial.ranked(False)[0]
    _show_table(result, {best_with_prediction.name, best_without_prediction.name, TIMER.name, BASELINE})
    notes = ["Only 1% of requests wait longer than the p99."]
    if result.receiver:
        notes.append(RECEIVER_ROW_NOTE)
    notes += [sentences.describe_windows(trial), sentences.describe_cost(trial), sentences.describe_parameters(trial)]
    st.caption(" ".join(notes))

    def on_point(point: dict[str, Any] | None) -> None:
        """Open the worst window of the rule whose point was clicked. A point's `customdata` starts with its name."""
        if point and point["customdata"][0] in trial.rules:
            _open_worst_window(record, trial, point["customdata"][0])

    label = text.escape_underscores(f"Open the worst window for {trial.rules[result.recommended].label}")
    controls.button(label, _open_worst_window, record, trial, result.recommended, key="worst-window", type="primary")
    with st.expander(f"Compare all {len(trial.rules)} rules"):
        components.chart(ranking.figure(trial), "ranking", "Each rule's mean ratio to OPT", on_point=on_point)
        st.caption("Circles use the prediction, and squares do not. Click one to open that rule's worst window.")
        _show_table(result, set(trial.rules))


def _open_worst_window(record: Reading, trial: Trial, rule_name: str) -> None:
    """Open the home page on the window of the record where the rule's ratio was highest, with greedy beside it."""
    rule = trial.rules[rule_name]
    start = int(trial.ranking["worst_start"][rule_name])
    scenario = trial.scenario(start, rule_name)
    story = f"Your data, {span(start, start + trial.windows.length)}: the worst window for {rule_name}."
    if rule is TIMER:
        story += " It has the settings that it had learned by then."
    view = record_window.settings_for(record, trial.windows.traffic, start, scenario.arrivals)
    view |= lineup.settings_to_select([rule.algorithm])  # This includes a plug-in's own parameters.
    distinct_names = list(dict.fromkeys([BASELINE, rule.algorithm.name]))  # The rule may itself be the baseline.
    view |= lineup.settings_to_show(distinct_names, rule.algorithm.name)
    shell.open_in(shell.HOME, scenario, text.escape_underscores(story), view)


def _show_table(result: Backtest, rule_names: set[str]) -> None:
    """Show the ratio, ack rate and waits of the named rules, best first. A real receiver is always included."""
    table = result.table()
    header = "".join(f"<th>{escape(title)}</th>" for title in ("rule", "ratio to OPT", *table.columns[1:]))
    rows = []
    for name, ratio, *ack_rate_and_waits in table[table.index.isin([*rule_names, RECEIVER])].itertuples():
        if rule := result.trial.rules.get(name):
            subtitle = "with the prediction" if rule.is_predicted else "no prediction"
            title = f"{markup.name_with_swatch(rule.algorithm.label, rule.algorithm.colour)}<small>{subtitle}</small>"
        else:
            title = f"{markup.name_with_swatch('Real receiver', lanes.RECEIVER_COLOUR)}<small>as captured</small>"
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in (f"{ratio:.3f}", *ack_rate_and_waits))
        rows.append(f"<tr><th>{title}</th>{cells}</tr>")
    html = f'<table class="dv-scores"><thead><tr>{header}</tr></thead><tbody>{"".join(rows)}</tbody></table>'
    st.html(f'<div style="overflow-x:auto">{html}</div>')
