"""Every rule on every window of a record, each window predicted only from what came before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute
from dapviz.lab.backtest import significance
from dapviz.lab.backtest.tuning import Settings, Tuner
from dapviz.lab.backtest.waits import Service, Tally
from dapviz.lab.backtest.windows import Windows
from dapviz.lab.intervals import margin_of
from dapviz.refusal import Refusal

BASELINE = "greedy"
NO_PREDICTION = np.zeros(0)


class Entrant(NamedTuple):
    """An algorithm as it is entered: with the prediction, or without."""

    name: str
    algorithm: Algorithm
    is_predicted: bool

    @property
    def is_second_entry(self) -> bool:
        return self.name != self.algorithm.name

    @property
    def label(self) -> str:
        return f"{self.algorithm.label}, no prediction" if self.is_second_entry else self.algorithm.label


GREEDY, TIMER = (Entrant(name, BUILT_IN[name], False) for name in (BASELINE, "timer"))
PRUDENT_ALONE = Entrant("prudent, no prediction", BUILT_IN["prudent"], False)


def entered(algorithms: Sequence[Algorithm]) -> dict[str, Entrant]:
    """The rules that need no prediction always run: without them, any rule would seem to owe its lead to one."""
    rules = {rule.name: rule for rule in (GREEDY, TIMER, PRUDENT_ALONE)}
    for algorithm in algorithms:
        if algorithm is not TIMER.algorithm:
            rules[algorithm.name] = Entrant(algorithm.name, algorithm, algorithm.reads_prediction)
    if not any(rule.is_predicted for rule in rules.values()):
        raise Refusal("a backtest needs at least one algorithm that uses a prediction, such as prudent")
    return rules


@dataclass(frozen=True, eq=False)
class Trial:
    windows: Windows
    parameters: Parameters
    rules: dict[str, Entrant]
    ratios: pd.DataFrame  # a column for each rule, and a row for each window, by its first step
    service: dict[str, Service]
    timers: dict[int, Settings]  # what the timer had in each window
    timer: Settings  # what it would have next; its service is that of these settings
    batches: float  # of OPT, in an average window

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """The best first. A saving is the share of greedy's cost saved, window by window, so its interval is paired."""
        savings = 1 - self.ratios.div(self.ratios[BASELINE], axis="index")
        columns = {
            "ratio": self.ratios.mean(),
            "margin": self.ratios.agg(margin_of),
            "saving": savings.mean(),
            "saving_margin": savings.agg(margin_of),
            "worst_ratio": self.ratios.max(),
            "worst_start": self.ratios.idxmax(),
        }
        seconds = {name: each.in_seconds(self.windows.traffic.step_seconds) for name, each in self.service.items()}
        table = pd.DataFrame(columns).join(pd.DataFrame.from_dict(seconds, orient="index", dtype=float))
        # Rounded, so that a tie goes to the simpler rule, which was entered first.
        return table.sort_values("ratio", kind="stable", key=lambda ratios: ratios.round(9))

    def ranked(self, is_predicted: bool) -> list[Entrant]:
        return [self.rules[name] for name in self.ranking.index if self.rules[name].is_predicted == is_predicted]

    def scenario(self, start: int, name: str) -> Scenario:
        """A window as the rule of that name met it."""
        parameters, rule = significance.for_window(self.parameters, start), self.rules[name]
        if rule is TIMER:
            parameters = _with_timer(parameters, self.timers[start])
        prediction = NO_PREDICTION if rule.is_second_entry else self.windows.prediction(start)
        return Scenario(self.windows.arrivals(start), prediction, parameters)


def _with_timer(parameters: Parameters, timer: Settings) -> Parameters:
    return replace(parameters, count=timer.requests, timeout=timer.timeout)


def _serve(rule: Entrant, arrivals: Counts, prediction: Counts, parameters: Parameters) -> tuple[Steps, float]:
    """The acks, and their cost in units of 1/d."""
    acks, tape = execute(
        rule.algorithm, arrivals, prediction if rule.is_predicted else NO_PREDICTION, rules_for(parameters)
    )
    return acks, tape["paid"][-1]


def run(windows: Windows, parameters: Parameters, algorithms: Sequence[Algorithm]) -> Trial:
    rules, tuner, watched = entered(algorithms), Tuner(windows, parameters), progress.current()
    tallies = {name: Tally() for name in rules}
    ratios, timers, batches = np.empty((len(windows.starts), len(rules))), {}, 0.0
    tuner.learn(windows.arrivals(windows.starts[0] - windows.period))
    for row, (start, arrivals, prediction) in enumerate(windows):
        watched.report(row, 2 * len(ratios))  # the shuffles are the other half
        timers[start] = tuner.best()
        own = _with_timer(significance.for_window(parameters, start), timers[start])
        best = optimum(arrivals, parameters.d)
        batches += best.ack_cost
        for column, rule in enumerate(rules.values()):
            acks, paid = _serve(rule, arrivals, prediction, own)
            ratios[row, column] = paid / parameters.d / best.cost
            if rule is not TIMER:
                tallies[rule.name].add(arrivals, acks, windows.weights[row])
        tuner.learn(arrivals)

    if rules[TIMER.name] is TIMER:  # a plug-in may have taken the name
        final = _with_timer(parameters, tuner.best())
        for start, weight in zip(windows.starts, windows.weights, strict=True):
            arrivals = windows.arrivals(start)
            tallies[TIMER.name].add(arrivals, _serve(TIMER, arrivals, NO_PREDICTION, final)[0], weight)
    service = {name: tally.service(windows.requests_per_step) for name, tally in tallies.items()}
    table = pd.DataFrame(ratios, index=windows.starts, columns=list(rules))
    return Trial(windows, parameters, rules, table, service, timers, tuner.best(), batches / len(ratios))
