"""The statistical tests of whether a saving is more than chance. docs/backtest.md explains why they are valid."""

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
from dapviz.lab.backtest.windows import MIN_WINDOWS, Windows
from dapviz.lab.intervals import margin_of

SIGNIFICANCE_LEVEL = 0.05
TOTAL_SHUFFLES = 200
MIN_SHUFFLES_PER_WINDOW = 3
# The sizes of the bets. Small bets detect a slight advantage in many windows, and large bets a big advantage in few.
STAKES = np.array([0.25, 1, 4, 16, 64])


class Saving(NamedTuple):
    """A saving as a fraction of the rival rule's cost, with its margin of error, which is NaN for a single window."""

    share: float
    margin: float

    @property
    def is_clear(self) -> bool:
        """Whether the saving exceeds its margin of error."""
        return self.share - self.margin > 1e-9


def estimate_saving(ratios: ArrayLike, rival_ratios: ArrayLike, candidates: int) -> Saving:
    """Estimate how much a rule saves against a rival, from their ratios to OPT in the same windows.

    The margin is that of a one-sided paired t-test. It has a Bonferroni correction, because the rule was picked as the
    best of `candidates` rules.
    """
    savings = np.subtract(rival_ratios, ratios) / np.mean(np.asarray(rival_ratios))
    return Saving(float(savings.mean()), margin_of(savings, SIGNIFICANCE_LEVEL / candidates))


def seed_for_window(parameters: Parameters, start: int) -> Parameters:
    """Return `parameters` with a seed that is specific to the window that begins at step `start`.

    Each window then has an independent draw, so the mean over windows estimates a randomized rule's expected cost.
    """
    return replace(parameters, seed=(parameters.seed + start) % 2**53)


def shuffled_ratios(algorithm: Algorithm, windows: Windows, parameters: Parameters) -> NDArray[np.float64]:
    """Run `algorithm` on each window with the prediction aligned and shuffled, and return its ratios to OPT.

    The result has a row for each window. Column 0 is the aligned run, and the other columns are the shuffled runs.

    A shuffle rotates the prediction by a random number of steps. That keeps the prediction's level and the shape of its
    bursts, and loses only their timing. The aligned run rotates the arrivals and the prediction together. Otherwise a
    prediction that merely suits the window's edges would win, and the mean of earlier windows would win every time.
    """
    window_count = len(windows.starts)
    shuffles = max(MIN_SHUFFLES_PER_WINDOW, TOTAL_SHUFFLES // max(window_count, MIN_WINDOWS))
    ratios = np.empty((window_count, 1 + shuffles))
    tracker = progress.current()
    for row, (start, arrivals, prediction) in enumerate(windows):
        tracker.report(window_count + row, 2 * window_count)  # The trial was the first half of the work.
        random = np.random.default_rng([parameters.seed, start, 1])  # Each window has its own random stream.
        offsets = random.integers(windows.length, size=1 + shuffles)
        # The prediction is rotated by each offset in turn, and the arrivals always by the first, so run 0 is aligned.
        rotated_arrivals = np.roll(arrivals, offsets[0])
        kernel_parameters = rules_for(seed_for_window(parameters, start))
        opt = optimal_cost(rotated_arrivals, parameters.d)
        for column, offset in enumerate(offsets):
            _, states = execute(algorithm, rotated_arrivals, np.roll(prediction, offset), kernel_parameters)
            final_cost = states["paid"][-1]  # In units of 1/d, like `opt`.
            ratios[row, column] = final_cost / opt
    return ratios


def shuffle_p_value(ratios: NDArray[np.float64]) -> float:
    """Return a p-value for the hypothesis that column 0 of `ratios` is no better than the shuffled columns.

    `ratios` has a row for each window and a column for each run. The test is a betting game: start with 1, bet in each
    window at fair odds that run 0 is among the cheapest, and reinvest the winnings. Under the hypothesis the expected
    final wealth is 1, so by Markov's inequality a wealth of W has a probability of at most 1/W. That is the p-value.
    """
    scores = _rank_scores(ratios)
    payoffs = np.exp(STAKES[:, None, None] * scores)  # The axes are the stake (the bet's size), the window and the run.
    fair_payoffs = payoffs[:, :, 0] / payoffs.mean(axis=2)  # Run 0's payoff, relative to that of an average run.
    log_wealth_by_stake = np.log(fair_payoffs).sum(axis=1)  # Reinvesting multiplies the payoffs of all windows.
    # The starting money is split evenly among the stakes, so the final wealth is their mean.
    log_wealth = np.logaddexp.reduce(log_wealth_by_stake) - math.log(len(STAKES))
    return math.exp(min(0.0, -log_wealth))


def _rank_scores(ratios: NDArray[np.float64]) -> NDArray[np.float64]:
    """Score each ratio by its rank within its row, from about -1/2 for the highest to about 1/2 for the lowest."""
    differences = ratios[:, None, :] - ratios[:, :, None]  # Entry [row, i, j] is ratio j minus ratio i.
    wins = np.sign(differences) * (np.abs(differences) > 1e-9)  # 1 if ratio i is lower, -1 if higher, and 0 for a tie.
    return wins.mean(axis=2) / 2


class PredictionGain(NamedTuple):
    """How much the best rule that uses a prediction gains from the prediction."""

    over_plain: Saving  # Its saving against the best rule that uses no prediction.
    over_shuffled: float  # The fraction that it saves against itself with the prediction shuffled.
    p_value: float  # The p-value of `over_shuffled`, corrected for having picked the best rule.

    @property
    def beats_shuffled(self) -> bool:
        return self.p_value <= SIGNIFICANCE_LEVEL and self.over_shuffled > 0

    @property
    def is_significant(self) -> bool:
        """Whether the rule clearly beats both the best rule without a prediction and its own shuffled runs."""
        return self.over_plain.is_clear and self.beats_shuffled


def measure_gain(
    ratios: ArrayLike, plain_ratios: ArrayLike, shuffled: NDArray[np.float64], candidates: int
) -> PredictionGain:
    """Compare a rule that uses the prediction with the best rule that does not, and with its own shuffled runs.

    `ratios` and `plain_ratios` are the two rules' ratios in each window, and `shuffled` is from `shuffled_ratios`. The
    rule was picked as the best of `candidates` rules.
    """
    return PredictionGain(
        over_plain=estimate_saving(ratios, plain_ratios, candidates),
        over_shuffled=float(1 - shuffled[:, 0].mean() / shuffled[:, 1:].mean()),
        p_value=min(1.0, candidates * shuffle_p_value(shuffled)),
    )
