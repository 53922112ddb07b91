"""The lesson: a core path and optional chapters. Each screen has one idea, a worked example, a task and a question.

It assumes no background. d is 10 throughout, and λ is 0.2 once it has been introduced.
"""

from typing import NamedTuple

from dapviz.teaching.lesson import (
    budget,
    error,
    guarding,
    keys,
    lower_bounds,
    pdla,
    price,
    problem,
    real_traffic,
    trusting,
)
from dapviz.teaching.lesson.screen import Chapter, Screen

CORE_CHAPTERS = (
    Chapter("The problem", problem.SCREENS),
    Chapter("Predictions", trusting.SCREENS),
    Chapter("Measuring error", error.CORE),
    Chapter("Budgets", budget.SCREENS),
    Chapter("Staying safe", (guarding.SWITCHING, real_traffic.CHOOSING)),
)
OPTIONAL_CHAPTERS = (
    Chapter("Why twice OPT", lower_bounds.TWICE, after=keys.GREEDY),
    Chapter("Tossing a coin", lower_bounds.COIN, after=keys.GREEDY),
    Chapter("More about η", error.MORE, after=keys.ETA),
    Chapter("The price of an error", price.SCREENS, after=keys.ADAPTIVE_PROMISE),
    Chapter("Why robust is safe", guarding.PROOF, after=keys.ROBUSTNESS),
    Chapter("On real traffic", real_traffic.SCREENS, after=keys.WHICH_ALGORITHM),
    Chapter("How pdla works", pdla.SCREENS, after=keys.WHICH_ALGORITHM),
)
CORE = tuple(screen for chapter in CORE_CHAPTERS for screen in chapter.screens)
SCREENS = {screen.key: screen for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS for screen in chapter.screens}


def key_for(linked: int) -> int:
    """The screen, or the recap, that a link's key opens."""
    key = keys.MERGED.get(linked, linked)
    return key if key in SCREENS or key == keys.RECAP else CORE[0].key


class Place(NamedTuple):
    """Where a screen stands. An optional chapter is a path of its own, which leaves the core and rejoins it."""

    chapter: Chapter
    path: tuple[Screen, ...]
    number: int  # on that path, from 1
    back: int | None  # keys
    onward: int


def place_of(screen: Screen) -> Place:
    chapter = next(chapter for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS if screen in chapter.screens)
    core_keys = [*(each.key for each in CORE), keys.RECAP]
    if chapter.after is None:
        path, rejoins = CORE, keys.RECAP
    else:
        path, rejoins = chapter.screens, core_keys[core_keys.index(chapter.after) + 1]
    index = path.index(screen)
    back = path[index - 1].key if index else chapter.after
    return Place(chapter, path, index + 1, back, path[index + 1].key if screen is not path[-1] else rejoins)


def chapters_offered(screen: Screen) -> list[Chapter]:
    """Those that build on this screen, or, at the end of an optional chapter, on the same screen as that did."""
    chapter = place_of(screen).chapter
    if chapter.after is None:
        return [other for other in OPTIONAL_CHAPTERS if other.after == screen.key]
    later = OPTIONAL_CHAPTERS[OPTIONAL_CHAPTERS.index(chapter) + 1 :]
    return [other for other in later if other.after == chapter.after and screen is chapter.screens[-1]]
