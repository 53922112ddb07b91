"""The two answers about a record: the best rule with no prediction, and whether knowing when requests come adds any."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dapviz.lab.backtest import sentences, significance
from dapviz.lab.backtest.service_table import service_table
from dapviz.lab.backtest.significance import Timing
from dapviz.lab.backtest.trial import TIMER, Trial
from dapviz.lab.receiver.recorded import Receiver

RECEIVER = "real receiver"  # its row among the rules
ON_RECEIVER_ROW = "The real receiver's row is of the whole capture, by the packets' own times."


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """What `dapviz.backtest` returns. docs/backtest.md lists the attributes that are public."""

    trial: Trial
    timing: Timing
    notes: tuple[str, ...] = ()
    has_tried_mean: bool = False  # as a second way to predict, and in vain
    receiver: Receiver | None = None  # of a capture

    @classmethod
    def of(cls, trial: Trial, notes: tuple[str, ...] = (), tries: int = 1) -> "Backtest":
        """`tries` is how many ways to predict have been tried, which the tests allow for."""
        contenders, plain = trial.ranked(is_predicted=True), trial.ranked(is_predicted=False)[0]
        shuffled = significance.shuffled_ratios(contenders[0].algorithm, trial.windows, trial.parameters)
        ratios = trial.ratios[contenders[0].name], trial.ratios[plain.name]
        return cls(trial, significance.timing(*ratios, shuffled, tries * len(contenders)), notes)

    @property
    def helps(self) -> bool:
        enough = len(self.trial.ratios) >= significance.FEWEST_WINDOWS
        return enough and self.timing.over_plain.is_clear and self.timing.beats_shuffled

    @property
    def verdict(self) -> str:
        return sentences.on_prediction(self.trial, self.timing, self.helps, self.has_tried_mean)

    @property
    def without_prediction(self) -> str:
        return sentences.on_plain_rules(self.trial)

    @property
    def recommended(self) -> str:
        return self.trial.ranked(is_predicted=self.helps)[0].name

    @property
    def trade(self) -> str | None:
        return sentences.on_trade(self.trial, self.trial.rules[self.recommended])

    @property
    def ranking(self) -> pd.DataFrame:
        return self.trial.ranking

    def table(self) -> pd.DataFrame:
        """Each rule's ratio and what people deploy by, with a capture's receiver among them; the best first."""
        ratios, service = self.ranking["ratio"].to_dict(), dict(self.trial.service)
        if self.receiver:
            ratios[RECEIVER], service[RECEIVER] = self.receiver.costs.ratio, self.receiver.service
        table = pd.DataFrame({"ratio": ratios}).join(service_table(service, self.step_seconds))
        return table.sort_values("ratio", kind="stable", key=lambda column: column.round(9))

    def _on_receiver(self) -> list[str]:
        return [*self.receiver.findings(), *self.receiver.cautions()] if self.receiver else []

    @property
    def d(self) -> float:
        return self.trial.parameters.d

    @property
    def step_seconds(self) -> float | None:
        return self.trial.windows.traffic.step_seconds

    @property
    def timer(self) -> dict[str, float | None] | None:
        if self.trial.rules[TIMER.name] is not TIMER:
            return None
        count, timeout = self.trial.timer
        seconds = float(f"{timeout * self.step_seconds:.12g}") if self.step_seconds else None
        return {"count": count, "timeout": timeout, "timeout_seconds": seconds}

    def as_dict(self) -> dict[str, Any]:
        """What `dapviz backtest --json` prints."""
        trial, timing = self.trial, self.timing
        rows = json.loads(self.ranking.to_json(orient="index", double_precision=12))
        plain = trial.ranked(is_predicted=False)
        return {
            "window": trial.windows.length,
            "windows": len(trial.ratios),
            "period": trial.windows.period,
            "step_seconds": self.step_seconds,
            "d": self.d,
            "helps": self.helps,
            "verdict": self.verdict,
            "without_prediction": {
                "best": plain[0].algorithm.name,
                "verdict": self.without_prediction,
                "algorithms": {rule.algorithm.name: rows[rule.name] for rule in plain},
            },
            "with_prediction": {
                "best": trial.ranked(is_predicted=True)[0].name,
                "saving": timing.over_plain.share,
                "saving_margin": None if len(trial.ratios) < 2 else timing.over_plain.margin,
                "saving_over_shuffled": timing.over_shuffled,
                "p_value": timing.p_value,
            },
            "timer": self.timer,
            "trade": self.trade,
            "algorithms": {name: row for name, row in rows.items() if not trial.rules[name].is_second_entry},
            "receiver": self.receiver.as_json() if self.receiver else None,
            "notes": [*self.notes, *self._on_receiver(), sentences.on_windows(trial), sentences.on_cost(trial)],
        }

    def __repr__(self) -> str:
        method = f"{sentences.on_windows(self.trial)} {sentences.on_cost(self.trial)}"
        receiver = " ".join(self._on_receiver())
        return "\n".join(filter(None, (self.without_prediction, self.verdict, self.trade, method, receiver)))
