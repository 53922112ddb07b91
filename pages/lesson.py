import streamlit as st

from dapviz.charts import lesson as pictures
from dapviz.charts import style
from dapviz.charts.diagrams import opt_table
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.lab.receiver import recorded
from dapviz.refusal import Refusal
from dapviz.teaching.lesson import CORE, OPT_TABLE, OPTIONAL_CHAPTERS, RECAP, SCREENS, chapters_offered, place_of
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.problem import REAL_RECEIVER
from dapviz.teaching.lesson.screen import Attempt, Chapter, Link
from dapviz.ui import components, controls, diagram, lesson, shell, text
from dapviz.ui.session import state
from dapviz.wording import in_acks

LONGEST_DRAWING = 30
CLICKS = {"own acks": "acks", "cuts": "cuts"}
INPUTS = {"example": "The example", "own": "My scenario"}
DETOUR: dict = {"type": "tertiary", "icon": ":material/alt_route:"}
ELSEWHERE: dict = {"type": "tertiary", "icon": ":material/arrow_outward:"}
AFTERWARDS = (
    Link("Practise", "practice"),
    Link("Play it yourself", "play"),
    Link("Open Experiments", "experiments"),
    Link("Test your own traffic", "your_data"),
)


def follow(link: Link) -> None:
    for name, value in link.settings.items():
        state.remember(name, value)
    shell.go_to(link.page)


def offer(links: tuple[Link, ...], chapters: list[Chapter]) -> None:
    for chapter in chapters:
        first = chapter.screens[0].key
        controls.button(f"Optional: {chapter.name}", lesson.turn_to, first, key=f"chapter-{first}", **DETOUR)
    for link in links:
        if any(page.name == link.page for page in shell.PAGES.values()):
            controls.button(link.label, follow, link, **ELSEWHERE)


def open_recording() -> None:
    saved = recorded.example()
    shell.open_in(shell.HOME, saved.scenario, REAL_RECEIVER, **saved.view)


shell.enter()
if lesson.current_key() == RECAP:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title("Recap", anchor=False)
        lesson.print_button()
        lesson.chapter_menu(None)
    lesson.progress(CORE, None, "The end")
    lesson.show_recap()
    with st.container(horizontal=True):
        unread = [each for each in OPTIONAL_CHAPTERS if any(screen.key not in lesson.done() for screen in each.screens)]
        offer(AFTERWARDS, unread)
        controls.button("Back", lesson.turn_back)
    shell.stop()

screen = SCREENS[lesson.current_key()]
place, prefix, key = place_of(screen), f"lesson.{screen.key}.", f"lesson-{screen.key}"


def drawn() -> Scenario:
    """The screen's scenario with the reader's strokes. The lesson never changes their own scenario."""
    if not pictures.is_drawable(screen):
        return screen.scenario
    try:
        own = {name: state.setting(prefix + name, [])[:LONGEST_DRAWING] for name in SERIES}
        whole = {
            name: counts for name, counts in own.items() if len(counts) >= max(1, len(getattr(screen.scenario, name)))
        }
        return screen.scenario.changed(**whole)
    except Refusal:
        return screen.scenario


def keep(scenario: Scenario) -> None:
    for name in SERIES:
        state.remember(prefix + name, plain_numbers(getattr(scenario, name)))


def click(pick: components.Pick) -> None:
    at = round(pick.time) if screen.picture == "cuts" else int(pick.time)
    state.toggle(prefix + CLICKS[screen.picture], at, screen.scenario.steps)


def say_task(attempt: Attempt) -> None:
    with task_spot:
        if screen.task.is_done(attempt):
            text.notice("good", f"✓ Done. {screen.task.moral}")
        else:
            text.notice("info", f"Try it. {screen.task.words}")


def show_diagram() -> None:
    picture, name = pictures.diagram(screen.key), key
    if screen.key == OPT_TABLE:
        with task_row:
            look: dict = {"segments": True, "label_visibility": "collapsed"}
            source = controls.choice(
                "Input", prefix + "input", INPUTS, then=lambda: state.forget(prefix + "at"), **look
            )
        own, near = state.scenario(), controls.number_in(prefix + "near", 0, 0, state.scenario().steps)
        if source == "own" and own.arrivals.any():
            picture, name = opt_table.of_scenario(own, near), f"{key}-own-{near}"
            example_spot.markdown(
                f"**Your scenario.** Below are your own arrivals, at your d = {own.parameters.d:,.6g}: one request "
                f"waiting one step costs {1 / own.parameters.d:,.3g}. Steps with no requests need no column, as an "
                "ack there could be sent sooner."
            )
        elif source == "own":
            text.notice("info", "Your scenario has no requests, so this is still the example.")
    frame = diagram.frame_in(picture, prefix + "at")
    say_task(Attempt(screen.scenario, at=frame, is_at_end=frame == len(picture.frames) - 1))
    diagram.show(picture, name, prefix + "at", words=words)


def show_bound() -> None:
    lam = controls.number("λ", prefix + "lam", 0.2, 0.05, 0.9, slider=True, step=0.05, width=420)
    say_task(attempt := Attempt(screen.scenario.changed(lam=lam)))
    in_opt, in_eta = bound_parts(attempt.scenario)
    parts = {"The part in OPT": in_opt, "The part in η": in_eta, "The bound, their sum": in_opt + in_eta}
    text.shares(parts, style.NEUTRAL, in_acks, full=30)  # one scale near the best λ, so that the sum is seen to fall


def show_player() -> None:
    say_task(attempt := Attempt(screen.scenario, at=controls.number_in(prefix + "at", 0, 0, screen.scenario.steps - 1)))
    data = pictures.player_data(screen, attempt) | {"cue": screen.key, "reserve": 600, "words": words}
    components.player(data, key, lambda at, _: state.remember(prefix + "at", at))


def show_timeline() -> None:
    scenario = components.previewed(key, drawn())
    clicks = state.whole_numbers(prefix + CLICKS[screen.picture], scenario.steps) if screen.picture in CLICKS else []
    say_task(attempt := Attempt(scenario, clicks))
    effect = "cut before this step, or undo that" if screen.picture == "cuts" else "add or remove an ack"
    picking: dict = {"on_pick": click, "pick": effect} if screen.picture in CLICKS else {}
    hint = "" if screen.picture in ("receiver", "envelope") else components.LANES_HINT
    picture = pictures.picture(screen, attempt)
    components.timeline(
        picture,
        key,
        on_draw=lambda stroke: keep(stroke(drawn())),
        live=True,
        hint=hint,
        reserve=510,
        words=words,
        **picking,
    )


with st.container(gap=None):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(screen.title, anchor=False)
        lesson.chapter_menu(place.chapter)
        lesson.screen_buttons(screen, place)
    where = f"{place.number} of {len(place.path)}"
    lesson.progress(place.path, screen, where if place.path is CORE else f"Optional chapter, {where}")
idea, example = st.columns([3, 2])
idea.markdown(screen.idea)
example_spot = example.container(key="example").empty()
example_spot.markdown(f"**Example.** {screen.example}")
words = {"title": screen.title, "text": screen.idea}
task_row = st.container(horizontal=True, vertical_alignment="center")
task_spot = task_row.container(key="task")
if screen.picture in pictures.DIAGRAMS:
    show_diagram()
else:
    {"lambda": show_bound, "player": show_player}.get(screen.picture, show_timeline)()

question = screen.question
asking, moving = st.columns([3, 1], vertical_alignment="top")
with asking.container(gap="xsmall"):
    given = state.setting(prefix + "answer", "")
    given = controls.bound(
        st.pills,
        f"**Question.** {question.prompt}",
        prefix + "answer",
        given if given in question.options else None,
        lambda answer: lesson.answer(screen, answer),
        options=question.options,
        wrap=True,
    )
    if given == question.answer:
        text.notice("good", f"Right. {question.reason}")
    elif given:
        text.notice("warning", f"Not quite. {question.hint}")

with moving.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
    controls.button("Back", lesson.turn_back, idle=place.back is None)
    rejoins = place.path is not CORE and screen is place.path[-1]
    controls.button("To the main path" if rejoins else "Next", lesson.turn_on, key="Next", type="primary")
    if drawn() != screen.scenario:
        controls.button("Reset the picture", keep, screen.scenario, type="tertiary")
with st.container(horizontal=True):
    offer(screen.links, chapters_offered(screen))
    if screen is CORE[0]:
        controls.button("See a real one: Linux, recorded", open_recording, **ELSEWHERE)
