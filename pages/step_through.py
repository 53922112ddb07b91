import streamlit as st

from dapviz.charts import player
from dapviz.charts.pages import step_through
from dapviz.lab.failures import what_if
from dapviz.ui import components, controls, jobs, results, scoreboard, shell, text
from dapviz.ui.session import channel, state

STEPS_AT_A_TIME = 2_500  # sent to the browser

shell.enter()
saved = state.saved()
steps = len(saved.scenario.arrivals)


def moved(step: int, focus: str) -> None:
    state.remember("step", step)
    state.remember("focus", focus)


def forked(name: str, step: int, ack: bool | None) -> None:
    lane = [each for each in step_through.lanes(state.saved()) if each.name == name]
    if not lane:
        return
    stack = [what_if.as_words(*override) for override in step_through.forks(state.saved(), lane).get(name, ())]
    stack = stack[:-1] if ack is None else [*stack, what_if.as_words(step, ack)]
    state.remember(f"fork.{name}", stack)
    state.remember("focus", name + what_if.FORKED if stack else name)
    state.go_to_step(step)


channel.on("hide-future", lambda action: state.remember(step_through.HIDE_FUTURE, bool(action["hideFuture"])))

with st.container(horizontal=True, vertical_alignment="bottom"):
    text.heading(
        "Step through",
        "Step with the buttons or ← →, and play with Space. The sentence says what the algorithm does, and why.",
    )
    if steps > STEPS_AT_A_TIME:
        controls.bound(
            st.number_input,
            "Go to step",
            "go-to",
            state.step(),
            state.go_to_step,
            min_value=0,
            max_value=steps - 1,
            width=170,
            help=f"The scrubber covers {STEPS_AT_A_TIME:,} steps at a time.",
        )

if not steps:
    text.notice("info", "There are no steps yet. Draw some on Explore.")
    shell.stop()

position = step_through.position(saved)
with st.container(gap=None):
    lanes = step_through.lanes(saved)
    race = jobs.needed(results.race(saved.scenario, lanes))
    first = position["step"] // STEPS_AT_A_TIME * STEPS_AT_A_TIME
    window, forks = slice(first, first + STEPS_AT_A_TIME), step_through.forks(saved, lanes)
    key = (race, first, *forks.items())
    if data := jobs.result("player", key, lambda: player.as_data(race, window, forks), "Recording the traces"):
        layout = {"takeFocus": True, "reserve": 280 + state.story_height()}
        components.player(data | position | layout | {"cue": state.document().cue}, "player", moved, forked)

with st.expander("What the words mean"):
    text.glossary()
if position["hideFuture"] and position["step"] < steps - 1:
    st.caption("The scoreboard is hidden with the future. It appears at the last step.")
else:
    st.subheader("How it ends", anchor=False)
    scoreboard.show(race)
