"""Testing whether a failure lasts when its input is repeated.

A ratio that stays high is a real weakness. A ratio that fades came from a one-off additive cost.
"""

from dataclasses import dataclass

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost

COPIES = (1, 2, 5, 10, 20, 50, 100, 200, 500)
MAX_STEPS = 1_000_000  # of all copies together. One copy and two copies are always tried
# The excess is the part of a ratio above 1.
MIN_LASTING_FRACTION = 0.75  # of the excess must remain for a failure to last
FULLY_FADED_FRACTION = 0.9  # once this much of the excess has gone, the remainder is not mentioned
NEGLIGIBLE_EXCESS = 0.005  # does not show in two decimal places


def repeat_series(arrivals: Counts, prediction: Counts, copies: int) -> tuple[Counts, Counts]:
    """Pad both series to the same length and repeat them. With one copy, return them without padding."""
    if copies == 1:
        return arrivals, prediction
    length = max(len(arrivals), len(prediction))
    return np.tile(fit_to_length(arrivals, length), copies), np.tile(fit_to_length(prediction, length), copies)


@dataclass(frozen=True)
class Persistence:
    """An algorithm's ratio to OPT on increasing numbers of copies of a scenario."""

    algorithm: Algorithm
    copies: list[int]
    ratios: list[float]  # of the fractional cost, if the algorithm has a fractional cost

    @property
    def lasts(self) -> bool:
        """Whether most of the excess on one copy remains on the largest number of copies."""
        first_excess, last_excess = self.ratios[0] - 1, self.ratios[-1] - 1
        return last_excess >= max(NEGLIGIBLE_EXCESS, MIN_LASTING_FRACTION * first_excess)

    def sentence(self, named: bool = False) -> str:
        """Say whether the ratio's excess over 1 lasts or fades as the input is repeated, and give the figures.

        `named` adds the algorithm's name.
        """
        first, last = self.ratios[0], self.ratios[-1]
        if max(first, last) - 1 < NEGLIGIBLE_EXCESS:
            return f"There is no failure: the ratio is 1.00 once, and at {self.copies[-1]:,} copies."
        subject = f"{self.algorithm.name}'s ratio" if named else "the ratio"
        figures = f"{subject} is {first:,.2f} once, and {last:,.2f} at {self.copies[-1]:,} copies"
        if self.lasts:
            return f"It lasts: {figures}."
        faded_fraction = (first - last) / (first - 1)
        remainder = ", and the rest stays" if faded_fraction < FULLY_FADED_FRACTION else ""
        return f"It fades: {figures}, so {faded_fraction:.0%} of the excess was a one-off{remainder}."


def persistence(algorithm: Algorithm, scenario: Scenario) -> Persistence:
    """Run the algorithm on increasing numbers of copies of the scenario, and record its ratio to OPT.

    The ratios show whether a failure lasts, or comes from a one-off cost that fades as the input grows.
    """
    rules, d = rules_for(scenario.parameters), scenario.parameters.d
    # Leave out the repetitions that would be too long, but always compare one copy with two.
    copy_counts = [copies for copies in COPIES if copies <= 2 or copies * scenario.steps <= MAX_STEPS]
    ratios = []
    for index, copies in enumerate(copy_counts):
        progress.current().report(sum(copy_counts[:index]), sum(copy_counts))
        arrivals, prediction = repeat_series(scenario.arrivals, scenario.prediction, copies)
        opt = optimal_cost(arrivals, d) / d  # from units of 1/d to acks
        ratios.append(ratio(headline_cost(algorithm, arrivals, prediction, rules), opt))
    return Persistence(algorithm, copy_counts, ratios)
