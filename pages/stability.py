import numpy as np
import streamlit as st

from dapviz.charts import style, timeline
from dapviz.core import stability
from dapviz.core.cost import edges_of, priced
from dapviz.core.optimum import optimum
from dapviz.ui import components, controls, editing, shell, sidebar, text
from dapviz.ui.session import state
from dapviz.wording import counted

shell.enter()
scenario = components.previewed("stability", state.scenario())
series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
best, plan = optimum(series, d), stability.stable_solution(series, d, lam)
added = np.setdiff1d(plan.ack_steps, best.ack_steps)
# Counted back from the end, so that the whole plan stays in view while λ or the series changes.
stage = len(added) - controls.number_in("stability.undone", 0, 0, len(added))


def add(acks_more: int) -> None:
    undone = controls.number_in("stability.undone", 0, 0, len(added)) - acks_more
    state.remember("stability.undone", max(0, min(len(added), undone)))


text.heading(
    "Stable intervals",
    "An extra ack costs 1. An interval of the prediction is **λ-stable** if no extra ack in it would save more than "
    "1 − λ, so that a small error cannot make one worth sending. The paper's Algorithm 3 adds acks to OPT until all "
    "are.",
)
with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
    controls.share_slider(sidebar.LAMBDA, "lam", 0.99, "stability", width=260, help=sidebar.LAMBDA_HELP)
    st.space("small")
    for label, acks_more in {
        "Start from OPT": -len(added),
        "Remove an ack": -1,
        "Add the next ack": 1,
        "Add all": len(added),
    }.items():
        controls.button(label, add, acks_more, idle=stage == (len(added) if acks_more > 0 else 0))
    editing.undo_buttons()

acks = np.union1d(best.ack_steps, added[:stage])
so_far = priced(series, acks, d)
rows = [
    timeline.prediction_row(56, behind=False) | {"note": "drag here to change it, and watch an interval split"},
    timeline.stability_row(
        "OPT's intervals", scenario, best.ack_steps, note="stability is 1 − the largest Δ inside; under λ is too low"
    ),
    timeline.savings_row(scenario, best.ack_steps, acks),
    timeline.solution_row(
        f"Algorithm 3, {stage} of {len(added)} added",
        style.STABLE,
        so_far,
        best.cost,
        name="plan",
        series="prediction",
        ringed=added[:stage].tolist(),
    ),
    timeline.budgets_row(plan, lam),
]
alt = "The prediction, the saving of an extra ack against 1 − λ, and the stable intervals"
components.timeline(
    timeline.Timeline(scenario, rows, alt),
    "stability",
    hint="▼ is an ack. A ring marks one that Algorithm 3 added.",
    live=True,
    reserve=380 + state.story_height(),
    clock=state.clock(),
)

if not series.any():
    text.notice("info", "The prediction is empty. Drag in its row to draw one.")
elif stage < len(added):
    saving = stability.savings(series, acks, d)[added[stage]]
    text.notice(
        "info",
        f"Scanning from the left, Δ next passes 1 − λ = {1 - lam:.3g} at step {added[stage]}, where an ack saves "
        f"{saving:.3g}. It goes there.",
    )
elif len(added):
    net = f"An added ack saves more than 1 − λ, so its net cost is under λ = {lam:g}."
    text.notice("good", f"With {counted(len(added), 'ack')} added, every interval is λ-stable. {net}")
else:
    text.notice(
        "good", "OPT's intervals are λ-stable already, so Algorithm 3 adds nothing. Raise λ, or draw taller bars."
    )

for column, (label, value) in zip(
    st.columns(3, border=True),
    {
        "OPT of the prediction": best.cost,
        "The λ-stable solution": plan.cost,
        "Its proven limit, OPT/(1−λ)": best.cost / (1 - lam),
    }.items(),
    strict=True,
):
    column.metric(label, f"{value:,.2f}")

if len(plan.ack_steps):
    st.subheader("The budget that each interval hands to adaptive", anchor=False)
    st.markdown(
        "A round that opens at an interval's first step may spend this much. One that opens later gets the budget of "
        "what is left."
    )
    table = {
        "First step": edges_of(plan.ack_steps)[:-1],
        "Planned ack": plan.ack_steps,
        "Stability": stability.stability_factors(series, plan.ack_steps, d).round(3),
        "Predicted cost": (1 + plan.batch_delays).round(3),
        "Budget, (1+λ) times that": stability.budgets(plan, lam).round(3),
    }
    st.dataframe(table, hide_index=True, alt="The stable intervals and their budgets")
