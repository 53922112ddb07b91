import streamlit as st

from dapviz.charts import lesson as pictures
from dapviz.charts import style
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.refusal import Refusal
from dapviz.teaching.lesson import CHAPTERS, STEPS
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.step import Attempt, Step
from dapviz.ui import components, controls, shell, text
from dapviz.ui.session import state
from dapviz.wording import in_acks

LONGEST_DRAWING = 30
CLICKS = {"own acks": "acks", "cuts": "cuts"}

shell.enter()
by_key = {step.key: step for step in STEPS}
# A link from when the lesson began with the trade-off names no step while it is there.
first = 1 if any(name.startswith("lesson.1.") for name in state.document().view) else STEPS[0].key
step = by_key.get(state.setting("lesson.step", first), STEPS[0])
place, prefix, key = STEPS.index(step), f"lesson.{step.key}.", f"lesson-{step.key}"
chapter = next(name for name, steps in CHAPTERS.items() if step in steps)


def drawn() -> Scenario:
    """The step's scenario with the reader's strokes. The lesson never touches their own scenario."""
    try:
        own = {name: state.setting(prefix + name, [])[:LONGEST_DRAWING] for name in SERIES if step.is_drawable}
        whole = {
            name: counts for name, counts in own.items() if len(counts) >= max(1, len(getattr(step.scenario, name)))
        }
        return step.scenario.changed(**whole)
    except Refusal:
        return step.scenario


def keep(scenario: Scenario) -> None:
    for name in SERIES:
        state.remember(prefix + name, plain_numbers(getattr(scenario, name)))


def turn_to(other: Step) -> None:
    state.remember("lesson.step", other.key)
    state.document().cue += 1


def turn_by(places: int) -> None:
    now = by_key.get(state.setting("lesson.step", first), STEPS[0])
    turn_to(STEPS[max(0, min(len(STEPS) - 1, STEPS.index(now) + places))])


def click(pick: components.Pick) -> None:
    at = round(pick.time) if step.picture == "cuts" else int(pick.time)
    state.toggle(prefix + CLICKS[step.picture], at, step.scenario.steps)


with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title(f"{place + 1}. {step.title}", anchor=False)
    hidden = {"label_visibility": "collapsed"}
    controls.bound(
        st.selectbox,
        "Chapter",
        "chapter",
        chapter,
        lambda name: turn_to(CHAPTERS[name][0]),
        options=list(CHAPTERS),
        width=165,
        **hidden,
    )
    numbers = [STEPS.index(each) + 1 for each in CHAPTERS[chapter]]
    controls.bound(
        st.segmented_control,
        "Lesson step",
        f"step-in-{numbers[0]}",
        place + 1,
        lambda number: turn_to(STEPS[number - 1]),
        options=numbers,
        required=True,
        **hidden,
    )
idea, example = st.columns([3, 2])
idea.markdown(step.idea)
example.container(key="example").markdown(f"**Example.** {step.example}")

task_spot, scenario = st.container(key="task"), components.previewed(key, drawn())
if step.picture == "lambda":
    scenario = scenario.changed(
        lam=controls.number("λ", prefix + "lam", 0.2, 0.05, 0.9, slider=True, step=0.05, width=420)
    )
clicks = state.whole_numbers(prefix + CLICKS[step.picture], scenario.steps) if step.picture in CLICKS else []
attempt = Attempt(scenario, clicks, controls.number_in(prefix + "at", 0, 0, scenario.steps - 1))
with task_spot:
    is_done = step.task.is_done(attempt)
    text.notice(
        "good" if is_done else "info", f"✓ Done. {step.task.moral}" if is_done else f"Try it. {step.task.words}"
    )

if step.picture == "lambda":
    in_opt, in_eta = bound_parts(scenario)
    parts = {"The part in OPT": in_opt, "The part in η": in_eta, "The bound, their sum": in_opt + in_eta}
    text.shares(parts, style.NEUTRAL, in_acks, full=30)  # one scale near the best λ, so that the sum is seen to fall
elif step.picture == "player":
    data = pictures.player_data(step, attempt) | {"cue": step.key, "reserve": 570}
    components.player(data, key, lambda at, _: state.remember(prefix + "at", at))
else:
    effect = "cut before this step, or undo that" if step.picture == "cuts" else "add or remove an ack"
    picking: dict = {"on_pick": click, "pick": effect} if step.picture in CLICKS else {}
    hint = "" if step.picture in ("receiver", "envelope") else components.LANES_HINT
    components.timeline(
        pictures.picture(step, attempt),
        key,
        on_draw=lambda stroke: keep(stroke(drawn())),
        live=True,
        hint=hint,
        reserve=520 if step is STEPS[-1] else 470,
        **picking,
    )

question = step.question
asking, moving = st.columns([4, 1], vertical_alignment="top")
with asking.container(gap="xsmall"):
    given = state.setting(prefix + "answer", "")
    given = controls.bound(
        st.pills,
        f"**Question.** {question.prompt}",
        prefix + "answer",
        given if given in question.options else None,
        lambda answer: state.remember(prefix + "answer", answer),
        options=question.options,
        wrap=True,
    )
    if given == question.answer:
        text.notice("good", f"Right. {question.reason}")
    elif given:
        text.notice("warning", f"Not quite. {question.hint}")

with moving.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
    controls.button("Back", turn_by, -1, idle=place == 0)
    if step is not STEPS[-1]:
        controls.button("Next", turn_by, 1, type="primary")
    if drawn() != step.scenario:
        controls.button("Reset the picture", keep, step.scenario, type="tertiary")
if step is STEPS[-1]:
    with st.container(horizontal=True):
        st.page_link(
            shell.path_of("your_data"), label="That is all. Test your own traffic", icon=":material/upload_file:"
        )
        st.page_link(shell.path_of("play"), label="Play it yourself", icon=":material/sports_esports:")
        st.page_link(shell.path_of("proofs"), label="Walk through the proofs", icon=":material/link:")
