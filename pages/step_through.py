import streamlit as st

from dapviz.charts import player
from dapviz.lab.failures import what_if
from dapviz.ui import components, controls, jobs, results, scoreboard, shell, text
from dapviz.ui.session import state

STRETCH = 2_500  # steps sent to the browser at a time

shell.enter()
scenario, steps = state.scenario(), len(state.scenario().arrivals)


def moved(step: int, focus: str) -> None:
    state.remember("step", step)
    state.remember("focus", focus)


def forked(name: str, step: int, ack: bool | None) -> None:
    if name not in [algorithm.name for algorithm in state.algorithms()]:
        return
    stack = [what_if.as_words(*override) for override in state.forks().get(name, ())]
    stack = stack[:-1] if ack is None else [*stack, what_if.as_words(step, ack)]
    state.remember(f"fork.{name}", stack)
    state.remember("focus", name + what_if.FORKED * bool(stack))
    state.go_to_step(step)


with st.container(horizontal=True, vertical_alignment="bottom"):
    text.heading(
        "Step through",
        "Step with the buttons or ← →, and play with Space. The sentence says what the algorithm does, and why.",
    )
    if steps > STRETCH:
        controls.bound(
            st.number_input,
            "Go to step",
            "go-to",
            state.step(),
            state.go_to_step,
            min_value=0,
            max_value=steps - 1,
            width=170,
            help=f"The scrubber covers {STRETCH:,} steps at a time.",
        )

if not steps or not state.algorithms():
    text.notice(
        "info", "Choose an algorithm in the sidebar." if steps else "There are no steps yet. Draw some on Explore."
    )
    shell.stop()

with st.container(gap=None):
    race = jobs.needed(results.race(scenario, state.algorithms()))
    first = state.step() // STRETCH * STRETCH
    window = slice(first, first + STRETCH)
    forks = state.forks()
    key = (race, first, *forks.items())
    if data := jobs.result("player", key, lambda: player.as_data(race, window, forks), "Recording the traces"):
        position = {"step": state.step(), "focus": state.focus(), "cue": state.document().cue}
        components.player(
            data | position | {"takeFocus": True, "clock": state.clock(), "reserve": 315 + state.story_height()},
            "player",
            moved,
            forked,
        )

with st.expander("What the words mean"):
    text.glossary()
st.subheader("How it ends", anchor=False)
scoreboard.show(race)
