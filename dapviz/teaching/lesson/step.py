"""What a step of the lesson is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.examples import digits


class Attempt(NamedTuple):
    """A step's picture as the reader has left it."""

    scenario: Scenario
    clicks: Sequence[int] = ()  # their acks, or their cuts
    at: int = 0  # the player's step

    def run(self, name: str) -> running.Run:
        return running.run(BUILT_IN[name], self.scenario)

    def partition(self) -> error.Partition:
        scenario = self.scenario
        edges = np.unique([0, *self.clicks, scenario.steps])
        return error.partition_at(*error.envelope(scenario.arrivals, scenario.prediction), edges, scenario.parameters.d)


class Task(NamedTuple):
    words: str
    is_done: Callable[[Attempt], bool]
    moral: str  # said when it is


class Question(NamedTuple):
    """It carries its own numbers, so that nothing done to the picture can change its answer."""

    prompt: str
    options: tuple[str, ...]
    answer: str
    reason: str
    hint: str


@dataclass(frozen=True)
class Step:
    key: int  # what links know it by, so it never changes, wherever the step stands
    title: str
    idea: str
    example: str
    task: Task
    question: Question
    scenario: Scenario
    picture: str  # one of dapviz.charts.lesson's, "player" or "lambda"
    algorithms: tuple[str, ...] = ()  # the player explains the last
    gauges: tuple[str, ...] = ()  # the columns that the player watches

    @property
    def is_drawable(self) -> bool:
        return self.picture not in ("own acks", "player", "lambda")


def small(arrivals: str, prediction: str = "", **parameters: Any) -> Scenario:
    return Scenario.of(digits(arrivals), digits(prediction), d=10, lam=0.2, **parameters)


def reaches(step: int) -> Callable[[Attempt], bool]:
    return lambda attempt: attempt.at >= step
