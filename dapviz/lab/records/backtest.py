"""Does a prediction help on this traffic? Every window of a record, each predicted only from what came before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dapviz import limits
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import progress
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import execute
from dapviz.lab.intervals import margin_of
from dapviz.lab.records import forecast
from dapviz.refusal import Refusal
from dapviz.wording import counted, lasting

METHODS = ("previous", "mean")
FEWEST_WINDOWS, COMFORTABLE_WINDOWS = 3, 8
BASELINE = "greedy"


def suggested_window(steps: int, step_seconds: float | None) -> int:
    """A week or a day if the record has enough of them, or else a twelfth of it."""
    return forecast.natural_period(steps, step_seconds, COMFORTABLE_WINDOWS) or min(
        max(1, steps // 12), limits.APP_STEPS
    )


def meaning_of_d(d: float, counts: Counts, step_seconds: float | None) -> str:
    def wait(steps: float) -> str:
        return lasting(steps * step_seconds) if step_seconds else counted(float(f"{steps:.3g}"), "step")

    typical = float(f"{np.median(counts[counts > 0]):.2g}") if counts.any() else 1.0
    crowd = f", or a typical step's {counted(typical, 'request')} waiting {wait(d / typical)}" * (typical > 1)
    return f"At d = {d:,.10g}, an ack is worth one request waiting {wait(d)}{crowd}."


@dataclass(frozen=True, eq=False)
class Backtest:
    counts: Counts
    window: int
    method: str
    parameters: Parameters
    algorithms: dict[str, Algorithm]
    ratios: pd.DataFrame  # a column for each algorithm, and a row for each window with requests, by its first step

    def scenario(self, start: int) -> Scenario:
        prediction = forecast.predicted(self.counts, start, self.window, self.method, self.parameters.d)
        return Scenario(self.counts[start : start + self.window], prediction, _for_window(self.parameters, start))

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
        return pd.DataFrame(columns).sort_values("ratio", kind="stable")

    @cached_property
    def contender(self) -> Algorithm:
        """The best of those that use the prediction."""
        return next(each for name in self.ranking.index if (each := self.algorithms[name]).reads_prediction)

    def _clearly_beats_greedy(self, name: str) -> bool:
        row = self.ranking.loc[name]
        return len(self.ratios) >= FEWEST_WINDOWS and bool(row["saving"] - row["saving_margin"] > 1e-9)

    @property
    def helps(self) -> bool:
        return self.ranking.index[0] == self.contender.name and self._clearly_beats_greedy(self.contender.name)

    def verdict(self) -> str:
        windows, name = counted(len(self.ratios), "window"), self.contender.label
        if len(self.ratios) < FEWEST_WINDOWS:
            return f"It is too early to say: {windows} cannot tell a saving from chance, so choose shorter ones."
        row = self.ranking.loc[self.contender.name]
        margin = f"give or take {row['saving_margin']:.1%}"
        gap = f"{abs(row['saving']):.1%} {'less' if row['saving'] > 0 else 'more'}"
        if self.helps:
            return f"A prediction helps: over {windows}, {name} costs {gap} than greedy, {margin}."
        if self._clearly_beats_greedy(self.ranking.index[0]):
            return f"No prediction is needed: over {windows}, {self.ranking.index[0]} does best, and it uses none."
        return (
            f"A prediction does not help here: over {windows}, the best rule that uses one, {name}, is no better than "
            f"greedy (it costs {gap}, {margin})."
        )


def _for_window(parameters: Parameters, start: int) -> Parameters:
    """A draw of its own for each window, so that the mean estimates a randomized algorithm's expected cost."""
    return replace(parameters, seed=(parameters.seed + start) % 2**53)


def backtest(
    counts: Counts, window: int, method: str, parameters: Parameters, algorithms: Sequence[Algorithm]
) -> Backtest:
    """The first window only serves to predict the second, and steps after the last whole one are left out."""
    if len(counts) < 2 * window:
        raise Refusal(f"this needs two whole windows of {counted(window, 'step')}, and the record has {len(counts):,}")
    named = {BASELINE: BUILT_IN[BASELINE]} | {algorithm.name: algorithm for algorithm in algorithms}
    d, rows, watched = parameters.d, {}, progress.current()
    for start, prediction in forecast.each_window(counts, window, method):
        watched.report(start, len(counts))
        arrivals, rules = counts[start : start + window], rules_for(_for_window(parameters, start))
        if (opt := optimal_cost(arrivals, d)) > 0:
            rows[start] = [execute(each, arrivals, prediction, rules)[1]["paid"][-1] / opt for each in named.values()]
    if not rows:
        raise Refusal("the record has no requests after its first window")
    ratios = pd.DataFrame.from_dict(rows, orient="index", columns=list(named))
    return Backtest(counts, window, method, parameters, named, ratios)
