"""The types that describe the lesson's screens and chapters, and helpers for writing screens."""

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
    """The state of a screen's picture after the reader's changes."""

    scenario: Scenario
    clicks: Sequence[int] = ()  # The steps of the acks or cuts that the reader has placed.
    at: int = 0  # The player's current step, or the diagram's current frame.
    is_at_end: bool = False  # Whether the diagram is at its last frame.

    def run(self, name: str) -> running.Run:
        return running.run(BUILT_IN[name], self.scenario)

    def partition(self) -> error.Partition:
        """Return the partition that the reader's cuts make, with the error of each interval."""
        scenario = self.scenario
        edges = np.unique([0, *self.clicks, scenario.steps])
        return error.partition_at(*error.envelope(scenario.arrivals, scenario.prediction), edges, scenario.parameters.d)


class Challenge(NamedTuple):
    """A task that the reader completes by changing the screen's picture."""

    words: str  # The instruction.
    is_done: Callable[[Attempt], bool]
    moral: str  # The text that is shown once the task is done.


class Quiz(NamedTuple):
    """A multiple-choice question. It states its own numbers, so changing the picture cannot change the answer."""

    prompt: str
    options: tuple[str, ...]
    answer: str
    reason: str
    hint: str


class PageLink(NamedTuple):
    """A link to another page, with the settings to apply there."""

    label: str
    page: str
    settings: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Screen:
    """One screen of the lesson: an idea, a worked example, a picture with a task, and a question."""

    key: int  # The screen's identifier in links. It never changes, even if the screen moves.
    title: str
    idea: str
    example: str
    task: Challenge
    question: Quiz
    scenario: Scenario
    picture: str  # The name of a timeline or diagram in `dapviz.charts.lesson`, or "player" or "lambda".
    algorithms: tuple[str, ...] = ()  # The algorithms to show. The player explains the last one.
    gauges: tuple[str, ...] = ()  # The trace columns that the player displays. "phase" shows which rule decides.
    links: tuple[PageLink, ...] = ()


class Chapter(NamedTuple):
    name: str
    screens: tuple[Screen, ...]
    after: int | None = None  # For an optional chapter, the key of the core screen on which it builds.


LOWER_BOUND_GAME_LINK = PageLink(
    "Play: why no rule escapes the price of an error",
    "play",
    OPPONENT.to("lower_bound") | PLAYER.to("you") | GAME_DECIDED.to(0),
)


def lesson_scenario(arrivals: str, prediction: str = "", **parameters: Any) -> Scenario:
    """Build a scenario with the lesson's d and λ, from series that are written with one digit per step."""
    return Scenario.of(digits(arrivals), digits(prediction), d=10, lam=0.2, **parameters)


def exercise(kind: str) -> PageLink:
    """Return a link to an exercise of this kind on the Practice page."""
    return PageLink("Practise this on new numbers", "practice", EXERCISE_KIND.to(kind))


def has_reached_step(step: int) -> Callable[[Attempt], bool]:
    """Return a test of whether the reader has advanced the player or diagram to at least `step`."""
    return lambda attempt: attempt.at >= step


def has_reached_end(attempt: Attempt) -> bool:
    return attempt.is_at_end
