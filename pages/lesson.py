import streamlit as st

from dapviz.lab.receiver.picture import example as recorded_example
from dapviz.teaching.lesson import CORE, OPT_TABLE, OPTIONAL_CHAPTERS, RECAP, SCREENS, chapters_offered, place_of
from dapviz.teaching.lesson.problem import REAL_RECEIVER
from dapviz.teaching.lesson.screen import Chapter, Link
from dapviz.ui import controls, lesson, shell, text
from dapviz.ui.lesson_picture import Picture
from dapviz.ui.session import state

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
        controls.button(link.label, follow, link, **ELSEWHERE)


def open_recording() -> None:
    saved = recorded_example()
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
place, picture, prefix = place_of(screen), Picture(screen), f"lesson.{screen.key}."
with st.container(gap=None):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(screen.title, anchor=False)
        lesson.chapter_menu(place.chapter)
        lesson.screen_buttons(screen, place)
    where = f"{place.number} of {len(place.path)}"
    lesson.progress(place.path, screen, where if place.path is CORE else f"Optional chapter, {where}")
idea, example = st.columns([3, 2])
idea.markdown(lesson.unbroken(screen.idea))
task_row = st.container(horizontal=True, vertical_alignment="center")
task_spot, source, own = task_row.container(key="task"), "example", state.scenario()
if screen.key == OPT_TABLE and own.arrivals.any():
    with task_row:
        source = controls.choice(
            "Input",
            prefix + "input",
            INPUTS,
            segments=True,
            then=lambda: state.forget(prefix + "at"),
            label_visibility="collapsed",
        )
if source == "own":
    example.container(key="example").markdown(
        f"**Your scenario.** Below are your own arrivals, at your d = {own.parameters.d:,.6g}: one request waiting "
        f"one step costs {1 / own.parameters.d:,.3g}. Steps with no requests need no column, as an ack there could be "
        "sent sooner."
    )
    attempt = picture.show_table_of(own)
else:
    example.container(key="example").markdown(f"**Example.** {lesson.unbroken(screen.example)}")
    attempt = picture.show()
if picture.drawn() != screen.scenario:
    controls.button("Reset the picture", picture.keep, screen.scenario, type="tertiary", place=task_row)
with task_spot:
    if screen.task.is_done(attempt):
        text.notice("good", f"✓ Done. {screen.task.moral}")
    else:
        text.notice("info", f"Try it. {screen.task.words}")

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
with st.container(horizontal=True):
    offer(screen.links, chapters_offered(screen))
    if screen is CORE[0]:
        controls.button("See a real one: Linux, recorded", open_recording, **ELSEWHERE)
