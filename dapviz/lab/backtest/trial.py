"""The trial of a backtest: every rule runs on every window, and each window is predicted only from earlier traffic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.optimum import optimal_cost, optimum
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute
from dapviz.lab.backtest import significance, units
from dapviz.lab.backtest.tuning import TimerSettings, TimerTuner
from dapviz.lab.backtest.waits import Service, WaitHistogram
from dapviz.lab.backtest.windows import MIN_BATCHES_PER_WINDOW, Windows
from dapviz.lab.intervals import margin_of
from dapviz.refusal import Refusal

BASELINE = "greedy"
NO_PREDICTION = np.zeros(0)


class Rule(NamedTuple):
    """An algorithm as it takes part in a trial. An algorithm can take part twice, with and without the prediction."""

    name: str
    algorithm: Algorithm
    is_predicted: bool  # Whether the algorithm is given the prediction.

    @property
    def is_prediction_withheld(self) -> bool:
        """Whether this is the extra entry of an algorithm that also takes part with the prediction."""
        return self.name != self.algorithm.name

    @property
    def label(self) -> str:
        return f"{self.algorithm.label}, no prediction" if self.is_prediction_withheld else self.algorithm.label


GREEDY, TIMER = (Rule(name, BUILT_IN[name], False) for name in (BASELINE, "timer"))
PRUDENT_WITHOUT_PREDICTION = Rule("prudent, no prediction", BUILT_IN["prudent"], False)


def _rules_to_test(algorithms: Sequence[Algorithm]) -> dict[str, Rule]:
    """Return the rules for `algorithms` by name, after three rules that use no prediction and always take part.

    Without those three, any rule's lead would seem to come from the prediction.
    """
    rules = {rule.name: rule for rule in (GREEDY, TIMER, PRUDENT_WITHOUT_PREDICTION)}
    for algorithm in algorithms:
        if algorithm is not TIMER.algorithm:  # The timer is already included, and is tuned without a prediction.
            rules[algorithm.name] = Rule(algorithm.name, algorithm, algorithm.reads_prediction)
    if not any(rule.is_predicted for rule in rules.values()):
        raise Refusal("a backtest needs at least one algorithm that uses a prediction, such as prudent")
    return rules


@dataclass(frozen=True, eq=False)
class Trial:
    """The results of every rule on every tested window."""

    windows: Windows
    parameters: Parameters
    rules: dict[str, Rule]
    ratios: pd.DataFrame  # The ratios to OPT, with a column for each rule and a row for each window's first step.
    service: dict[str, Service]  # Each rule's ack rate and waits. The timer's are those of its final settings.
    timers: dict[int, TimerSettings]  # The settings that the timer used in each window, by the window's first step.
    timer: TimerSettings  # The timer's final settings, tuned on all the windows.
    batches: float  # The number of acks that OPT sends in an average window.

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A table with a row for each rule, ordered from the lowest mean ratio to the highest.

        A rule's saving is the fraction of greedy's cost that it saves in each window, so its margin is a paired one.
        """
        savings = 1 - self.ratios.div(self.ratios[BASELINE], axis="index")
        columns = {
            "ratio": self.ratios.mean(),
            "margin": self.ratios.agg(margin_of),
            "saving": savings.mean(),
            "saving_margin": savings.agg(margin_of),
            "worst_ratio": self.ratios.max(),
            "worst_start": self.ratios.idxmax(),
        }
        metrics = {
            name: service.in_seconds(self.windows.traffic.step_seconds) for name, service in self.service.items()
        }
        table = pd.DataFrame(columns).join(pd.DataFrame.from_dict(metrics, orient="index", dtype=float))
        # Sort by rounded ratios, so that a tie goes to the simpler rule, which comes first in `rules`.
        return table.sort_values("ratio", kind="stable", key=lambda ratios: ratios.round(9))

    @cached_property
    def has_too_short_windows(self) -> bool:
        """Whether the windows hold so few batches that their forced last acks decide the ranking.

        `self.batches` is the number of acks that OPT sends in an average window. A window that is long enough for
        several typical batches is never too short, even if it holds few requests.
        """
        batch_steps = units.typical_batch_steps(self.windows.traffic, self.parameters.d)
        has_few_batches = self.batches < MIN_BATCHES_PER_WINDOW
        is_long_enough = self.windows.length >= MIN_BATCHES_PER_WINDOW * batch_steps
        return has_few_batches and not is_long_enough

    def ranked(self, is_predicted: bool) -> list[Rule]:
        """Return the rules that are given the prediction, or those that are not, with the best first."""
        return [self.rules[name] for name in self.ranking.index if self.rules[name].is_predicted == is_predicted]

    def scenario(self, start: int, name: str) -> Scenario:
        """Return the window that begins at step `start` as a scenario that reproduces the run of the rule `name`."""
        rule = self.rules[name]
        parameters = significance.seed_for_window(self.parameters, start)
        if rule is TIMER:
            parameters = _with_timer(parameters, self.timers[start])
        prediction = NO_PREDICTION if rule.is_prediction_withheld else self.windows.prediction(start)
        return Scenario(self.windows.arrivals(start), prediction, parameters)


def _with_timer(parameters: Parameters, timer: TimerSettings) -> Parameters:
    return replace(parameters, count=timer.requests, timeout=timer.timeout)


def _run_rule(rule: Rule, arrivals: Counts, prediction: Counts, parameters: Parameters) -> tuple[Steps, float]:
    """Run one rule on one window, and return its acks and their cost in units of 1/d."""
    visible_prediction = prediction if rule.is_predicted else NO_PREDICTION
    acks, states = execute(rule.algorithm, arrivals, visible_prediction, rules_for(parameters))
    return acks, states["paid"][-1]  # The total cost in the algorithm's final state.


def run_trial(windows: Windows, parameters: Parameters, algorithms: Sequence[Algorithm]) -> Trial:
    """Run every rule on every window in order. Before each window, the timer is tuned on the earlier windows.

    A rule is an algorithm that is either given the prediction or not. The result has each rule's ratio to OPT in each
    window, and its ack rate and waits overall.
    """
    rules = _rules_to_test(algorithms)
    window_count = len(windows.starts)
    ratios = np.empty((window_count, len(rules)))
    histograms = {name: WaitHistogram() for name in rules}
    timers: dict[int, TimerSettings] = {}
    opt_acks = 0.0

    tuner = TimerTuner(windows, parameters)
    # For the first window, tune the timer on the traffic one period earlier.
    tuner.learn(windows.arrivals(windows.starts[0] - windows.period))
    for row, (start, arrivals, prediction) in enumerate(windows):
        progress.current().report(row, 2 * window_count)  # The shuffled runs are the second half of the work.
        timers[start] = tuner.best()
        window_parameters = _with_timer(significance.seed_for_window(parameters, start), timers[start])
        opt = optimum(arrivals, parameters.d)
        opt_acks += opt.ack_cost
        for column, rule in enumerate(rules.values()):
            acks, cost = _run_rule(rule, arrivals, prediction, window_parameters)
            ratios[row, column] = cost / parameters.d / opt.cost  # `cost` is in units of 1/d, and OPT's in acks.
            if rule is not TIMER:  # The timer's waits are measured below, with its final settings.
                histograms[rule.name].add(arrivals, acks, windows.weights[row])
        tuner.learn(arrivals)

    if rules[TIMER.name] is TIMER:  # A plug-in may have replaced the built-in timer.
        histograms[TIMER.name] = _timer_waits(windows, _with_timer(parameters, tuner.best()))
    return Trial(
        windows,
        parameters,
        rules,
        ratios=pd.DataFrame(ratios, index=windows.starts, columns=list(rules)),
        service={name: histogram.service(windows.requests_per_step) for name, histogram in histograms.items()},
        timers=timers,
        timer=tuner.best(),
        batches=opt_acks / window_count,
    )


def window_end_penalty(trial: Trial) -> float:
    """Return the fraction of its cost that the best rule without a prediction loses because the record is cut up.

    Such a rule cannot see the end of a window coming, whereas OPT and a rule with a prediction plan for that end. The
    loss is measured by comparing the rule's ratio to OPT on the separate windows with its ratio on the joined windows.
    """

    def overall_ratio(rule: Rule, timer: TimerSettings, inputs: list[Counts]) -> float:
        """Run `rule` on each input, and return its total cost divided by OPT's total cost."""
        parameters = _with_timer(trial.parameters, timer)
        runs = (_run_rule(rule, arrivals, NO_PREDICTION, parameters) for arrivals in inputs)
        total_cost = sum(cost for _acks, cost in runs)
        total_opt = sum(optimal_cost(arrivals, parameters.d) for arrivals in inputs)
        return float(total_cost / total_opt)

    best_rule = trial.ranked(is_predicted=False)[0]
    separate = [trial.windows.arrivals(start) for start in trial.windows.starts]
    joined = np.concatenate(separate)
    # The ends also bias the timer's tuning, so a timer that is tuned on the joined windows competes there too.
    tuner = TimerTuner(trial.windows, trial.parameters)
    tuner.learn(joined)
    joined_ratio = min(overall_ratio(rule, tuner.best(), [joined]) for rule in {best_rule, TIMER})
    separate_ratio = overall_ratio(best_rule, trial.timer, separate)
    return 1 - joined_ratio / separate_ratio


def _timer_waits(windows: Windows, parameters: Parameters) -> WaitHistogram:
    """Run the timer on every window with the fixed count and timeout in `parameters`, and collect its waits."""
    histogram = WaitHistogram()
    for start, weight in zip(windows.starts, windows.weights, strict=True):
        arrivals = windows.arrivals(start)
        acks, _ = _run_rule(TIMER, arrivals, NO_PREDICTION, parameters)
        histogram.add(arrivals, acks, weight)
    return histogram
