"""The ratios that the classic adversary forces on a deterministic player and on a randomized player."""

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

GUESSED_Z = 0.6  # The adversary's guess: about the median of the thresholds that `randomized` draws.
THRESHOLDS = np.linspace(0, 1, 101)


def forced_ratio(requests: int, d: float) -> float:
    """Return a lower bound on any player's ratio after the classic adversary has sent this many requests.

    Consider two schedules: one acks the odd requests on arrival, the other acks the even requests, and both ack the
    last request. Together they send one ack more than the player, and keep each request except the last waiting one
    step longer. Twice OPT is therefore at most the player's cost, plus 1, plus the cost of those steps. The bound
    follows because the player pays at least 1 for each request.
    """
    return 2 * requests / (requests + 1 + (requests - 1) / d)


def limiting_ratio(d: float) -> float:
    """Return the limit of `forced_ratio` as the number of requests grows.

    The limit is below 2 because the adversary responds to an ack a whole step later.
    """
    return 2 / (1 + 1 / d)


def ratios_so_far(game: Game) -> Counts:
    """Return the player's ratio after each acked request, in a game against the classic adversary.

    That adversary sends a request only after an ack, so every batch is a single request.
    """
    d = game.opponent.d
    # `solution` adds a closing ack for a request that still waits. That ack counts only once the game is over.
    acked_count = len(game.solution.acks) if game.over else len(game.acks)
    player_costs = np.cumsum(1 + game.solution.batch_delays)
    _, opt_increments = optimal_rises(game.arrivals, d)  # What each request adds to OPT, in units of 1/d.
    optimal_costs = np.cumsum(opt_increments) / d
    return (player_costs / optimal_costs)[:acked_count]


@dataclass(frozen=True, eq=False)
class RandomizedRatios:
    """The ratios of `randomized` on arrivals that are fixed before it draws its threshold."""

    ratios: Counts  # The ratio at each threshold in `THRESHOLDS`.
    mean: float  # The expected ratio, under the algorithm's own distribution of thresholds.


def evaluate_thresholds(arrivals: Counts, d: float) -> RandomizedRatios:
    """Return the ratio to OPT of the algorithm `randomized` at each fixed threshold z, and its expected ratio."""
    algorithm, parameters, no_prediction = BUILT_IN["randomized"], Parameters(d=d), np.zeros(0)
    opt = optimal_cost(arrivals, d) / d  # `optimal_cost` counts in units of 1/d.
    costs = [
        headline_cost(algorithm, arrivals, no_prediction, rules_for(replace(parameters, z=z)))
        for z in THRESHOLDS.tolist()
    ]
    cost_distribution = guarantees.spread_of(algorithm, arrivals, no_prediction, parameters)
    assert cost_distribution is not None  # Only a deterministic algorithm has none.
    return RandomizedRatios(np.array(costs) / opt, cost_distribution.mean / opt)
