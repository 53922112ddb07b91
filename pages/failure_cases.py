import streamlit as st

from dapviz.charts import timeline, why
from dapviz.engine import blame
from dapviz.teaching.gallery import TOPICS, Case
from dapviz.ui import components, controls, shell, text
from dapviz.wording import SYMBOLS

ABREAST = 2

shell.enter()
text.heading(
    "Failure cases",
    "Small inputs on which something goes wrong. ▼ is an ack. The row “lost” has a solid red bar where an ack came "
    "too early, a pale one for each step of waiting too long, and = where either choice was as good. A failure that "
    "**lasts** when the input is repeated is a real weakness. One that **fades** was wholly or partly a one-off.",
)


def badge(case: Case) -> str:
    whose = f"{case.failing or case.algorithms[0]}'s failure"
    if case.larger:
        return ":red-badge[grows with its size]"
    return f":red-badge[{whose} lasts]" if case.persistence.lasts else f":gray-badge[{whose} fades]"


def open_case(case: Case, story: str, step: int) -> None:
    view = {"algorithms": list(case.algorithms), "focus": case.algorithms[0], "step": step}
    shell.open_in("step_through", case.scenario, f"**{case.title}.** {story}", example=True, **view)


def card(case: Case) -> None:
    race = case.race()
    figures, run = case.figures(race), race.runs[0]
    rows = [timeline.arrivals_row(26, editable=False), timeline.prediction_row(26, editable=False, behind=False)]
    rows = [row | {"note": "", "numbered": True} for row in rows]
    rows += [row | {"height": 26, "note": row["shortNote"]} for row in timeline.race_rows(race)]
    rows = why.with_strips(rows, {run.algorithm.name: blame.of_run(run)})
    story = case.story.format(**figures)
    used = [f"{symbol} = {figures[name]:g}" for name, symbol in SYMBOLS.items() if name in run.algorithm.uses]
    settings = ", ".join([f"d = {case.scenario.parameters.d:g}", *used])
    whose = f"{case.failing}'s" if case.failing else "the"
    repeated = f"Repeated {case.persistence.copies[-1]} times, {whose} ratio is {figures['repeated']:.2f}."

    st.markdown(f"#### {case.title} {badge(case)}")
    components.timeline(timeline.Timeline(case.scenario, rows, case.title, least_length=1), case.name, still=True)
    st.markdown(story)
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        step = figures["step"]
        controls.button(
            f"Open at step {step}", open_case, case, story, step, key=f"open-{case.name}", icon=":material/play_circle:"
        )
        st.caption(f"{settings}." if case.larger else f"{settings}. {repeated}")


labels = {name: topic.label for name, topic in TOPICS.items()}
topic = TOPICS[
    controls.choice("Topic", "gallery.topic", labels, segments=True, wrap=True, label_visibility="collapsed")
]
st.markdown(f"**{topic.moral}**")
for first in range(0, len(topic.cases), ABREAST):
    for column, case in zip(st.columns(ABREAST), topic.cases[first : first + ABREAST], strict=False):
        with column.container(border=True, height="stretch", gap="xsmall"):
            card(case)
