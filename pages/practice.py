from collections.abc import Callable

import streamlit as st

from dapviz.charts.pages import practice as pictures
from dapviz.core.scenario import Scenario
from dapviz.sharing.scenario_file import LONGEST_NAME
from dapviz.teaching import practice
from dapviz.teaching.practice import seeds
from dapviz.teaching.practice.base import ANSWERS, KIND, Exercise
from dapviz.teaching.practice.breaking import TALLEST_ALLOWED
from dapviz.ui import components, controls, presenting, shell, text
from dapviz.ui.session import state

RESERVE = 400  # pixels of the window that the task, the feedback and the buttons need
CHECKED, WORKED = "practice checked", "practice worked"  # kept out of the link, which must not give the answer away
OWN_SEED = "practice.own_seed"  # the one that Another exercise led away from


def current() -> tuple[Exercise, list[int]]:
    view = state.document().view
    dealt = practice.in_view(view)
    return dealt, practice.answer_in(view, dealt)


def deal(seed: str) -> None:
    seeds.switch(state.document().view, current()[0].seed, practice.as_seed(seed))


def choose_seed(seed: str) -> None:
    deal(seed)
    state.forget(OWN_SEED)


def own_seed() -> str:
    return state.setting(OWN_SEED, current()[0].seed)


def deal_another() -> None:
    state.remember(OWN_SEED, own_seed())
    deal(seeds.following(current()[0].seed))


def answer_with(new: list[int]) -> None:
    state.remember(ANSWERS + current()[0].kind, new)


def pick(clicked: components.Pick) -> None:
    dealt, given = current()
    step = round(clicked.time) if dealt.is_between_steps else int(clicked.time // 1)
    if step in (dealt.choices or ()):
        answer_with(sorted(set(given) ^ {step}))


def draw(stroke: Callable[[Scenario], Scenario]) -> None:
    dealt, given = current()
    if dealt.choices is None:
        drawn = stroke(dealt.scenario.changed(arrivals=given)).arrivals[: dealt.steps]
        answer_with([min(round(count), TALLEST_ALLOWED) for count in drawn])


def reveal(what: str) -> None:
    """It stays revealed for as long as the exercise and the answer stay."""
    state.scratch()[what] = current()


def back_to_the_exercise() -> None:
    state.scratch().pop(WORKED, None)


shell.enter()
exercise, answer = current()
checked, worked = (state.scratch().get(what) == (exercise, answer) for what in (CHECKED, WORKED))

with st.container(horizontal=True, vertical_alignment="center", gap="small"):
    st.title("Practice", anchor=False, width="content")
    titles = {kind: each.title for kind, each in practice.KINDS.items()}
    controls.choice("Exercise", KIND, titles, label_visibility="collapsed", width=220)
    st.space("stretch")
    st.markdown("Seed", width="content", help="Any text, such as your student number. It decides the numbers.")
    longest = max(LONGEST_NAME, len(exercise.seed))
    looks = {"label_visibility": "collapsed", "width": 150, "max_chars": longest}
    controls.bound(st.text_input, "Seed", "seed", exercise.seed, choose_seed, **looks)
st.markdown(exercise.task)
mark = exercise.mark(answer)
verdict = f"{mark.feedback} Score: {mark.score:.0%}." if checked else ""

with st.container(gap=None):
    if not worked:
        components.timeline(
            pictures.picture(exercise, answer, checked),
            "practice",
            on_pick=pick,
            on_draw=draw,
            reserve=RESERVE,
            spotlight=[[mark.step, mark.step + 1]] if checked and mark.step is not None else [],
            words={"title": exercise.title, "text": f"{exercise.task}\n{verdict}"},
            buttons=[] if checked else [presenting.button("Check", clicker=presenting.PAGE_DOWN)],
            **pictures.how_to_answer(exercise),
        )
    elif (still := pictures.worked_timeline(exercise)) is not None:
        components.timeline(
            still, "worked", reserve=RESERVE, hint="▼ is an ack, with the delay cost of its batch beside it."
        )
    else:
        components.player(
            pictures.worked_player(exercise, answer) | {"cue": 0, "reserve": RESERVE}, "worked-player", lambda *_: None
        )

if checked and not worked:
    text.notice("good" if mark.score == 1 else "warning", verdict)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    if worked:
        controls.button("Back to the exercise", back_to_the_exercise, icon=":material/undo:")
    elif checked:
        controls.button("Worked solution", reveal, WORKED, icon=":material/play_circle:")
    else:
        controls.button("Check", reveal, CHECKED, type="primary")
        controls.button("Start again", lambda: state.forget(ANSWERS + current()[0].kind), idle=answer == exercise.blank)
    controls.button("Another exercise", deal_another, help="The same kind with another seed. Your answers are kept.")
    if own_seed() != exercise.seed:
        controls.button("Back to my seed", lambda: choose_seed(own_seed()), icon=":material/undo:")

if rule := pictures.rule_of(exercise):
    with st.expander(rule.title):
        st.code(rule.code, language=None)
        for term in rule.terms:
            st.caption(term)
if own_seed() == exercise.seed:
    st.caption("For homework, hand in this page's link. It holds the kind, the seed and your answer.")
else:
    st.caption("This is an extra exercise. For homework, go back to your seed, where your answers are kept.")
