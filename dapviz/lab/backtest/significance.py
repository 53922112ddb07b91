"""Is a saving more than chance? docs/backtest.md gives the argument."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dapviz.core import progress
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute
from dapviz.lab.backtest.windows import Windows
from dapviz.lab.intervals import margin_of

FALSE_ALARMS = 0.05
FEWEST_WINDOWS = 3
SHUFFLES, FEWEST_SHUFFLES = 200, 3  # in all, and in each window
STAKES = np.array([0.25, 1, 4, 16, 64])  # small ones notice a slight edge in many windows, large ones a big one in few


class Saving(NamedTuple):
    """A share of the other rule's cost. The margin is NaN for a single window."""

    share: float
    margin: float

    @property
    def is_clear(self) -> bool:
        return self.share - self.margin > 1e-9


def saving(ratios: ArrayLike, other_ratios: ArrayLike, picked_from: int) -> Saving:
    """Paired by window, with a margin that allows for a rule that was picked as the best of `picked_from`."""
    gains = np.subtract(other_ratios, ratios) / np.mean(np.asarray(other_ratios))
    return Saving(float(gains.mean()), margin_of(gains, FALSE_ALARMS / picked_from))


def for_window(parameters: Parameters, start: int) -> Parameters:
    """A draw of its own for each window, so that the mean estimates a randomized algorithm's expected cost."""
    return replace(parameters, seed=(parameters.seed + start) % 2**53)


def shuffled_ratios(algorithm: Algorithm, windows: Windows, parameters: Parameters) -> NDArray[np.float64]:
    """A row for each window: the ratio with the prediction in step with the arrivals, then with it shuffled.

    To shuffle is to rotate by a random number of steps. That keeps the prediction's level and the shape of its bursts,
    and loses only when they come. The first run rotates arrivals and prediction together. Otherwise a prediction that
    merely suits the window's edges would win, and the mean of earlier windows would do so again and again.
    """
    count = len(windows.starts)
    shuffles = max(FEWEST_SHUFFLES, SHUFFLES // max(count, FEWEST_WINDOWS))
    ratios, watched = np.empty((count, 1 + shuffles)), progress.current()
    for row, (start, arrivals, prediction) in enumerate(windows):
        watched.report(count + row, 2 * count)
        offsets = np.random.default_rng([parameters.seed, start, 1]).integers(windows.length, size=1 + shuffles)
        rotated, rules = np.roll(arrivals, offsets[0]), rules_for(for_window(parameters, start))
        paid = [execute(algorithm, rotated, np.roll(prediction, by), rules)[1]["paid"][-1] for by in offsets]
        ratios[row] = np.divide(paid, optimal_cost(rotated, parameters.d))
    return ratios


def chance_of(ratios: NDArray[np.float64]) -> float:
    """A bound on how often the first column would rank this well, were it only one more shuffle.

    Bet in each window that it ranks high, at fair odds. Then the expected winnings are 1 whatever the traffic's
    distribution, and winnings of W have a probability of at most 1/W.
    """
    gaps = ratios[:, None, :] - ratios[:, :, None]
    scores = (np.sign(gaps) * (np.abs(gaps) > 1e-9)).mean(axis=2) / 2  # from -1/2 for the dearest to 1/2
    bets = np.exp(STAKES[:, None, None] * scores)
    log_winnings = np.log(bets[:, :, 0] / bets.mean(axis=2)).sum(axis=1)
    return math.exp(min(0.0, math.log(len(STAKES)) - np.logaddexp.reduce(log_winnings)))


class Timing(NamedTuple):
    """What the best rule with a prediction gains from it."""

    over_plain: Saving  # against the best rule without one
    over_shuffled: float  # the share that it saves against itself with the prediction shuffled
    p_value: float  # of that, with allowance for the pick

    @property
    def beats_shuffled(self) -> bool:
        return self.p_value <= FALSE_ALARMS and self.over_shuffled > 0


def timing(ratios: ArrayLike, plain_ratios: ArrayLike, shuffled: NDArray[np.float64], picked_from: int) -> Timing:
    over_shuffled = float(1 - shuffled[:, 0].mean() / shuffled[:, 1:].mean())
    return Timing(saving(ratios, plain_ratios, picked_from), over_shuffled, min(1.0, picked_from * chance_of(shuffled)))
