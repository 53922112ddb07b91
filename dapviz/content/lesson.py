"""The Lesson page: where the reader is, what they have done, and what stands around a screen's picture."""

import re
from collections.abc import Mapping
from functools import partial
from html import escape
from typing import Any, NamedTuple

from dapviz.content import lesson_pictures, markup
from dapviz.content.changes import Change, going_to, opening, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.lesson_pictures import ScreenPicture
from dapviz.content.parts import Button, Html, Menu, Notice
from dapviz.lab.receiver.picture import example as recorded_example
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import LESSON_DONE, LESSON_SCREEN, SCREEN_ANSWER
from dapviz.teaching.lesson import (
    CORE,
    CORE_CHAPTERS,
    OPTIONAL_CHAPTERS,
    SCREENS,
    chapters_offered,
    key_for,
    keys,
    place_of,
    recap,
)
from dapviz.teaching.lesson.problem import REAL_RECEIVER
from dapviz.teaching.lesson.screen import Chapter, PageLink, Screen

Keepsakes = Mapping[str, Any]
CHAPTERS = {chapter.screens[0].key: chapter for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS}
AFTERWARDS = (
    PageLink("Step through the algorithms", "step_through"),
    PageLink("See η on Prediction error", "prediction_error"),
    PageLink("Build a plan on Stability", "stability"),
    PageLink("Practise", "practice"),
    PageLink("Play it yourself", "play"),
    PageLink("Open Experiments", "experiments"),
    PageLink("Test your own traffic", "your_data"),
)


class ScreenPage(NamedTuple):
    title: str
    chapters: Menu
    screens: Menu  # of this chapter
    progress: Html
    idea: str
    picture: ScreenPicture
    task: Notice
    question: Menu
    feedback: Notice | None
    back: Button
    onward: Button
    offers: list[Button]  # optional chapters, and other pages


class RecapPage(NamedTuple):
    title: str
    chapters: Menu
    progress: Html
    summary: Html
    printed: Html
    offers: list[Button]


def screen_key(view: View) -> int:
    """A key of `SCREENS`, or the recap's."""
    # A link from when the lesson began with the trade-off names no screen while it is there.
    was_first = any(name.startswith(settings.SCREEN.format(keys.TRADE_OFF)) for name in view)
    return key_for(LESSON_SCREEN.with_default(keys.TRADE_OFF if was_first else CORE[0].key).read(view))


def resume(saved: Saved, keepsakes: Keepsakes) -> Change:
    """Unless the link says something about the lesson, go on where this browser left off."""
    is_touched = any(name.startswith(settings.LESSON) for name in saved.view)
    left_at = LESSON_SCREEN.read(keepsakes)
    return setting(saved, LESSON_SCREEN.to(left_at) if left_at and not is_touched else {})


def turn_to(saved: Saved, key: int) -> Change:
    return going_to(saved, "lesson", LESSON_SCREEN.to(key), keepsakes=LESSON_SCREEN.to(key), jumps=True)


def turn_on(saved: Saved) -> Change:
    screen = SCREENS.get(screen_key(saved.view))
    return turn_to(saved, place_of(screen).onward) if screen else Change(saved)


def turn_back(saved: Saved) -> Change:
    screen = SCREENS.get(screen_key(saved.view))
    back = place_of(screen).back if screen else CORE[-1].key
    return Change(saved) if back is None else turn_to(saved, back)


def done(view: View, keepsakes: Keepsakes) -> list[int]:
    """The keys of the screens whose question has been answered rightly, on this visit or an earlier one."""
    earlier = LESSON_DONE.read(keepsakes)
    return [
        key
        for key, screen in SCREENS.items()
        if key in earlier or SCREEN_ANSWER.of(key).read(view) == screen.question.answer
    ]


def answer(screen: Screen, keepsakes: Keepsakes, saved: Saved, given: str | None) -> Change:
    change = setting(saved, SCREEN_ANSWER.of(screen.key).to(given))
    view = change.saved.view
    return change._replace(keepsakes=LESSON_DONE.to(done(view, keepsakes)) | LESSON_SCREEN.to(screen_key(view)))


def open_recording(saved: Saved) -> Change:
    recorded = recorded_example()
    return opening(saved, recorded.scenario, REAL_RECEIVER, recorded.view, page="explore")


def _chapter_menu(chapter: Chapter | None, finished: list[int]) -> Menu:
    """With no chapter, it stands at the recap."""

    def label(each: Chapter) -> str:
        name = each.name if each.after is None else f"Optional: {each.name}"
        return f"{name} ✓" if all(screen.key in finished for screen in each.screens) else name

    labels = {key: label(each) for key, each in CHAPTERS.items() if each.after is None} | {keys.RECAP: "Recap"}
    labels |= {key: label(each) for key, each in CHAPTERS.items()}
    # Named by what is done, because Streamlit knows an option by its label, and the ticks change those.
    return Menu(
        "Chapter", f"chapter-{len(finished)}", labels, chapter.screens[0].key if chapter else keys.RECAP, turn_to
    )


def _progress(path: tuple[Screen, ...], here: Screen | None, words: str, finished: list[int]) -> Html:
    pips = "".join(
        f'<i class="{"done" if each.key in finished else ""} {"here" if each is here else ""}" '
        f'title="{escape(each.title)}"></i>'
        for each in path
    )
    count = f"{sum(each.key in finished for each in path)} answered rightly"
    return Html(f'<div class="dv-progress"><b>{words}</b><span>{pips}</span>{count}</div>')


def _offers(links: tuple[PageLink, ...], chapters: list[Chapter]) -> list[Button]:
    found = []
    for chapter in chapters:
        first = chapter.screens[0].key
        found.append(
            Button(f"Optional: {chapter.name}", partial(turn_to, key=first), f"chapter-{first}", icon="alt_route")
        )
    for link in links:
        found.append(
            Button(link.label, partial(going_to, page=link.page, new=dict(link.settings)), icon="arrow_outward")
        )
    return [button._replace(look="tertiary") for button in found]


def unbroken(words: str) -> str:
    """So that no line ends inside a product or a difference."""
    return re.sub(r" ([×−]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", words)


def _screen_page(screen: Screen, saved: Saved, host: Host) -> ScreenPage:
    place, finished, question = place_of(screen), done(saved.view, host.keepsakes), screen.question
    where = f"{place.number} of {len(place.path)}"
    numbers = {each.key: str(place.path.index(each) + 1) for each in place.chapter.screens}
    picture = lesson_pictures.picture(screen, saved, host)
    is_done = screen.task.is_done(picture.attempt)

    answered = SCREEN_ANSWER.of(screen.key)
    given = answered.read(saved.view) if answered.read(saved.view) in question.options else None
    options, store = {option: option for option in question.options}, partial(answer, screen, host.keepsakes)
    feedback = None
    if given == question.answer:
        feedback = Notice("good", f"Right. {question.reason}")
    elif given:
        feedback = Notice("warning", f"Not quite. {question.hint}")

    offers = _offers(screen.links, chapters_offered(screen))
    if screen is CORE[0]:
        offers.append(Button("See a real one: Linux, recorded", open_recording, look="tertiary", icon="arrow_outward"))
    rejoins = place.path is not CORE and screen is place.path[-1]
    return ScreenPage(
        screen.title,
        _chapter_menu(place.chapter, finished),
        Menu("Screen", f"screen-in-{place.chapter.screens[0].key}", numbers, screen.key, turn_to),
        _progress(place.path, screen, where if place.path is CORE else f"Optional chapter, {where}", finished),
        unbroken(screen.idea),
        picture._replace(example=unbroken(picture.example)),
        Notice("good", f"✓ Done. {screen.task.moral}") if is_done else Notice("info", f"Try it. {screen.task.words}"),
        Menu(f"**Question.** {question.prompt}", answered.name, options, given, store),
        feedback,
        Button("Back", turn_back, idle=place.back is None),
        Button("To the main path" if rejoins else "Next", turn_on, "Next", look="primary"),
        offers,
    )


def _summary() -> str:
    def paragraph(words: str) -> str:
        return markup.paragraphs(unbroken(words))

    sections = (
        f"<section><h4>{title}</h4>{''.join(map(paragraph, paragraphs))}</section>"
        for title, paragraphs in recap.SECTIONS.items()
    )
    rows = (
        f"<tr><th>{name}</th><td>{escape(does)}</td><td>{escape(bound)}</td></tr>"
        for name, (does, bound) in recap.ALGORITHMS.items()
    )
    return (
        f'<div class="dv-recap"><div class="sections">{"".join(sections)}</div>'
        "<table><tr><th>Algorithm</th><th>What it does</th><th>It pays at most "
        f"(λ&nbsp;=&nbsp;0.2)</th></tr>{''.join(rows)}</table>{paragraph(recap.IN_PRACTICE)}</div>"
    )


def _recap_page(view: View, host: Host) -> RecapPage:
    finished = done(view, host.keepsakes)
    unread = [each for each in OPTIONAL_CHAPTERS if any(screen.key not in finished for screen in each.screens)]
    return RecapPage(
        "Recap",
        _chapter_menu(None, finished),
        _progress(CORE, None, "The end", finished),
        Html(_summary()),
        Html(f"<h2>Acknowledging with predictions: a recap</h2>{_summary()}"),
        [*_offers(AFTERWARDS, unread), Button("Back", turn_back)],
    )


def page(saved: Saved, host: Host = PLAIN) -> ScreenPage | RecapPage:
    screen = SCREENS.get(screen_key(saved.view))
    return _screen_page(screen, saved, host) if screen else _recap_page(saved.view, host)
