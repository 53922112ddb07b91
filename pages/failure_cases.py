import streamlit as st

from dapviz.charts import timeline
from dapviz.teaching.gallery import CASES, Case
from dapviz.ui import components, shell, text

shell.enter()
text.heading(
    "Failure cases",
    "Small instances on which an algorithm, a bound or an error measure goes wrong. In the pictures ▼ is an ack, and "
    "the shading before it is the waiting that it ends.",
)


def card(case: Case) -> None:
    race = case.race()
    figures = case.figures(race)
    rows = [timeline.arrivals_row(26, editable=False), timeline.prediction_row(26, editable=False, behind=False)]
    rows = [row | {"note": "", "numbered": True} for row in rows]
    rows += [row | {"height": 26, "note": row["shortNote"]} for row in timeline.race_rows(race)]
    st.subheader(case.title, anchor=False)
    components.timeline(timeline.Timeline(case.scenario, rows, case.title, least_length=1), case.name, still=True)
    story = case.story.format(**figures)
    st.markdown(story)
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"Open at step {figures['step']}",
            key=f"open-{case.name}",
            icon=":material/play_circle:",
            on_click=shell.open_in,
            args=("step_through", case.scenario, f"**{case.title}.** {story}"),
            kwargs={
                "example": True,
                "algorithms": list(case.algorithms),
                "focus": case.algorithms[0],
                "step": figures["step"],
            },
        )
        symbols = {"lam": "λ", "beta": "β"}
        used = [f"{symbols[name]} = {figures[name]:g}" for name in symbols if name in race.runs[0].algorithm.uses]
        st.caption(", ".join([f"d = {figures['d']:g}", *used]))


for first in range(0, len(CASES), 2):
    for column, case in zip(st.columns(2), CASES[first : first + 2], strict=False):
        with column.container(border=True, height="stretch"):
            card(case)
