"""The reader's way through the lesson: where they are, what is done, and the recap."""

import re
from html import escape

import streamlit as st

from dapviz.charts import assets
from dapviz.content.lesson import screen_key
from dapviz.sharing import settings
from dapviz.teaching.lesson import (
    CORE,
    CORE_CHAPTERS,
    OPTIONAL_CHAPTERS,
    RECAP,
    SCREENS,
    Place,
    place_of,
    recap,
)
from dapviz.teaching.lesson.screen import Chapter, Screen
from dapviz.ui import components, controls
from dapviz.ui.session import state

CHAPTERS = {chapter.screens[0].key: chapter for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS}


def current_key() -> int:
    """The screen that the link names, or else where this browser left off."""
    touched = [name for name in state.document().view if name.startswith("lesson.")]
    if not touched and (kept := settings.value(state.keepsakes(), "lesson.step", 0)):
        state.remember("lesson.step", kept)
    return screen_key(state.document().view)


def turn_to(key: int) -> None:
    state.remember("lesson.step", key)
    state.keepsakes()["lesson.step"] = key
    state.document().cue += 1


def turn_on() -> None:
    if screen := SCREENS.get(current_key()):
        turn_to(place_of(screen).onward)


def turn_back() -> None:
    screen = SCREENS.get(current_key())
    back = place_of(screen).back if screen else CORE[-1].key
    if back is not None:
        turn_to(back)


def done() -> list[int]:
    """The keys of the screens whose question has been answered rightly, on this visit or an earlier one."""
    earlier = settings.value(state.keepsakes(), "lesson.done", [])
    return [
        key
        for key, screen in SCREENS.items()
        if key in earlier or state.setting(f"lesson.{key}.answer", "") == screen.question.answer
    ]


def answer(screen: Screen, given: str | None) -> None:
    state.remember(f"lesson.{screen.key}.answer", given)
    state.keepsakes().update({"lesson.done": done(), "lesson.step": current_key()})


def chapter_menu(chapter: Chapter | None) -> None:
    """With no chapter, it stands at the recap."""
    finished = set(done())

    def label(each: Chapter) -> str:
        name = each.name if each.after is None else f"Optional: {each.name}"
        return f"{name} ✓" if all(screen.key in finished for screen in each.screens) else name

    labels = {key: label(each) for key, each in CHAPTERS.items() if each.after is None} | {RECAP: "Recap"}
    labels |= {key: label(each) for key, each in CHAPTERS.items()}
    # Named by what is done, because Streamlit knows an option by its label, and the ticks change those.
    name, chosen = f"chapter-{len(finished)}", chapter.screens[0].key if chapter else RECAP
    look = {"width": 250, "label_visibility": "collapsed", "format_func": labels.get}
    controls.bound(st.selectbox, "Chapter", name, chosen, turn_to, options=list(labels), **look)


def screen_buttons(screen: Screen, place: Place) -> None:
    labels = {each.key: str(place.path.index(each) + 1) for each in place.chapter.screens}
    look = {"required": True, "label_visibility": "collapsed", "format_func": labels.get}
    name = f"screen-in-{place.chapter.screens[0].key}"
    controls.bound(st.segmented_control, "Screen", name, screen.key, turn_to, options=list(labels), **look)


def progress(path: tuple[Screen, ...], here: Screen | None, words: str) -> None:
    finished = done()
    pips = "".join(
        f'<i class="{"done" if each.key in finished else ""} {"here" if each is here else ""}" '
        f'title="{escape(each.title)}"></i>'
        for each in path
    )
    count = f"{sum(each.key in finished for each in path)} answered rightly"
    style = assets.read("diagrams/lesson.css")
    st.html(f'<style>{style}</style><div class="dv-progress"><b>{words}</b><span>{pips}</span>{count}</div>')


def unbroken(words: str) -> str:
    """So that no line ends inside a product or a difference."""
    return re.sub(r" ([×−]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", words)


def _marked_up(words: str) -> str:
    return re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", escape(unbroken(words)))


def _recap() -> str:
    sections = (
        f"<section><h4>{title}</h4>{''.join(f'<p>{_marked_up(words)}</p>' for words in paragraphs)}</section>"
        for title, paragraphs in recap.SECTIONS.items()
    )
    rows = (
        f"<tr><th>{name}</th><td>{escape(does)}</td><td>{escape(bound)}</td></tr>"
        for name, (does, bound) in recap.ALGORITHMS.items()
    )
    return (
        f'<div class="dv-recap"><div class="sections">{"".join(sections)}</div>'
        "<table><tr><th>Algorithm</th><th>What it does</th><th>It pays at most "
        f"(λ&nbsp;=&nbsp;0.2)</th></tr>{''.join(rows)}</table><p>{_marked_up(recap.IN_PRACTICE)}</p></div>"
    )


def show_recap() -> None:
    st.html(_recap())


def print_button() -> None:
    page = f"<h2>Acknowledging with predictions: a recap</h2>{_recap()}"
    components.mount("diagrams/recap", "plot/plot.css")(key="print-recap", data={"html": page}, width="content")
