"""The lesson: a core path and optional chapters. Each screen has one idea, a worked example, a task and a question.

The lesson assumes no background. It uses d = 10 throughout, and λ = 0.2 once λ has been introduced.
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
    Chapter("Staying safe", (guarding.SWITCH_SCREEN, real_traffic.CHOICE_SCREEN)),
)
OPTIONAL_CHAPTERS = (
    Chapter("Why twice OPT", lower_bounds.DETERMINISTIC_SCREENS, after=keys.GREEDY),
    Chapter("Tossing a coin", lower_bounds.COIN, after=keys.GREEDY),
    Chapter("More about η", error.MORE, after=keys.ETA),
    Chapter("The price of an error", price.SCREENS, after=keys.ADAPTIVE_PROMISE),
    Chapter("Why robust is safe", guarding.PROOF, after=keys.ROBUSTNESS),
    Chapter("On real traffic", real_traffic.SCREENS, after=keys.WHICH_ALGORITHM),
    Chapter("How pdla works", pdla.SCREENS, after=keys.WHICH_ALGORITHM),
)
CORE = tuple(screen for chapter in CORE_CHAPTERS for screen in chapter.screens)
SCREENS = {screen.key: screen for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS for screen in chapter.screens}


def key_for(linked_key: int) -> int:
    """Return the key of the screen or recap that a link's key opens. An unknown key opens the first screen."""
    key = keys.MERGED.get(linked_key, linked_key)
    return key if key in SCREENS or key == keys.RECAP else CORE[0].key


class Place(NamedTuple):
    """A screen's position in the lesson. An optional chapter is its own path, which leaves and rejoins the core."""

    chapter: Chapter
    path: tuple[Screen, ...]  # All core screens, or the screens of one optional chapter.
    number: int  # The screen's position on the path, counted from 1.
    back: int | None  # The key of the previous screen, or None for the first screen of the lesson.
    onward: int  # The key of the next screen, or of the recap.


def place_of(screen: Screen) -> Place:
    """Return a screen's chapter, its position on its path, and the keys of its neighbours.

    A core chapter's path is the whole main sequence, `CORE`. An optional chapter is a path of its own, which branches
    off at the core screen `chapter.after` and rejoins the main sequence at the next core screen.
    """
    chapter = next(chapter for chapter in CORE_CHAPTERS + OPTIONAL_CHAPTERS if screen in chapter.screens)
    if chapter.after is None:
        path, key_after_path = CORE, keys.RECAP
    else:
        core_keys = [*(core_screen.key for core_screen in CORE), keys.RECAP]
        branch_index = core_keys.index(chapter.after)
        path, key_after_path = chapter.screens, core_keys[branch_index + 1]
    index = path.index(screen)
    previous_key = path[index - 1].key if index > 0 else chapter.after
    next_key = key_after_path if screen is path[-1] else path[index + 1].key
    return Place(chapter, path, number=index + 1, back=previous_key, onward=next_key)


def chapters_offered(screen: Screen) -> list[Chapter]:
    """Return the optional chapters to offer on a screen.

    A core screen offers the chapters that build on it. The last screen of an optional chapter offers the later chapters
    that build on the same core screen.
    """
    chapter = place_of(screen).chapter
    if chapter.after is None:
        return [optional for optional in OPTIONAL_CHAPTERS if optional.after == screen.key]
    if screen is not chapter.screens[-1]:
        return []
    later_chapters = OPTIONAL_CHAPTERS[OPTIONAL_CHAPTERS.index(chapter) + 1 :]
    return [optional for optional in later_chapters if optional.after == chapter.after]
