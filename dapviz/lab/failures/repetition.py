"""Does a failure last? A ratio that stays on repetition is a real weakness; one that fades was a constant."""

from dataclasses import dataclass

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost

COPIES = (1, 2, 5, 10, 20, 50, 100, 200, 500)
MOST_STEPS = 1_000_000
LASTING_SHARE = 0.75  # of the excess over OPT
NEGLIGIBLE = 0.005  # an excess that two decimals do not show


def repeated(arrivals: Counts, prediction: Counts, copies: int) -> tuple[Counts, Counts]:
    """Both series, padded to one length, so many times over. One copy is the scenario as it is."""
    if copies == 1:
        return arrivals, prediction
    length = max(len(arrivals), len(prediction))
    return np.tile(fitted(arrivals, length), copies), np.tile(fitted(prediction, length), copies)


@dataclass(frozen=True)
class Persistence:
    algorithm: Algorithm
    copies: list[int]
    ratios: list[float]  # fractional where the algorithm has such a cost

    @property
    def lasts(self) -> bool:
        first, last = self.ratios[0], self.ratios[-1]
        return last - 1 >= max(NEGLIGIBLE, LASTING_SHARE * (first - 1))

    def sentence(self, named: bool = False) -> str:
        first, last = self.ratios[0], self.ratios[-1]
        if max(first, last) - 1 < NEGLIGIBLE:
            return f"There is no failure: the ratio is 1.00 once, and at {self.copies[-1]:,} copies."
        whose = f"{self.algorithm.name}'s" if named else "the"
        figures = f"{whose} ratio is {first:,.2f} once, and {last:,.2f} at {self.copies[-1]:,} copies"
        if self.lasts:
            return f"It lasts: {figures}."
        share = (first - last) / (first - 1)
        rest = ", and the rest stays" if share < 0.9 else ""
        return f"It fades: {figures}, so {share:.0%} of the excess was a one-off{rest}."


def persistence(algorithm: Algorithm, scenario: Scenario) -> Persistence:
    rules, d = rules_for(scenario.parameters), scenario.parameters.d
    copies, ratios = [count for count in COPIES if count <= 2 or count * scenario.steps <= MOST_STEPS], []
    for done, count in enumerate(copies):
        progress.current().report(sum(copies[:done]), sum(copies))
        series = repeated(scenario.arrivals, scenario.prediction, count)
        ratios.append(ratio(headline_cost(algorithm, *series, rules), optimal_cost(series[0], d) / d))
    return Persistence(algorithm, copies, ratios)
