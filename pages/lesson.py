from typing import Any

import numpy as np
import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import player, style, timeline
from dapviz.core import error, stability
from dapviz.core.checks import plain_numbers
from dapviz.core.cost import priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import scores
from dapviz.teaching.lesson import STEPS
from dapviz.ui import components, controls, shell, state, text

shell.enter()
number = controls.number_in("lesson.step", 1, 1, len(STEPS))
step, prefix = STEPS[number - 1], f"lesson.{number}."


def drawn() -> Scenario:
    """The step's scenario with the reader's strokes. The lesson never touches their own scenario."""
    try:
        own = {name: state.setting(prefix + name, [])[: step.scenario.steps] for name in SERIES}
        return step.scenario.changed(**{name: counts for name, counts in own.items() if counts and step.is_drawable})
    except ValueError:
        return step.scenario


def keep(scenario: Scenario) -> None:
    for name in SERIES:
        state.remember(prefix + name, plain_numbers(getattr(scenario, name)))


def turn_to(other: int) -> None:
    state.remember("lesson.step", other)
    state.session().cue += 1


def toggle_ack(time: float) -> None:
    state.toggle(prefix + "acks", int(time), scenario.steps)


def draw(rows: list[timeline.Row], series: dict[str, np.ndarray] | None = None, **options: Any) -> None:
    picture = timeline.Timeline(scenario, rows, step.title, series or {})
    components.timeline(picture, f"lesson-{number}", on_draw=keep, **options)


with st.container(horizontal=True, vertical_alignment="center"):
    st.title(f"{number}. {step.title}", anchor=False)
    controls.choice("Lesson step", "lesson.step", range(1, len(STEPS) + 1), segments=True, label_visibility="collapsed")
st.markdown(f"{step.idea}\n\n:material/touch_app: **Try it.** {step.to_try}")

scenario = drawn()
d = scenario.parameters.d
race = scores.race(scenario, [ALGORITHMS[name] for name in step.algorithms])
if step.picture == "own acks":
    own = priced(
        scenario.arrivals, np.array([*state.whole_numbers(prefix + "acks", scenario.steps - 1), scenario.steps - 1]), d
    )
    hint = f"{components.LANES_HINT} Whatever waits at the end is acked there."
    rows = [timeline.arrivals_row(70, editable=False), timeline.solution_row("Your acks", style.YOURS, own, height=80)]
    draw(rows, on_pick=toggle_ack, pick="add or remove an ack", hint=hint)
    if np.isclose(own.cost, race.best.cost):
        text.notice("good", f"{own.cost:.2f} is the lowest total there is.")
elif step.picture == "lanes":
    bars = [timeline.arrivals_row(), timeline.prediction_row()][: 1 + bool(step.algorithms)]
    draw(bars + timeline.race_rows(race), hint=components.LANES_HINT)
elif step.picture == "error":
    partition = error.eta(scenario.arrivals, scenario.prediction, d)
    lanes, series = timeline.partition_lanes(scenario, partition)
    draw([timeline.arrivals_row(46), timeline.prediction_row(46), *lanes, timeline.partition_row(partition)], series)
elif step.picture == "stability":
    best, plan = (
        optimum(scenario.prediction, d),
        stability.stable_solution(scenario.prediction, d, scenario.parameters.lam),
    )
    saving = timeline.savings_row(scenario, best.ack_steps, best.ack_steps) | {
        "note": "what one more ack at step t would save OPT"
    }
    draw(
        [
            timeline.prediction_row(behind=False),
            saving,
            timeline.stability_row("The plan's intervals", scenario, plan.ack_steps),
        ]
    )
else:
    position = {"step": state.setting(prefix + "at", 0), "focus": step.algorithms[-1], "cue": number}
    data = player.as_data(race, slice(0, scenario.steps)) | position
    components.player(data, f"lesson-{number}", lambda at, _: state.remember(prefix + "at", at))

question = step.question(scenario)
with st.container(border=True):
    given = state.setting(prefix + "answer", "")
    given = controls.bound(
        st.pills,
        f"**Question.** {question.prompt}",
        prefix + "answer",
        given if given in question.options else None,
        lambda answer: state.remember(prefix + "answer", answer),
        options=question.options,
    )
    if given == question.answer:
        text.notice("good", f"Right. {question.reason}")
    elif given:
        text.notice("warning", f"Not quite. {question.hint}")

with st.container(horizontal=True):
    st.button(
        "Back",
        icon=":material/arrow_back:",
        on_click=turn_to,
        args=(number - 1,),
        disabled=number == 1,
    )
    if number < len(STEPS):
        st.button(f"Next: {STEPS[number].title}", type="primary", on_click=turn_to, args=(number + 1,))
    else:
        st.page_link(shell.path_of("play"), label="That is all. Now play it yourself", icon=":material/sports_esports:")
        st.page_link(shell.path_of("failure_cases"), label="See where it breaks", icon=":material/report:")
    if scenario != step.scenario:
        st.button("Reset the picture", on_click=keep, args=(step.scenario,))
