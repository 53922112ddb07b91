import streamlit as st

from dapviz.charts.pages import stability as stability_page
from dapviz.core import stability
from dapviz.core.cost import edges_of
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, controls, editing, shell, sidebar, text
from dapviz.ui.session import state
from dapviz.wording import counted

shell.enter()
scenario = components.previewed("stability", state.scenario())
series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
picture, best, plan, added, stage, acks = stability_page.picture(Saved(scenario, state.document().view))


def add(acks_more: int) -> None:
    undone = controls.number_in("stability.undone", 0, 0, len(added)) - acks_more
    state.remember("stability.undone", max(0, min(len(added), undone)))


text.heading(
    "Stable intervals",
    "Before adaptive follows a prediction, it looks for close calls. An extra ack costs 1, and an interval of the "
    "prediction is **stable** if no extra ack in it would save more than 1 − λ. Then a small error cannot make one "
    "worth sending. Starting from the prediction's OPT, acks are added until every interval is stable. The result is "
    "the **plan** (the paper's Algorithm 3).",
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

components.timeline(
    picture,
    "stability",
    hint="▼ is an ack. The ones with a ring were added to OPT.",
    live="stability",
    reserve=380 + state.story_height(),
    clock=state.clock(),
)

if not series.any():
    text.notice("info", "The prediction is empty. Drag in its row to draw one.")
elif stage < len(added):
    saving = stability.savings(series, acks, d)[added[stage]]
    text.notice(
        "info",
        f"Going from the left, the next close call is at step {added[stage]}. An extra ack there would save "
        f"{saving:.3g}, which is more than 1 − λ = {1 - lam:.3g}, so it is added next.",
    )
elif len(added):
    net = f"Each costs 1 and saves more than {1 - lam:.3g}, so it raises the total by less than λ = {lam:g}."
    text.notice("good", f"With {counted(len(added), 'ack')} added, every interval is stable. {net}")
else:
    text.notice(
        "good", "OPT's intervals are stable already, so no ack is added. To see one, raise λ or draw taller bars."
    )

for column, (label, value) in zip(
    st.columns(3, border=True),
    {
        "OPT of the prediction": best.cost,
        "What the plan costs": plan.cost,
        "The most that it can cost, OPT/(1−λ)": best.cost / (1 - lam),
    }.items(),
    strict=True,
):
    column.metric(label, f"{value:,.2f}")

if len(plan.ack_steps):
    st.subheader("From the plan to adaptive's budgets", anchor=False)
    st.markdown(
        "adaptive makes a round of each interval, which may spend the budget in the last column. If the round before "
        "it runs late, its budget is worked out from the steps that remain. The stability factor is 1 minus the most "
        "that an extra ack would save: the higher it is, the safer the interval, and under λ it is not stable."
    )
    table = {
        "First step": edges_of(plan.ack_steps)[:-1],
        "Planned ack": plan.ack_steps,
        "Stability factor": stability.stability_factors(series, plan.ack_steps, d).round(3),
        "Predicted cost": (1 + plan.batch_delays).round(3),
        "Budget, (1+λ) times that": stability.budgets(plan, lam).round(3),
    }
    st.dataframe(table, hide_index=True, alt="The stable intervals and their budgets")
