import numpy as np
import streamlit as st

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import timeline
from dapviz.charts.errors import corrections_figure
from dapviz.core import error
from dapviz.core.cost import TOLERANCE
from dapviz.engine import running
from dapviz.teaching import corrections
from dapviz.teaching.examples import MISLEADING
from dapviz.ui import components, controls, editing, jobs, results, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted, span

# For each measure: its name, what it is, and the button and the moral of the case where it misleads.
MEASURES = {
    "eta": (
        "η, the paper's error",
        "The largest sum of τ over all legal ways to cut time.",
        "Where η is undefined",
        "The prediction is one step late, so no step has requests in both series and no interval is legal. The "
        "definition does not cover this. τ stands in, and calls a near miss an error of {eta:.2f}.",
    ),
    "tau": (
        "τ, with no cuts",
        "OPT of the max series less OPT of the min series.",
        "τ can miss a bad mistake",
        "Nine requests come at step 1, and the prediction has one. Following it costs {blind:.2f} times OPT, yet τ is "
        "only {tau:.2f}: the ack that the burst needs saves almost as much waiting as it costs. One cut exposes more: "
        "η = {eta:.2f}.",
    ),
    "l1": (
        "ℓ1, wrong requests",
        "The differences in count, added up over all steps.",
        "ℓ1 is blind to timing",
        "ℓ1 counts {l1:g} wrong requests alike. But the six too many at step 9 would not wait at all, and do no harm. "
        "All of η = {eta:.2f} comes from the one that is missing at step 0.",
    ),
    "gap": (
        "The gap between the optima",
        "How far OPT of the prediction is from OPT of the arrivals.",
        "A correction can raise it",
        "Both optima cost the same, so their gap is {gap:.2f} although two of three steps are wrong. Correct the first "
        "and the gap grows, as the chart at the bottom shows.",
    ),
}

shell.enter()
scenario, d = components.previewed("error", state.scenario()), state.scenario().parameters.d
text.heading(
    "How wrong is the prediction?",
    "In an interval, the error **τ** is how much more it costs to serve the larger count of every step than the "
    "smaller. The paper's error **η** cuts time into intervals so that the sum of τ is as large as it can be.",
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

cuts = [cut for cut in state.whole_numbers("error.cuts", scenario.steps) if cut]
high, low = error.envelope(scenario.arrivals, scenario.prediction)
shown = error.partition_at(high, low, np.array([0, *cuts, scenario.steps]), d) if own else best
picked = controls.number_in("error.step", int(shown.edges[np.argmax(shown.taus)]), 0, scenario.steps - 1)
selected = int(np.searchsorted(shown.edges, picked, side="right")) - 1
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


band = timeline.partition_row(shown, selected=selected, flagged=illegal if best.defined else [])
if own:
    band |= {
        "label": "These cuts are not legal" if illegal and best.defined else f"Your sum of τ = {shown.value:,.2f}",
        "note": "click to add or remove a cut",
        "shortNote": "tap to cut",
    }
lanes, series = timeline.partition_lanes(scenario, shown)
rows = [timeline.arrivals_row(46), timeline.prediction_row(46), *lanes, band]
with picture:
    components.timeline(
        timeline.Timeline(
            scenario, rows, "The two series, their max and min, and the intervals of a partition", series, 1
        ),
        "error",
        live=True,
        reserve=330 + state.story_height(),
        clock=state.clock(),
        on_pick=pick,
        pick="add or remove a cut" if own else "select an interval",
        hint="Click in the lower three rows to "
        + ("cut there." if own else "select an interval.")
        + " ▼ is an ack of OPT.",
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
        "No step has requests in both series, so no interval is legal. The definition of η does not cover this case, "
        "and τ is shown.",
    )


def arithmetic(series_name: str) -> str:
    start, stop = shown.intervals[selected]
    acks = len(error.interval_acks(series[series_name], np.array([start, stop]), d))
    cost = (shown.high_costs if series_name == "max" else shown.low_costs)[selected]
    return (
        f"OPT of the {series_name} series, {cost:,.2f} ({counted(acks, 'ack')} + {max(0, cost - acks):,.2f} "
        "for waiting)"
    )


terms = " + ".join(
    f"**{tau:,.2f}**" if index == selected else f"{tau:,.2f}" for index, tau in enumerate(shown.taus[:24])
)
if not (illegal and best.defined):
    total = f"**All {len(shown.taus):,} intervals:** {terms}{' + …' * (len(shown.taus) > 24)} = {shown.value:,.2f}"
    st.markdown(
        f"**{span(*shown.intervals[selected]).capitalize()}:** {arithmetic('max')}, less "
        f"{arithmetic('min')}, is τ = **{shown.taus[selected]:,.2f}**.  \n{total * (len(shown.taus) > 1)}"
    )

st.subheader("Four ways to measure it", anchor=False)
for column, (name, (title, meaning, button, _)) in zip(st.columns(4, border=True), MEASURES.items(), strict=True):
    column.metric(title, f"{measures[name]:,.2f}")
    column.caption(meaning)
    controls.button(button, open_example, name, wrap=True, place=column)

st.subheader("As the prediction is corrected", anchor=False)
st.markdown(
    "A sound measure never rises when a wrong step is put right, and is never less than the gap between the two optima."
)
kept = state.scenario()
key = (kept.series_digest, d)
if corrected := jobs.result("corrections", key, lambda: corrections.correct_one_by_one(kept), "Correcting the steps"):
    components.chart(corrections_figure(corrected), "corrections", "The four measures as wrong steps are corrected")
