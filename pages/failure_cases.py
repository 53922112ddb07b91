from functools import partial

import streamlit as st

from dapviz.charts import timeline, why
from dapviz.engine import blame
from dapviz.teaching.gallery import CASES, LEADING, Case
from dapviz.ui import components, controls, shell, text
from dapviz.wording import SYMBOLS

shell.enter()
text.heading(
    "Failure cases",
    "Small instances on which something goes wrong. ▼ is an ack, and the red marks are what each decision lost. A "
    "failure that **lasts** when the instance is repeated is a real weakness, and one that **fades** was a one-off. "
    "The first three matter most.",
)


def card(case: Case) -> None:
    race = case.race()
    figures, run = case.figures(race), race.runs[0]
    lost = blame.of_run(run)
    rows = [timeline.arrivals_row(26, editable=False), timeline.prediction_row(26, editable=False, behind=False)]
    rows = [row | {"note": "", "numbered": True} for row in rows]
    rows += [row | {"height": 26, "note": row["shortNote"]} for row in timeline.race_rows(race)]
    picture = timeline.Timeline(
        case.scenario, why.with_strips(rows, {run.algorithm.name: lost}), case.title, least_length=1
    )
    story, lasting = case.story.format(**figures), case.persistence
    st.markdown(
        f"#### {case.title} "
        f"{':red-badge[lasts]' if lasting.lasts else f':gray-badge[fades to {lasting.ratios[-1]:.2f}]'}"
    )
    components.timeline(picture, case.name, still=True)
    st.markdown(story)
    used = [f"{symbol} = {figures[name]:g}" for name, symbol in SYMBOLS.items() if name in run.algorithm.uses]
    cause = blame.main_cause(lost.by_rule) if lost.total else ""
    st.caption(
        f"{cause} {lasting.sentence(named=bool(case.failing))} Here "
        f"{' and '.join([f'd = {case.scenario.parameters.d:g}', *used])}."
    )
    st.space("stretch")
    controls.button(
        f"Open at step {figures['step']}" + ", its costliest" * (figures["step"] == lost.costliest),
        partial(
            shell.open_in,
            "step_through",
            case.scenario,
            f"**{case.title}.** {story}",
            **{
                "example": True,
                "algorithms": list(case.algorithms),
                "focus": case.algorithms[0],
                "step": figures["step"],
            },
        ),
        key=f"open-{case.name}",
        icon=":material/play_circle:",
    )


def cards(cases: tuple[Case, ...], abreast: int) -> None:
    for first in range(0, len(cases), abreast):
        for column, case in zip(st.columns(abreast), cases[first : first + abreast], strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                card(case)


cards(CASES[:LEADING], LEADING)
st.subheader("More cases", anchor=False)
cards(CASES[LEADING:], 2)
