import streamlit as st

from dapviz.charts import timeline
from dapviz.ui import components, controls, editing, results, scoreboard, shell, state, text

shell.enter()
scenario = state.scenario()

with st.container(horizontal=True, vertical_alignment="center"):
    text.heading(
        "When should you acknowledge?",
        "An ack costs 1 and clears all waiting requests. Each request costs 1/d for every step that it waits.",
    )
    st.page_link(shell.path_of("lesson"), label="New to this? Take the lesson", icon=":material/school:")
editing.toolbar()

picture = st.container(gap=None)
with st.container(horizontal=True, vertical_alignment="center"):
    overlays = controls.several(
        "Overlays",
        "overlays",
        {"partition": "Show the error η and its partition", "stable": "Show the λ-stable intervals"},
        [],
        label_visibility="collapsed",
    )
    st.page_link(shell.path_of("step_through"), label="Step through these runs", icon=":material/play_circle:")

with picture:
    race = results.race(scenario, state.algorithms())
    rows = [timeline.arrivals_row(64), timeline.prediction_row(64)]
    with st.container():
        partition = results.eta(scenario) if "partition" in overlays else None
    if partition:
        rows.append(timeline.partition_row(partition))
    if "stable" in overlays:
        rows.append(timeline.stable_plan_row(scenario))
    if race:
        rows += timeline.race_rows(race)
    alt = "Arrivals and their prediction, above the acks of OPT and of each algorithm"
    components.timeline(timeline.Timeline(scenario, rows, alt), "explore", hint=components.LANES_HINT)

if race:
    st.subheader("Scoreboard", anchor=False)
    scoreboard.show(race, partition if "partition" in overlays else results.eta(scenario))
    with st.expander("What the algorithms and the symbols are"):
        text.summaries(state.algorithms())
        text.glossary()
