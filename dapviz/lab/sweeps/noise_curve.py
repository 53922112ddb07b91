"""Each algorithm's ratio on one instance, as its prediction goes from perfect to useless."""

from collections.abc import Callable, Sequence

from dapviz.core import progress
from dapviz.core.checks import Counts
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute

NOTCHES, FEWER_NOTCHES, LONG = 20, 4, 10_000


def noise_curve(
    scenario: Scenario, algorithms: Sequence[Algorithm], perturb: Callable[[Counts, float], Counts]
) -> tuple[list[float], dict[Algorithm, list[float]]]:
    """The rates, and the ratios that the lanes would show at each."""
    arrivals, rules = scenario.arrivals, rules_for(scenario.parameters)
    notches, opt = NOTCHES if len(arrivals) <= LONG else FEWER_NOTCHES, optimal_cost(arrivals, rules.d)
    ratios: dict[Algorithm, list[float]] = {algorithm: [] for algorithm in algorithms}
    for notch in range(notches + 1):
        progress.current().report(notch, notches + 1)
        prediction = perturb(arrivals, notch / notches)
        for algorithm, own in ratios.items():
            if own and not algorithm.reads_prediction:
                own.append(own[0])
            else:
                own.append(ratio(float(execute(algorithm, arrivals, prediction, rules)[1]["paid"][-1]), opt))
    return [notch / notches for notch in range(notches + 1)], ratios
