"""The Lesson page: the reader's position and progress, and the text and controls around a screen's picture."""

import re
from collections.abc import Mapping
from functools import partial
from html import escape
from typing import Any, NamedTuple

from dapviz.content import lesson_pictures, markup
from dapviz.content.changes import Change, change_settings, go_to_page, open_scenario
from dapviz.content.host import DEFAULT_HOST, Host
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

LocalStorage = Mapping[str, Any]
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
    """Everything that one screen of the lesson shows."""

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
    """Everything that the lesson's recap shows."""

    title: str
    chapters: Menu
    progress: Html
    summary: Html
    printed: Html
    offers: list[Button]


def screen_key(view: View) -> int:
    """Return the key of the screen that the view selects: a key of `SCREENS`, or the key of the recap."""
    # An earlier lesson began with the trade-off screen, so its links hold that screen's settings but no screen key.
    is_from_old_lesson = any(name.startswith(settings.SCREEN.format(keys.TRADE_OFF)) for name in view)
    return key_for(LESSON_SCREEN.with_default(keys.TRADE_OFF if is_from_old_lesson else CORE[0].key).read(view))


def resume(saved: Saved, local_storage: LocalStorage) -> Change:
    """Go to the screen where this browser left the lesson, unless the link has lesson settings of its own."""
    has_lesson_settings = any(name.startswith(settings.LESSON) for name in saved.view)
    last_screen = LESSON_SCREEN.read(local_storage)
    return change_settings(saved, LESSON_SCREEN.to(last_screen) if last_screen and not has_lesson_settings else {})


def turn_to(saved: Saved, key: int) -> Change:
    """Go to the screen with this key, and remember it for the browser's next visit."""
    return go_to_page(saved, "lesson", LESSON_SCREEN.to(key), local_storage=LESSON_SCREEN.to(key), jumps=True)


def turn_forward(saved: Saved) -> Change:
    """Go to the next screen. The recap has none."""
    screen = SCREENS.get(screen_key(saved.view))
    return turn_to(saved, place_of(screen).onward) if screen else Change(saved)


def turn_back(saved: Saved) -> Change:
    """Go to the previous screen, if there is one."""
    screen = SCREENS.get(screen_key(saved.view))
    back = place_of(screen).back if screen else CORE[-1].key
    return Change(saved) if back is None else turn_to(saved, back)


def done(view: View, local_storage: LocalStorage) -> list[int]:
    """Return the keys of the screens whose question was answered correctly, on this visit or an earlier one."""
    earlier = LESSON_DONE.read(local_storage)
    return [
        key
        for key, screen in SCREENS.items()
        if key in earlier or SCREEN_ANSWER.of(key).read(view) == screen.question.answer
    ]


def answer(screen: Screen, local_storage: LocalStorage, saved: Saved, given_answer: str | None) -> Change:
    """Store the answer to a screen's question, and save the reader's progress in the browser."""
    change = change_settings(saved, SCREEN_ANSWER.of(screen.key).to(given_answer))
    view = change.saved.view
    return change._replace(local_storage=LESSON_DONE.to(done(view, local_storage)) | LESSON_SCREEN.to(screen_key(view)))


def open_recording(saved: Saved) -> Change:
    """Open the recorded Linux receiver on Explore."""
    recorded = recorded_example()
    return open_scenario(saved, recorded.scenario, REAL_RECEIVER, recorded.view, page="explore")


def _chapter_menu(chapter: Chapter | None, finished: list[int]) -> Menu:
    """Return the menu of the lesson's chapters, with `chapter` selected, or the recap if `chapter` is None.

    Each option is the key of a chapter's first screen. A chapter gets a tick if all its screens' keys are in
    `finished`.
    """

    def label(option: Chapter) -> str:
        name = option.name if option.after is None else f"Optional: {option.name}"
        return f"{name} ✓" if all(screen.key in finished for screen in option.screens) else name

    core = {option.screens[0].key: label(option) for option in CORE_CHAPTERS}
    optional = {option.screens[0].key: label(option) for option in OPTIONAL_CHAPTERS}
    labels = core | {keys.RECAP: "Recap"} | optional
    # Streamlit identifies an option by its label. A new tick changes a label, so the key must change with the ticks.
    return Menu(
        "Chapter", f"chapter-{len(finished)}", labels, chapter.screens[0].key if chapter else keys.RECAP, turn_to
    )


def _progress_bar(path: tuple[Screen, ...], current: Screen | None, label: str, finished: list[int]) -> Html:
    """Return the progress bar: a label, and a dot for each screen on `path`, marked if finished or current."""
    dots = ""
    for screen in path:
        done_class = "done" if screen.key in finished else ""
        here_class = "here" if screen is current else ""
        dots += f'<i class="{done_class} {here_class}" title="{escape(screen.title)}"></i>'
    count = f"{sum(screen.key in finished for screen in path)} answered rightly"
    return Html(f'<div class="dv-progress"><b>{label}</b><span>{dots}</span>{count}</div>')


def _link_buttons(links: tuple[PageLink, ...], chapters: list[Chapter]) -> list[Button]:
    """Return buttons that lead to the optional `chapters` and to the pages in `links`."""
    buttons = []
    for chapter in chapters:
        first = chapter.screens[0].key
        buttons.append(
            Button(f"Optional: {chapter.name}", partial(turn_to, key=first), f"chapter-{first}", icon="alt_route")
        )
    for link in links:
        buttons.append(
            Button(link.label, partial(go_to_page, page=link.page, new=dict(link.settings)), icon="arrow_outward")
        )
    return [button._replace(look="tertiary") for button in buttons]


def with_unbreakable_formulas(words: str) -> str:
    """Put non-breaking spaces around × and −, so that no line ends inside a product or a difference."""
    return re.sub(r" ([×−]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", words)


def _question_and_feedback(screen: Screen, view: View, host: Host) -> tuple[Menu, Notice | None]:
    """Return a screen's multiple-choice question, and the feedback on the reader's answer if there is an answer."""
    question = screen.question
    answer_setting = SCREEN_ANSWER.of(screen.key)
    stored_answer = answer_setting.read(view)
    given_answer = stored_answer if stored_answer in question.options else None
    options = {option: option for option in question.options}
    store_answer = partial(answer, screen, host.local_storage)
    menu = Menu(f"**Question.** {question.prompt}", answer_setting.name, options, given_answer, store_answer)
    if given_answer == question.answer:
        return menu, Notice("good", f"Right. {question.reason}")
    if given_answer:
        return menu, Notice("warning", f"Not quite. {question.hint}")
    return menu, None


def _screen_page(screen: Screen, saved: Saved, host: Host) -> ScreenPage:
    """Assemble one screen of the lesson: its navigation, text, picture, task and question.

    A screen lies on a path, which is either the main sequence of screens (`CORE`) or an optional chapter.
    """
    place = place_of(screen)
    finished = done(saved.view, host.local_storage)  # the keys of the correctly answered screens
    is_optional = place.path is not CORE
    ends_optional_chapter = is_optional and screen is place.path[-1]
    position = f"{place.number} of {len(place.path)}"
    if is_optional:
        position = f"Optional chapter, {position}"
    screen_numbers = {other.key: str(place.path.index(other) + 1) for other in place.chapter.screens}

    picture = lesson_pictures.picture(screen, saved, host)
    if screen.task.is_done(picture.attempt):
        task = Notice("good", f"✓ Done. {screen.task.moral}")
    else:
        task = Notice("info", f"Try it. {screen.task.words}")
    question, feedback = _question_and_feedback(screen, saved.view, host)

    offers = _link_buttons(screen.links, chapters_offered(screen))
    if screen is CORE[0]:
        offers.append(Button("See a real one: Linux, recorded", open_recording, look="tertiary", icon="arrow_outward"))
    return ScreenPage(
        title=screen.title,
        chapters=_chapter_menu(place.chapter, finished),
        screens=Menu("Screen", f"screen-in-{place.chapter.screens[0].key}", screen_numbers, screen.key, turn_to),
        progress=_progress_bar(place.path, screen, position, finished),
        idea=with_unbreakable_formulas(screen.idea),
        picture=picture._replace(example=with_unbreakable_formulas(picture.example)),
        task=task,
        question=question,
        feedback=feedback,
        back=Button("Back", turn_back, disabled=place.back is None),
        onward=Button("To the main path" if ends_optional_chapter else "Next", turn_forward, "Next", look="primary"),
        offers=offers,
    )


def _summary() -> str:
    """Return the recap as HTML: its sections, and a table of the algorithms with their bounds."""

    def paragraph(words: str) -> str:
        return markup.paragraphs(with_unbreakable_formulas(words))

    sections = (
        f"<section><h4>{title}</h4>{''.join(map(paragraph, paragraphs))}</section>"
        for title, paragraphs in recap.SECTIONS.items()
    )
    rows = (
        f"<tr><th>{name}</th><td>{escape(behaviour)}</td><td>{escape(bound)}</td></tr>"
        for name, (behaviour, bound) in recap.ALGORITHMS.items()
    )
    return (
        f'<div class="dv-recap"><div class="sections">{"".join(sections)}</div>'
        "<table><tr><th>Algorithm</th><th>What it does</th><th>It pays at most "
        f"(λ&nbsp;=&nbsp;0.2)</th></tr>{''.join(rows)}</table>{paragraph(recap.IN_PRACTICE)}</div>"
    )


def _recap_page(view: View, host: Host) -> RecapPage:
    """Assemble the recap, with links to other pages and to the optional chapters that are not finished."""
    finished = done(view, host.local_storage)
    unfinished = [
        chapter for chapter in OPTIONAL_CHAPTERS if any(screen.key not in finished for screen in chapter.screens)
    ]
    return RecapPage(
        "Recap",
        _chapter_menu(None, finished),
        _progress_bar(CORE, None, "The end", finished),
        Html(_summary()),
        Html(f"<h2>Acknowledging with predictions: a recap</h2>{_summary()}"),
        [*_link_buttons(AFTERWARDS, unfinished), Button("Back", turn_back)],
    )


def page(saved: Saved, host: Host = DEFAULT_HOST) -> ScreenPage | RecapPage:
    """Return the screen that the view selects, or the recap."""
    screen = SCREENS.get(screen_key(saved.view))
    return _screen_page(screen, saved, host) if screen else _recap_page(saved.view, host)
