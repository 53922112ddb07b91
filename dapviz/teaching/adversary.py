"""Opponents that make up the input as they go, having seen every ack so far."""

import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, closed, priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute, run
from dapviz.lab import workloads
from dapviz.refusal import Refusal

LONG_D, LONG_REQUESTS = 50.0, 50
SHORT_RATIO = 1.8  # the short game stops once it has forced this
STEPS_TO_LAMBDA = 10
LEAST_LAMBDA = 1e-6
SILENCE_AHEAD = 60


@dataclass(frozen=True, eq=False)
class Opponent:
    d: float
    prediction: Counts
    # From the arrivals and acks so far, the next step's count; None ends the input.
    next_count: Callable[[list[float], list[int]], float | None]
    room: int = 30  # steps to show from the start, whatever the real length


def fixed(arrivals: Counts, prediction: Counts, d: float) -> Opponent:
    """It ignores the acks."""
    return Opponent(
        d, prediction, lambda past, _: arrivals[len(past)] if len(past) < len(arrivals) else None, len(arrivals)
    )


def hidden_instance(seed: int) -> Opponent:
    """Random bursts, with a prediction that is a little off."""
    counts = workloads.sample("bursts", 24, seed=seed) + (workloads.sample("pareto", 24, seed=seed) > 1)
    counts[0] = max(1, counts[0])
    return fixed(counts, workloads.perturb(counts, 0.15, seed=seed), 20.0)


def paying_instance(seed: int) -> Opponent:
    """A hidden instance whose prediction is not perfect, and still far better to follow than to ignore."""
    for attempt in itertools.count(1000 * seed):
        opponent = hidden_instance(attempt)
        arrivals = play(opponent, lambda _: False).arrivals
        scenario = Scenario.of(arrivals, opponent.prediction, d=opponent.d)
        trusting, ignoring = (run(BUILT_IN[name], scenario).ratio for name in ("blind", "greedy"))
        if trusting <= 1.1 and ignoring >= 1.3 and (arrivals != opponent.prediction).any():
            break
    return opponent


def classic(d: float = LONG_D, requests: int = LONG_REQUESTS) -> Opponent:
    """One request, and another just after each ack: every ack comes a step too soon.

    A request that has waited for the cost of two acks ends the game, since its player might never ack.
    """

    def next_count(past: list[float], acks: list[int]) -> float | None:
        waited = len(past) - (acks[-1] + 1 if acks else 0)
        if len(acks) == requests or waited > 2 * d:
            return None
        return 1.0 if waited == 0 else 0.0

    return Opponent(d, np.zeros(0), next_count, room=int(2 * d))


def short_classic(d: float = 10.0, shortest: int = 20, longest: int = 80) -> Opponent:
    """The classic adversary as links may hold it, in a game too short and too coarse to come near 2."""

    def next_count(past: list[float], acks: list[int]) -> float | None:
        step, just_acked = len(past), acks[-1:] == [len(past) - 1]
        if step == longest or step - max(acks, default=0) > 2 * d:
            return None
        if just_acked and step >= shortest:
            counts = np.array(past)
            if priced(counts, np.array(acks), d).cost >= SHORT_RATIO * optimum(counts, d).cost:
                return None
        return float(step == 0 or just_acked)

    return Opponent(d, np.zeros(0), next_count)


def lower_bound(lam: float) -> Opponent:
    """The paper's: one request, as predicted. An ack before it has cost λ - 1/d is answered with a second."""
    if lam < LEAST_LAMBDA:
        raise Refusal(f"this opponent needs a λ of at least {LEAST_LAMBDA:g}, or its costs vanish in the rounding")

    def next_count(past: list[float], acks: list[int]) -> float | None:
        if acks == [len(past) - 1] and acks[0] < STEPS_TO_LAMBDA - 1:
            return 1.0
        if len(acks) == sum(past) > 0 or len(past) == 3 * STEPS_TO_LAMBDA:
            return None
        return float(not past)

    return Opponent(STEPS_TO_LAMBDA / lam, np.ones(1), next_count)


@dataclass(frozen=True, eq=False)
class Game:
    """Unless it is `over`, the last step's decision is still to be made."""

    opponent: Opponent
    arrivals: Counts
    acks: list[int]
    over: bool

    @property
    def solution(self) -> Solution:
        """The acks so far, and a closing one now for whatever waits."""
        return closed(self.arrivals, self.acks, self.opponent.d)

    @property
    def waiting(self) -> float:
        return float(self.arrivals[max(self.acks, default=-1) + 1 :].sum())

    @property
    def step(self) -> int:
        return len(self.arrivals) - 1

    @property
    def waiting_delay(self) -> float:
        """The delay cost so far of the requests that wait."""
        return float(self.solution.batch_delays[-1]) if self.waiting else 0.0

    @property
    def paid(self) -> float:
        """For the acks sent and all waiting so far, with no closing ack."""
        return self.solution.cost - 1 if self.waiting else self.solution.cost


def play(opponent: Opponent, decide: Callable[[list[float]], bool | None]) -> Game:
    """`decide` sees the arrivals so far, and says whether to ack; None pauses the game there."""
    past: list[float] = []
    acks: list[int] = []
    is_waiting = False
    while (count := opponent.next_count(past, acks)) is not None:
        past.append(count)
        is_waiting = is_waiting or count > 0
        if (decision := decide(past)) is None:
            break
        if decision and is_waiting:
            acks.append(len(past) - 1)
            is_waiting = False
    return Game(opponent, np.array(past), acks, count is None)


def replay(opponent: Opponent, decided: int, acks: Collection[int]) -> Game:
    """A person's game after `decided` decisions."""
    chosen = set(acks)
    return play(opponent, lambda past: len(past) - 1 in chosen if len(past) <= decided else None)


def set_on(opponent: Opponent, algorithm: Algorithm, parameters: Parameters) -> Game:
    """An algorithm's game. The opponent sees its acks, so a random one is caught with the draw in `parameters`."""
    rules = rules_for(replace(parameters, d=opponent.d))
    acks: set[int] = set()
    known_steps = 0

    def decide(past: list[float]) -> bool:
        # An online algorithm cannot see ahead, so one run with silence added holds until the next request comes.
        nonlocal acks, known_steps
        if past[-1] > 0 or len(past) > known_steps:
            known_steps = len(past) + SILENCE_AHEAD
            # One step more, so that the closing ack is not taken for a decision.
            arrivals = np.pad(past, (0, SILENCE_AHEAD + 1))
            acks = set(execute(algorithm, arrivals, opponent.prediction, rules)[0].tolist())
        return len(past) - 1 in acks

    return play(opponent, decide)
