import streamlit as st

from dapviz.charts.pages import explore
from dapviz.sharing.lanes import OWN
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, controls, editing, noise, results, scoreboard, shell, text, weak_spots
from dapviz.ui.session import state

TOOLS = {"noise": "Noise dial", "weak": "Weak spots"}
OVERLAYS = {"partition": "Error η", "stable": "Stable intervals", "losses": "All losses", OWN: "My own acks"}
OPT_TABLE = 24  # the lesson's screen on how OPT is computed

shell.enter()
scenario, view = state.saved()

with st.container(horizontal=True, vertical_alignment="center"):
    text.heading(
        "When should you acknowledge?",
        "An ack costs 1 and clears all waiting requests. Each request costs 1/d for every step that it waits.",
    )
    if state.keepsakes().get("lesson.done"):
        controls.button("Go on with the lesson", shell.go_to, "lesson", key="lesson", icon=":material/school:")
    else:
        controls.button(
            "New here? Start the lesson", shell.go_to, "lesson", key="lesson", icon=":material/school:", type="primary"
        )


def focus_on_own_lane() -> None:
    if OWN in state.setting("overlays", []) and OWN not in overlays:
        state.remember("focus", OWN)


with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
    editing.tools()
    st.space("stretch")
    # Links from when the dial was always on show name no tools.
    tools = controls.several(
        "Tools", "tools", TOOLS, ["noise"] if "perturb.rate" in view else [], label_visibility="collapsed"
    )
    with st.popover("Show more"):
        overlays = controls.several("Add to the picture", "overlays", OVERLAYS, [], then=focus_on_own_lane)

lanes = {lane.name: lane for lane in explore.lanes(Saved(scenario, view))}


def pick(clicked: components.Pick) -> None:
    steps = len(state.scenario().arrivals)
    if clicked.row == "OPT" and steps:
        near = max(0, min(int(clicked.time), steps - 1))
        for name, value in {
            "step": OPT_TABLE,
            f"{OPT_TABLE}.input": "own",
            f"{OPT_TABLE}.near": near,
            f"{OPT_TABLE}.at": 0,
        }.items():
            state.remember(f"lesson.{name}", value)
        shell.go_to("lesson")
    if clicked.row in lanes:
        state.remember("focus", clicked.row)
    if clicked.row == OWN and 0 <= clicked.time < steps:
        state.toggle("own.acks", int(clicked.time), steps)


def step_through(step: int) -> None:
    state.remember("focus", focus)
    state.go_to_step(step)
    shell.go_to("step_through")


shown = components.previewed("explore", scenario)
with st.container(key="waits", gap=None):
    dial = noise.dial_data(state.algorithms()) if "noise" in tools else None
    race = results.race(shown, explore.lanes(Saved(shown, view)))
    eta = results.eta(shown) if "partition" in overlays else None
    blames = results.blames(explore.explained(view, race)) if race else {}
drawn = explore.picture(Saved(shown, view), race, eta, blames)
focus = next((row["name"] for row in drawn.timeline.rows if row["kind"] == "lane" and row.get("focused")), "")
weak_spots.listen(lanes.get(focus))
components.timeline(
    drawn.timeline,
    "explore",
    live="explore",
    wordsStay=True,
    on_pick=pick,
    on_costliest=step_through,
    pick="ack" if focus == OWN else "explain a lane",
    hint=f"{components.LANES_HINT} Click a lane to see why it lost, or OPT's to see how it is computed.",
    caption=drawn.caption,
    dial=dial,
    weakSpots="weak" in tools,
    clock=state.clock(),
    reserve=268 + (54 if dial else 0) + (32 if "weak" in tools else 0) + state.story_height(),
)
if "weak" in tools:
    weak_spots.show(lanes.get(focus), shown)

if race := results.race(scenario, tuple(lanes.values()), "race-to-score"):
    st.subheader("Scoreboard", anchor=False)
    scoreboard.show(race)
    with st.expander("What the algorithms and the words mean"):
        text.summaries(lanes.values())
        text.glossary()
