"""Each algorithm's ratio to OPT on one instance, as the prediction goes from perfect to useless."""

from collections.abc import Callable, Sequence

from dapviz.core import progress
from dapviz.core.checks import Counts
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.errors import FailureHandler, isolating, reraise
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute

NOTCHES = 20  # the number of equal steps from noise 0 to noise 1
LONG_INPUT_STEPS, LONG_INPUT_NOTCHES = 10_000, 4


def noise_curve(
    scenario: Scenario,
    algorithms: Sequence[Algorithm],
    perturb: Callable[[Counts, float], Counts],
    on_failure: FailureHandler = reraise,
) -> tuple[list[float], dict[Algorithm, list[float]]]:
    """Return evenly spaced noise rates from 0 to 1, and each algorithm's ratio to OPT at every rate.

    `perturb(arrivals, rate)` makes the prediction for a rate. A plug-in that fails at any rate is passed to
    `on_failure`, and gets no curve.
    """
    arrivals, rules = scenario.arrivals, rules_for(scenario.parameters)
    # A notch is one position of the noise dial. A long input gets fewer notches, to save time.
    notches = NOTCHES if len(arrivals) <= LONG_INPUT_STEPS else LONG_INPUT_NOTCHES
    rates = [notch / notches for notch in range(notches + 1)]
    opt = optimal_cost(arrivals, rules.d)
    curves: dict[Algorithm, list[float]] = {algorithm: [] for algorithm in algorithms}
    for notch, rate in enumerate(rates):
        progress.current().report(notch, len(rates))
        prediction = perturb(arrivals, rate)
        for algorithm, curve in curves.items():
            if curve and not algorithm.reads_prediction:  # the noise cannot change this ratio
                curve.append(curve[0])
                continue
            with isolating(algorithm, on_failure, f"a hidden trial of the noise dial, at noise {rate:.2f}"):
                _, states = execute(algorithm, arrivals, prediction, rules)
                final_cost = float(states["paid"][-1])  # in units of 1/d, like `opt`
                curve.append(ratio(final_cost, opt))
        # A plug-in that failed has no ratio for this notch.
        curves = {algorithm: curve for algorithm, curve in curves.items() if len(curve) > notch}
    return rates, curves
