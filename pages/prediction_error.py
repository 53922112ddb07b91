import numpy as np
import streamlit as st

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts.errors import corrections_figure
from dapviz.charts.pages import prediction_error as error_page
from dapviz.core import error
from dapviz.core.cost import TOLERANCE
from dapviz.engine import running
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import corrections
from dapviz.teaching.examples import MISLEADING
from dapviz.ui import components, controls, editing, jobs, results, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted, span

MOST_TERMS = 24
# For each measure: its name, what it is, and the button and the moral of the case where it misleads.
MEASURES = {
    "eta": (
        "η, the paper's error",
        "The largest sum of τ over all ways to cut time so that each interval has a step with requests in both series.",
        "Where η is undefined",
        "The prediction is one step late, so no step has requests in both series and no interval is legal. So η has "
        "no value. We show τ in its place, which rates this near miss as an error of {eta:.2f}.",
    ),
    "tau": (
        "τ, with no cuts",
        "OPT of the max series minus OPT of the min series, over the whole input.",
        "τ can miss a bad mistake",
        "Nine requests come at step 1, and the prediction has one. blind, which obeys the prediction, pays "
        "{blind:.2f} times OPT, yet τ is only {tau:.2f}: the ack that the burst needs saves almost as much waiting "
        "as it costs. One cut exposes more: η = {eta:.2f}.",
    ),
    "l1": (
        "ℓ1, wrong requests",
        "The differences in count, added up over all steps.",
        "ℓ1 ignores timing",
        "ℓ1 counts {l1:g} wrong requests, each as bad as the next. But the six too many at step 9 would not wait at "
        "all, and do no harm. All of η = {eta:.2f} comes from the one that is missing at step 0.",
    ),
    "gap": (
        "The gap between the optima",
        "How far OPT of the prediction is from OPT of the arrivals.",
        "A correction can raise it",
        "Both optima cost the same, so their gap is {gap:.2f} although two of three steps are wrong. Correct the "
        "first of them and the gap grows, as the chart at the bottom shows.",
    ),
}

shell.enter()
scenario, d = components.previewed("error", state.scenario()), state.scenario().parameters.d
text.heading(
    "How wrong is the prediction?",
    "At each step, take the larger of the real and the predicted count (the **max series**) and the smaller (the "
    "**min series**). In an interval, the error **τ** is OPT of the max series minus OPT of the min series. The "
    "paper's error **η** is the sum of τ over intervals, with time cut so that this sum is as large as it can be.",
)
with st.container(horizontal=True, gap="xsmall"):
    modes = {"best": "The best cuts", "own": "Try your own cuts"}
    own = controls.choice("Cuts", "error.mode", modes, segments=True, label_visibility="collapsed") == "own"
    if own:
        controls.button("Remove all cuts", state.remember, "error.cuts", [])
    editing.undo_buttons()

picture = st.container(gap=None)
with picture:
    best = results.eta(scenario)
if best is None or not scenario.steps:
    if best:
        text.notice("info", "There are no steps yet. Draw some on Explore.")
    shell.stop()

lanes, shown, selected = error_page.picture(Saved(scenario, state.document().view), best)
illegal = np.flatnonzero(~shown.legal).tolist()


def pick(clicked: components.Pick) -> None:
    time = clicked.time
    state.remember("error.step", int(time))
    if own:
        state.toggle("error.cuts", round(time), scenario.steps)


def open_example(measure: str) -> None:
    case = MISLEADING[measure]
    figures = corrections.measures(case.arrivals, case.prediction, case.parameters.d)
    state.load(
        case, MEASURES[measure][3].format(**figures, blind=running.run(BUILT_IN["blind"], case).ratio), example=True
    )


with picture:
    components.timeline(
        lanes,
        "error",
        live="prediction_error",
        reserve=330 + state.story_height(),
        clock=state.clock(),
        on_pick=pick,
        pick="add or remove a cut" if own else "select an interval",
        hint=f"Click in the lower three rows to {'cut there' if own else 'select an interval'}. ▼ is an ack of OPT.",
    )

measures = {"eta": best.value, **corrections.simple_measures(scenario.arrivals, scenario.prediction, d)}
if illegal and best.defined:
    text.notice(
        "error",
        f"The interval of {span(*shown.intervals[illegal[0]])} is not legal: no step in it has requests in both "
        "series. The min series needs no ack there, so any request in the max series would count as a whole ack of "
        "error. That is why η does not allow it.",
    )
elif own and best.defined:
    if shown.value >= best.value - TOLERANCE * (1 + best.value):
        text.notice("good", f"You have reached η = {best.value:,.2f}. No legal cuts give more.")
    else:
        text.notice(
            "info",
            f"Your cuts give {shown.value:,.2f}, which is {best.value - shown.value:,.3g} short of η = "
            f"{best.value:,.2f}.",
        )
if not best.defined:
    text.notice(
        "warning",
        "No step has requests in both series, so no interval is legal. η then has no value, and τ is shown in its "
        "place.",
    )


def arithmetic(series_name: str) -> str:
    start, stop = shown.intervals[selected]
    acks = len(error.interval_acks(lanes.more_series[series_name], np.array([start, stop]), d))
    cost = (shown.high_costs if series_name == "max" else shown.low_costs)[selected]
    return (
        f"OPT of the {series_name} series, {cost:,.2f} ({counted(acks, 'ack')} + {max(0, cost - acks):,.2f} "
        "for waiting)"
    )


if not (illegal and best.defined):
    working = (
        f"**{span(*shown.intervals[selected]).capitalize()}:** {arithmetic('max')}, minus {arithmetic('min')}, is τ = "
        f"**{shown.taus[selected]:,.2f}**."
    )
    if len(shown.taus) > 1:
        terms = [
            f"**{tau:,.2f}**" if at == selected else f"{tau:,.2f}" for at, tau in enumerate(shown.taus[:MOST_TERMS])
        ]
        if len(shown.taus) > MOST_TERMS:
            terms.append("…")
        working += f"  \n**All {len(shown.taus):,} intervals:** {' + '.join(terms)} = {shown.value:,.2f}"
    st.markdown(working)

st.subheader("Four ways to measure it", anchor=False)
st.markdown(
    "None of them is the harm that a prediction does. blind, which obeys it, can lose far more than η, or nothing."
)
for column, (name, (title, meaning, button, _)) in zip(st.columns(4, border=True), MEASURES.items(), strict=True):
    column.metric(title, f"{measures[name]:,.2f}")
    column.caption(meaning)
    controls.button(button, open_example, name, wrap=True, place=column)

st.subheader("As the prediction is corrected", anchor=False)
st.markdown(
    "Here the wrong steps of the prediction are put right, one at a time from the left. A good measure should never "
    "rise when that happens. Nor should it be less than the gap between the two optima, since it must account for at "
    "least that much. η and τ always pass both tests."
)
kept = state.scenario()
key = (kept.series_digest, d)
if corrected := jobs.result("corrections", key, lambda: corrections.correct_one_by_one(kept), "Correcting the steps"):
    components.chart(corrections_figure(corrected), "corrections", "The four measures as wrong steps are corrected")
