"""What the classic adversary forces on a deterministic player, and how much less on one whose coin it cannot see."""

from dataclasses import dataclass, replace

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimal_cost, optimal_rises
from dapviz.core.scenario import Parameters
from dapviz.engine import guarantees
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.teaching.adversary import Game

GUESSED_Z = 0.6  # about the median of the thresholds that `randomized` draws
THRESHOLDS = np.linspace(0, 1, 101)


def forced_ratio(requests: int, d: float) -> float:
    """No player's ratio is lower after so many requests of the classic adversary.

    One schedule acks when the odd requests come, another when the even ones do, and both ack the last. Together they
    send one ack more than the player, and keep each request but the last waiting one step longer. So twice OPT is at
    most the player's cost, plus 1, plus those steps; and the player's cost is at least 1 for each request.
    """
    return 2 * requests / (requests + 1 + (requests - 1) / d)


def endless_ratio(d: float) -> float:
    """The limit of `forced_ratio`. It is short of 2 because the adversary answers an ack a whole step later."""
    return 2 / (1 + 1 / d)


def ratios_so_far(game: Game) -> Counts:
    """The player's ratio after each request that has been acked. Against the classic adversary each is a batch."""
    d, done = game.opponent.d, len(game.solution.acks) if game.over else len(game.acks)
    optima = np.cumsum(optimal_rises(game.arrivals, d)[1]) / d
    return (np.cumsum(1 + game.solution.batch_delays) / optima)[:done]


@dataclass(frozen=True, eq=False)
class Coin:
    """The ratios of `randomized` on arrivals that are fixed before it draws."""

    ratios: Counts  # at each of THRESHOLDS
    mean: float  # over its own density of thresholds


def over_thresholds(arrivals: Counts, d: float) -> Coin:
    algorithm, parameters, no_prediction = BUILT_IN["randomized"], Parameters(d=d), np.zeros(0)
    opt = optimal_cost(arrivals, d) / d
    costs = [
        headline_cost(algorithm, arrivals, no_prediction, rules_for(replace(parameters, z=z)))
        for z in THRESHOLDS.tolist()
    ]
    spread = guarantees.spread_of(algorithm, arrivals, no_prediction, parameters)
    assert spread is not None
    return Coin(np.array(costs) / opt, spread.mean / opt)
