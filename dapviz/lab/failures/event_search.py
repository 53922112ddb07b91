"""Simulated annealing over events, for failures too long for the step-by-step search in `annealing.py`.

The search runs in rounds. The first round anneals many starting cases briefly. Each later round keeps only the best
cases, and anneals them for longer and from a lower temperature.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from random import Random

from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters
from dapviz.lab.failures.aims import Aim, ValueFunction
from dapviz.lab.failures.event_mutation import EventMutator
from dapviz.lab.failures.events import SINGLE_REQUEST, Events, count_steps, to_series

WORK_PER_EVALUATION = 6_000  # in the units of `effort`. A case that takes more work counts as several evaluations
ROUNDS = 4
SURVIVING_FRACTION = 1 / 3  # of the cases, after each round
MAX_STARTS = 32
STARTS_PER_GUESS = 4  # at most one start in this many is a guess from the caller
MIN_ANNEALING_EVALUATIONS = 400
# Scores are roughly logarithms, so the temperatures and the size penalty are fractions of the aim's value.
START_TEMPERATURE, END_TEMPERATURE = 0.03, 0.001
COOLING_PER_ROUND = 1.6  # divides the starting temperature
SIZE_PENALTY = 0.002  # without it, cases drift towards long ones that are slow to evaluate
# When the aim repeats a case, annealing uses only enough copies to make about APPROXIMATE_EVENTS events. The ranking
# between rounds uses RANKING_PRECISION times as many copies.
APPROXIMATE_EVENTS, MIN_COPIES, RANKING_PRECISION = 96, 4, 6


class EventSearch:
    """A search for the worst case at one set of parameters. `best` is the worst case so far.

    `on_progress` is called with the number of evaluations as they are spent, and may raise to stop the search.
    """

    def __init__(
        self, aim: Aim, parameters: Parameters, max_steps: int, random: Random, on_progress: Callable[[float], None]
    ) -> None:
        """Prepare to maximise `aim`, such as an algorithm's ratio to OPT, over cases of up to `max_steps` steps."""
        self.aim, self.parameters, self._random, self._on_progress = aim, parameters, random, on_progress
        self.mutator = EventMutator(random, parameters.d, max_steps, aim.varies_prediction, aim.penalises_error)
        self._cached_approximation = cache(self._approximation)
        self._cached_score = lru_cache(maxsize=4096)(self._score)
        self._evaluations_spent = 0.0
        self.best = SINGLE_REQUEST
        self._best_value = self._value(self.best, aim.copies)

    def run(self, evaluations: float, guesses: Iterable[Events] = (), first_round: int = 0) -> None:
        """Spend about `evaluations` on improving `best`, starting from random cases and the most promising guesses.

        Each round anneals every remaining case, at a lower temperature than the last round, and keeps the best third.
        If `first_round` is above 0, the hotter rounds are skipped, and only `best` and the guesses are refined.
        """
        cases = self._starting_cases(evaluations, guesses, first_round)
        for round_number in range(first_round, ROUNDS):
            evaluations_per_case = evaluations / (ROUNDS - first_round) / len(cases)
            temperature = START_TEMPERATURE / COOLING_PER_ROUND**round_number
            cases = self._rank([self._anneal(case, evaluations_per_case, temperature) for case in cases])
            survivor_count = max(1, round(len(cases) * SURVIVING_FRACTION))
            cases = cases[:survivor_count]

    def _starting_cases(self, evaluations: float, guesses: Iterable[Events], first_round: int) -> list[Events]:
        """Return the cases to anneal: the best few guesses, plus random cases in round 0 or `best` in a later round.

        Each round of the search keeps only a fraction of the cases, so a later `first_round` starts with fewer.
        """
        affordable_starts = min(MAX_STARTS, math.ceil(evaluations / ROUNDS / MIN_ANNEALING_EVALUATIONS))
        case_count = math.ceil(affordable_starts * SURVIVING_FRACTION**first_round)
        normalised_guesses = map(self.mutator.normalise, guesses)
        valid_guesses = [guess for guess in normalised_guesses if guess]  # a guess that is too long comes back empty
        best_guesses = []
        if valid_guesses:
            by_score = sorted(dict.fromkeys(valid_guesses), key=self._cached_score, reverse=True)
            max_guesses = math.ceil(case_count / STARTS_PER_GUESS)
            best_guesses = self._rank(by_score[:max_guesses])
        if first_round > 0:
            return [*best_guesses, self.best]
        random_cases = [self.mutator.random_case() for _ in range(case_count - len(best_guesses))]
        return best_guesses + random_cases

    def _anneal(self, case: Events, evaluations: float, start_temperature: float) -> Events:
        """Anneal from `case` until `evaluations` are spent, and return the case with the highest score."""
        spent_before = self._evaluations_spent
        score = self._cached_score(case)
        best_case, best_score = case, score
        while (fraction_done := (self._evaluations_spent - spent_before) / evaluations) < 1:
            self._spend(1)
            trial = self.mutator.mutate(case)
            trial_score = self._cached_score(trial)
            temperature = start_temperature * (END_TEMPERATURE / start_temperature) ** fraction_done
            # The Metropolis rule: accept a drop in the score with probability exp(-drop / temperature).
            allowed_drop = -temperature * math.log1p(-self._random.random())  # exponentially distributed
            if trial_score >= score - allowed_drop:
                case, score = trial, trial_score
                if score > best_score:
                    best_case, best_score = case, score
        return best_case

    def _rank(self, cases: Iterable[Events]) -> list[Events]:
        """Sort the distinct cases from the highest score down, and update `best` if the first case beats it."""
        ranked = sorted(dict.fromkeys(cases), key=lambda case: self._score(case, RANKING_PRECISION), reverse=True)
        leader = ranked[0]
        if leader != self.best:
            value = self._value(leader, self.aim.copies)
            if value > self._best_value + TOLERANCE:
                self.best, self._best_value = leader, value
        return ranked

    def _score(self, case: Events, precision: int = 1) -> float:
        """Return what annealing maximises: the case's approximate ratio or excess, less a penalty for size.

        If the search repeats its cases, only a few copies are evaluated, and `precision` multiplies their number.
        """
        # `case` lists events, which are its steps with requests. A case with few events needs more copies.
        copies_for_enough_events = APPROXIMATE_EVENTS // len(case)
        copies = precision * max(MIN_COPIES, copies_for_enough_events)
        distinct_event_count = len(set(case))
        size = count_steps(case) * distinct_event_count  # the penalty favours short and regular cases
        # asinh acts as a logarithm for large values, and is also defined for a negative excess over a bound.
        return math.asinh(self._value(case, copies)) - SIZE_PENALTY * math.log(size)

    def _value(self, case: Events, max_copies: int) -> float:
        """Estimate the ratio or excess that the search maximises from at most `max_copies` copies of the case.

        The work that this takes is charged to the search's budget.
        """
        cheaper_aim, evaluate = self._cached_approximation(min(max_copies, self.aim.copies))
        arrivals, prediction = to_series(case)
        self._spend(cheaper_aim.estimate_work(len(arrivals), self.parameters) / WORK_PER_EVALUATION)
        value = evaluate(arrivals, prediction)
        # Unlike a ratio, the excess over a bound adds up over the copies.
        is_ratio = self.aim.bound is None
        return value if is_ratio else value * self.aim.copies / cheaper_aim.copies

    def _approximation(self, copies: int) -> tuple[Aim, ValueFunction]:
        aim = self.aim.with_copies_at_most(copies)
        return aim, aim.value_function(self.parameters)

    def _spend(self, evaluations: float) -> None:
        self._evaluations_spent += evaluations
        self._on_progress(evaluations)
