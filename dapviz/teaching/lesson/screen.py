"""What a screen of the lesson is made of, and a chapter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.sharing.settings import EXERCISE_KIND, GAME_DECIDED, OPPONENT, PLAYER
from dapviz.teaching.examples import digits


class Attempt(NamedTuple):
    """A screen's picture as the reader has left it."""

    scenario: Scenario
    clicks: Sequence[int] = ()  # their acks, or their cuts
    at: int = 0  # the player's step, or the diagram's frame
    is_at_end: bool = False  # of the diagram

    def run(self, name: str) -> running.Run:
        return running.run(BUILT_IN[name], self.scenario)

    def partition(self) -> error.Partition:
        scenario = self.scenario
        edges = np.unique([0, *self.clicks, scenario.steps])
        return error.partition_at(*error.envelope(scenario.arrivals, scenario.prediction), edges, scenario.parameters.d)


class Challenge(NamedTuple):
    words: str
    is_done: Callable[[Attempt], bool]
    moral: str  # said when it is


class Quiz(NamedTuple):
    """It carries its own numbers, so that nothing done to the picture can change its answer."""

    prompt: str
    options: tuple[str, ...]
    answer: str
    reason: str
    hint: str


class PageLink(NamedTuple):
    """To another page, with these of its settings."""

    label: str
    page: str
    settings: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Screen:
    key: int  # what links know it by, so it never changes, wherever the screen stands
    title: str
    idea: str
    example: str
    task: Challenge
    question: Quiz
    scenario: Scenario
    picture: str  # one of dapviz.charts.lesson's timelines or diagrams, "player" or "lambda"
    algorithms: tuple[str, ...] = ()  # the player explains the last
    gauges: tuple[str, ...] = ()  # the columns that the player watches; with "phase" it shows which rule decides
    links: tuple[PageLink, ...] = ()


class Chapter(NamedTuple):
    name: str
    screens: tuple[Screen, ...]
    after: int | None = None  # for an optional chapter, the key of the core screen that it builds on


PAPERS_GAME = PageLink(
    "Play: why no rule escapes the price of an error",
    "play",
    OPPONENT.to("lower_bound") | PLAYER.to("you") | GAME_DECIDED.to(0),
)


def small(arrivals: str, prediction: str = "", **parameters: Any) -> Scenario:
    return Scenario.of(digits(arrivals), digits(prediction), d=10, lam=0.2, **parameters)


def exercise(kind: str) -> PageLink:
    return PageLink("Practise this on new numbers", "practice", EXERCISE_KIND.to(kind))


def reaches(step: int) -> Callable[[Attempt], bool]:
    return lambda attempt: attempt.at >= step


def reaches_the_end(attempt: Attempt) -> bool:
    return attempt.is_at_end
