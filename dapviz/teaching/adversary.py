"""Opponents for the Play page. An opponent chooses each step's arrivals after seeing all earlier acks."""

import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import workloads
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, price_acks, price_with_closing_ack
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute, run
from dapviz.refusal import Refusal

LONG_D, LONG_REQUESTS = 50.0, 50  # The d and the number of requests of the long game.
SHORT_RATIO = 1.8  # The short game ends once the adversary has forced this ratio.
STEPS_TO_LAMBDA = 10  # Against the paper's adversary, d is chosen so that waiting this many steps costs λ.
MIN_LAMBDA = 1e-6
LOOKAHEAD_STEPS = 60


@dataclass(frozen=True, eq=False)
class Opponent:
    """The source of the arrivals in a game, with the d and the prediction that the player is given."""

    d: float
    prediction: Counts
    # Given the arrivals and acks so far, this returns the next step's number of requests, or None to end the input.
    next_count: Callable[[list[float], list[int]], float | None]
    initial_steps_shown: int = 30  # The number of steps to display at the start of a game, whatever its real length.


def from_arrivals(arrivals: Counts, prediction: Counts, d: float) -> Opponent:
    """Return an opponent that sends the given arrivals and ignores the player's acks."""

    def next_count(arrivals_so_far: list[float], _: list[int]) -> float | None:
        step = len(arrivals_so_far)
        return arrivals[step] if step < len(arrivals) else None

    return Opponent(d, prediction, next_count, initial_steps_shown=len(arrivals))


def hidden_instance(seed: int) -> Opponent:
    """Return an opponent that sends random bursts and some single requests, with a slightly wrong prediction."""
    steps = 24
    bursts = workloads.sample("bursts", steps, seed=seed)
    single_requests = workloads.sample("pareto", steps, seed=seed) > 1
    arrivals = bursts + single_requests
    arrivals[0] = max(1, arrivals[0])  # The player has a decision to make from the first step.
    prediction = workloads.perturb(arrivals, rate=0.15, seed=seed)
    return from_arrivals(arrivals, prediction, d=20.0)


def instance_with_useful_prediction(seed: int) -> Opponent:
    """Try random opponents until one has a prediction that is imperfect, but much better to follow than to ignore.

    The algorithm blind follows the prediction exactly, and greedy ignores it.
    """
    for trial_seed in itertools.count(1000 * seed):  # The gap keeps neighbouring seeds from finding the same game.
        opponent = hidden_instance(trial_seed)
        arrivals = play(opponent, lambda _: False).arrivals  # A player who never acks is enough to reveal the arrivals.
        scenario = Scenario.of(arrivals, opponent.prediction, d=opponent.d)
        blind_ratio, greedy_ratio = (run(BUILT_IN[name], scenario).ratio for name in ("blind", "greedy"))
        is_imperfect = (arrivals != opponent.prediction).any()
        if is_imperfect and blind_ratio <= 1.1 and greedy_ratio >= 1.3:
            break
    return opponent


def classic(d: float = LONG_D, requests: int = LONG_REQUESTS) -> Opponent:
    """Return the classic adversary, which sends one request at the start and another just after each ack.

    Every ack therefore comes one step too early to be shared. The game ends after `requests` acks, or when a request
    has waited for the cost of two acks, because the player might never ack.
    """

    def next_count(arrivals: list[float], acks: list[int]) -> float | None:
        """Return 1 at the start and just after an ack, 0 while a request waits, and None to end the game."""
        request_step = acks[-1] + 1 if acks else 0
        steps_waited = len(arrivals) - request_step
        if len(acks) == requests or steps_waited > 2 * d:  # Waiting 2d steps costs as much as two acks.
            return None
        return 1.0 if steps_waited == 0 else 0.0

    return Opponent(d, prediction=np.zeros(0), next_count=next_count, initial_steps_shown=int(2 * d))


def short_classic(d: float = 10.0, shortest: int = 20, longest: int = 80) -> Opponent:
    """Return the classic adversary for a short game, which only older links ask for.

    The game ends once it has lasted `shortest` steps and forced `SHORT_RATIO`, or after `longest` steps, or when the
    player stops acking. It is too short, and d is too small, for the ratio to come near 2.
    """

    def next_count(arrivals: list[float], acks: list[int]) -> float | None:
        """Return 1 at the start and just after an ack, 0 while a request waits, and None to end the game."""
        step = len(arrivals)
        just_acked = bool(acks) and acks[-1] == step - 1
        steps_since_ack = step - max(acks, default=0)
        if step == longest or steps_since_ack > 2 * d:  # After 2d steps, assume that the player has stopped acking.
            return None
        if just_acked and step >= shortest:
            counts = np.array(arrivals)
            player_cost = price_acks(counts, np.array(acks), d).cost
            if player_cost >= SHORT_RATIO * optimum(counts, d).cost:
                return None
        return 1.0 if step == 0 or just_acked else 0.0

    return Opponent(d, prediction=np.zeros(0), next_count=next_count)


def lower_bound(lam: float) -> Opponent:
    """Return the adversary from the paper's lower bound.

    The adversary sends one request, as predicted, and punishes either choice. A player who waits pays for the delay,
    although the prediction was right. A player who acks early, before the delay cost reaches λ - 1/d, gets a second
    request and must ack again. d is chosen so that `STEPS_TO_LAMBDA` steps of waiting cost λ.
    """
    if lam < MIN_LAMBDA:
        raise Refusal(f"this opponent needs a λ of at least {MIN_LAMBDA:g}, or its costs vanish in the rounding")

    def next_count(arrivals: list[float], acks: list[int]) -> float | None:
        """Return 1 at the start and after an early first ack, None to end the game, and otherwise 0."""
        step = len(arrivals)
        just_sent_first_ack = acks == [step - 1]
        first_late_step = STEPS_TO_LAMBDA - 1  # At this step the request's delay cost is λ - 1/d.
        if just_sent_first_ack and acks[0] < first_late_step:
            return 1.0
        all_acked = bool(acks) and len(acks) == sum(arrivals)  # Each request here needs an ack of its own.
        is_out_of_time = step == 3 * STEPS_TO_LAMBDA  # The player might never ack.
        if all_acked or is_out_of_time:
            return None
        return 1.0 if step == 0 else 0.0

    return Opponent(d=STEPS_TO_LAMBDA / lam, prediction=np.ones(1), next_count=next_count)


@dataclass(frozen=True, eq=False)
class Game:
    """The state of a game. Unless the game is `over`, the player has yet to decide at the last step."""

    opponent: Opponent
    arrivals: Counts
    acks: list[int]
    over: bool

    @property
    def solution(self) -> Solution:
        """The schedule of the acks so far, with a closing ack at the current step if requests are waiting."""
        return price_with_closing_ack(self.arrivals, self.acks, self.opponent.d)

    @property
    def waiting(self) -> float:
        """The number of requests that have arrived since the last ack."""
        return float(self.arrivals[max(self.acks, default=-1) + 1 :].sum())

    @property
    def step(self) -> int:
        return len(self.arrivals) - 1

    @property
    def waiting_delay(self) -> float:
        """The delay cost that the waiting requests have accumulated so far."""
        return float(self.solution.batch_delays[-1]) if self.waiting else 0.0

    @property
    def paid(self) -> float:
        """The cost so far: the acks sent and all delay, without a closing ack."""
        return self.solution.cost - 1 if self.waiting else self.solution.cost


def play(opponent: Opponent, decide: Callable[[list[float]], bool | None]) -> Game:
    """Play a game step by step, until the opponent ends the input or the player pauses.

    `decide` receives the arrivals so far, and returns True to ack, False to wait, or None to pause the game. An ack
    with no request waiting is ignored.
    """
    arrivals: list[float] = []
    acks: list[int] = []
    is_waiting = False
    while (count := opponent.next_count(arrivals, acks)) is not None:
        arrivals.append(count)
        is_waiting = is_waiting or count > 0
        if (decision := decide(arrivals)) is None:
            break
        if decision and is_waiting:
            acks.append(len(arrivals) - 1)
            is_waiting = False
    has_input_ended = count is None  # Otherwise the player paused.
    return Game(opponent, np.array(arrivals), acks, over=has_input_ended)


def replay(opponent: Opponent, decided: int, acks: Collection[int]) -> Game:
    """Replay a person's game, in which they have decided the first `decided` steps and acked at the steps `acks`."""
    ack_steps = set(acks)

    def decide(arrivals: list[float]) -> bool | None:
        step = len(arrivals) - 1
        return step in ack_steps if step < decided else None

    return play(opponent, decide)


def play_algorithm(opponent: Opponent, algorithm: Algorithm, parameters: Parameters) -> Game:
    """Play a whole game with an algorithm as the player.

    A randomized algorithm uses the single random draw that `parameters` fixes, and the opponent sees the resulting
    acks.
    """
    rules = rules_for(replace(parameters, d=opponent.d))  # The parameters, in the form that `execute` takes.
    acks: set[int] = set()
    simulated_steps = 0

    def decide(arrivals: list[float]) -> bool:
        """Return whether the algorithm acks at the latest step.

        An online algorithm cannot see ahead, so one run on the arrivals followed by empty steps gives all of its
        decisions until the next request arrives.
        """
        nonlocal acks, simulated_steps
        has_new_request = arrivals[-1] > 0
        is_past_simulation = len(arrivals) > simulated_steps
        if has_new_request or is_past_simulation:
            simulated_steps = len(arrivals) + LOOKAHEAD_STEPS
            # Add one further step, so that the closing ack is not mistaken for a decision.
            padded = np.pad(arrivals, (0, LOOKAHEAD_STEPS + 1))
            ack_steps, _ = execute(algorithm, padded, opponent.prediction, rules)
            acks = set(ack_steps.tolist())
        latest_step = len(arrivals) - 1
        return latest_step in acks

    return play(opponent, decide)
