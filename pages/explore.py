import streamlit as st

from dapviz.charts import style, timeline, why
from dapviz.core.cost import closed
from dapviz.core.scenario import Scenario
from dapviz.engine import blame
from dapviz.ui import components, controls, editing, noise, results, scoreboard, shell, text
from dapviz.ui.session import state

YOURS = "Your acks"
OVERLAYS = {"partition": "Error η", "stable": "Stable intervals", "losses": "All losses", "own": "My own acks"}

shell.enter()
scenario, algorithms = state.scenario(), state.algorithms()

with st.container(horizontal=True, vertical_alignment="center"):
    text.heading(
        "When should you acknowledge?",
        "An ack costs 1 and clears all waiting requests. Each request costs 1/d for every step that it waits.",
    )
    st.page_link(shell.path_of("lesson"), label="New to this? Take the lesson", icon=":material/school:")


def focus_on_own_lane() -> None:
    if "own" in state.setting("overlays", []) and "own" not in overlays:
        state.remember("focus", YOURS)


with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
    editing.tools()
    st.space("stretch")
    overlays = controls.several("Show", "overlays", OVERLAYS, [], then=focus_on_own_lane, label_visibility="collapsed")

own_acks = state.whole_numbers("own.acks", len(scenario.arrivals))
lanes = [algorithm.name for algorithm in algorithms] + [YOURS] * ("own" in overlays)
focus = next((name for name in (state.unforked_focus(), *reversed(lanes)) if name in lanes), "")


def pick(clicked: components.Pick) -> None:
    if clicked.row in lanes:
        state.remember("focus", clicked.row)
    if clicked.row == YOURS and 0 <= clicked.time < len(scenario.arrivals):
        state.toggle("own.acks", int(clicked.time), len(scenario.arrivals))


def step_through(step: int) -> None:
    state.remember("focus", focus)
    state.go_to_step(step)
    shell.go_to("step_through")


def picture(shown: Scenario, job: str = "") -> tuple[timeline.Timeline, dict | None]:
    """With its caption. `job` keeps a preview's work apart from the page's."""
    rows, blames, caption = [timeline.arrivals_row(56), timeline.prediction_row(56)], {}, None
    race = results.race(shown, algorithms, f"race{job}")
    if "partition" in overlays and (partition := results.eta(shown, f"eta{job}")):
        rows.append(timeline.partition_row(partition))
    if "stable" in overlays:
        rows.append(timeline.stable_plan_row(shown))
    if race:
        rows += timeline.race_rows(race)
        explained = [run for run in race.runs if "losses" in overlays or run.algorithm.name == focus]
        blames = dict(results.blames(explained, f"blames{job}"))
    if race and "own" in overlays:
        own = closed(shown.arrivals, own_acks, shown.parameters.d)
        rows.append(timeline.solution_row(YOURS, style.YOURS, own, race.best.cost))
        rows[-1]["note"] += ". Click here to add or remove an ack"
        blames[YOURS] = blame.of_acks(own, shown)
    if focus in blames:
        lane = next(row for row in rows if row.get("name") == focus)
        caption = why.caption(lane["label"], lane["colour"], blames[focus])
    alt = "Arrivals and their prediction, above the acks of OPT and of each algorithm"
    return timeline.Timeline(shown, why.with_strips(rows, blames, focus), alt), caption


def preview(shown: Scenario) -> dict:
    drawn, caption = picture(shown, "-previewed")
    return drawn.as_data() | {"caption": caption}


with st.container(key="waits", gap=None):
    dial = noise.dial(scenario, algorithms)
    drawn, caption = picture(scenario)
components.timeline(
    drawn,
    "explore",
    live=True,
    relayed=True,
    on_pick=pick,
    on_costliest=None if focus == YOURS else step_through,
    pick="ack" if focus == YOURS else "explain a lane",
    hint=f"{components.LANES_HINT} Click a lane to see why it lost.",
    caption=caption,
    dial=dial,
    clock=state.clock(),
    reserve=322 + state.story_height(),
)
components.relay_previews(scenario, preview)

if race := results.race(scenario, algorithms, "race-to-score"):
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Scoreboard", anchor=False)
        st.page_link(shell.path_of("step_through"), label="Step through these runs", icon=":material/play_circle:")
    scoreboard.show(
        race, {YOURS: closed(scenario.arrivals, own_acks, scenario.parameters.d)} if "own" in overlays else {}
    )
    with st.expander("What the algorithms and the symbols are"):
        text.summaries(algorithms)
        text.glossary()
