"""Simulated annealing over events, for failures that take more steps than a search step by step can reach.

Many starts are annealed briefly, and in each further round fewer of them go on, cooler and for longer.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, lru_cache
from random import Random

from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters
from dapviz.lab.failures.aims import Aim, Measure
from dapviz.lab.failures.event_mutation import EventMutator
from dapviz.lab.failures.events import Events, series_of, steps_of

WORK_OF_AN_EVALUATION = 6_000  # in the units of `effort`. A case that takes more than this counts as several
ROUNDS, SURVIVING_SHARE = 4, 1 / 3
MOST_STARTS, SHORTEST_ANNEAL = 32, 400
# Heats and the price of size are shares of the value. Without that price, cases drift to long and slow ones.
HOT, COLD, COOLING_A_ROUND, PRICE_OF_SIZE = 0.03, 0.001, 1.6, 0.002
# A failure that lasts is looked for in so many events, and compared between rounds on so many times more copies.
ROUGH_EVENTS, FEWEST_COPIES, FINER = 96, 4, 6


class EventSearch:
    """At one set of parameters. `on_spent` hears of every evaluation, and may raise to stop the search."""

    def __init__(
        self, aim: Aim, parameters: Parameters, max_steps: int, random: Random, on_spent: Callable[[float], None]
    ) -> None:
        self.aim, self.parameters, self._random, self._on_spent = aim, parameters, random, on_spent
        self.mutator = EventMutator(random, parameters.d, max_steps, aim.varies_prediction, aim.charges_for_error)
        self._measure_at = cache(self._at_copies)
        self._score = lru_cache(maxsize=4096)(self._rough_score)
        self._spent = 0.0
        self.best: Events = ((1, 1, 1),)
        self.record = self._value(self.best, aim.copies)

    def _at_copies(self, copies: int) -> tuple[Aim, Measure]:
        aim = replace(self.aim, copies=copies)
        return aim, aim.measure(self.parameters)

    def _spend(self, evaluations: float) -> None:
        self._spent += evaluations
        self._on_spent(evaluations)

    def _value(self, case: Events, copies: int) -> float:
        aim, measure = self._measure_at(min(copies, self.aim.copies))
        arrivals, prediction = series_of(case)
        self._spend(aim.work(len(arrivals), self.parameters) / WORK_OF_AN_EVALUATION)
        value = measure(arrivals, prediction)
        # Unlike a ratio, the excess over a bound adds up over the copies.
        return value if aim.bound is None else value * self.aim.copies / aim.copies

    def _rough_score(self, case: Events, fineness: int = 1) -> float:
        value = self._value(case, fineness * max(FEWEST_COPIES, ROUGH_EVENTS // len(case)))
        # asinh is a logarithm for large values, and is defined for an excess below 0 too.
        return math.asinh(value) - PRICE_OF_SIZE * math.log(steps_of(case) * len(set(case)))

    def _anneal(self, case: Events, evaluations: float, hot: float) -> Events:
        began = self._spent
        best, peak = case, self._score(case)
        score = peak
        while (share := (self._spent - began) / evaluations) < 1:
            self._spend(1)
            trial, heat = self.mutator.changed(case), hot * (COLD / hot) ** share
            if (tried := self._score(trial)) >= score + heat * math.log1p(-self._random.random()):
                case, score = trial, tried
                if score > peak:
                    best, peak = case, score
        return best

    def _judge(self, case: Events) -> None:
        if case != self.best and (value := self._value(case, self.aim.copies)) > self.record + TOLERANCE:
            self.best, self.record = case, value

    def _ranked(self, cases: Iterable[Events]) -> list[Events]:
        ranked = sorted(dict.fromkeys(cases), key=lambda case: self._rough_score(case, FINER), reverse=True)
        self._judge(ranked[0])
        return ranked

    def run(self, evaluations: float, guesses: Iterable[Events] = (), first_round: int = 0) -> None:
        """Improve `best`, from random starts and the most promising `guesses`. A later `first_round` only polishes."""
        starts = min(MOST_STARTS, math.ceil(evaluations / ROUNDS / SHORTEST_ANNEAL))
        size = math.ceil(starts * SURVIVING_SHARE**first_round)
        cases = []
        if fitting := list(filter(None, map(self.mutator.tidied, guesses))):
            promising = sorted(dict.fromkeys(fitting), key=self._score, reverse=True)[: math.ceil(size / 4)]
            cases = self._ranked(promising)
        if first_round:
            cases.append(self.best)
        else:
            cases += [self.mutator.start() for _ in range(size - len(cases))]
        for number in range(first_round, ROUNDS):
            each, hot = evaluations / (ROUNDS - first_round) / len(cases), HOT / COOLING_A_ROUND**number
            cases = self._ranked([self._anneal(case, each, hot) for case in cases])
            del cases[max(1, round(len(cases) * SURVIVING_SHARE)) :]
