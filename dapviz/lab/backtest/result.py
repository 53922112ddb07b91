"""The result of a backtest: the best rule without a prediction, and whether a prediction helps."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dapviz.lab.backtest import sentences, significance
from dapviz.lab.backtest.service_table import service_table
from dapviz.lab.backtest.significance import PredictionGain
from dapviz.lab.backtest.trial import TIMER, Trial, window_end_penalty
from dapviz.lab.backtest.windows import MIN_WINDOWS
from dapviz.lab.receiver.recorded import Receiver

RECEIVER = "real receiver"  # The name of the receiver's row in the table of rules.
RECEIVER_ROW_NOTE = "The real receiver's row is of the whole capture, by the packets' own times."
MAX_SHARE_FROM_WINDOW_ENDS = 0.5  # A saving does not count if the ends of the windows explain more of it than this.


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The result of `dapviz.backtest`. Printing it shows both answers.

    Attributes
    ----------
    without_prediction : str
        The best rule that uses no prediction, in words.
    helps : bool
        Whether a prediction helps by more than chance, or the ends of the windows, could explain.
    verdict : str
        The same answer in words, with its evidence.
    recommended : str
        The name of the best rule that uses a prediction if `helps` is true, and otherwise of the best that does not.
    trade : str or None
        A sentence about a rule that costs slightly more than `recommended` but has much shorter waits, if there is one.
    ranking : pandas.DataFrame
        A row for each rule, with the best first. docs/backtest.md describes the columns.
    timer : dict or None
        The tuned timer's "count", "timeout" in steps and "timeout_seconds". None if a plug-in replaced the timer.
    d : float
        The cost of an ack, as the number of steps that one request could wait instead.
    step_seconds : float or None
        The duration of a step, or None if the record has no clock.
    notes : tuple of str
        The assumptions that were made about the record.
    """

    trial: Trial
    timing: PredictionGain
    notes: tuple[str, ...] = ()
    has_tried_mean: bool = False  # The mean of earlier periods was tried as a second prediction, and did not help.
    receiver: Receiver | None = None  # The real receiver, if the record is a packet capture with acks.
    # The part of the saving that the ends of the windows explain. It is measured only if both tests are passed.
    saving_from_window_ends: float = 0.0

    @classmethod
    def of(cls, trial: Trial, notes: tuple[str, ...] = (), tries: int = 1) -> "Backtest":
        """Test whether the best rule with a prediction really beats the best rule without, and return the result.

        `trial` holds every rule's ratio to OPT in every window. The tests correct for `tries`, the number of prediction
        methods tried. If the gain is significant, also measure how much of it the ends of the windows explain.
        """
        predicted_rules = trial.ranked(is_predicted=True)
        best_predicted, best_plain = predicted_rules[0], trial.ranked(is_predicted=False)[0]
        gain = significance.measure_gain(
            trial.ratios[best_predicted.name],
            trial.ratios[best_plain.name],
            significance.shuffled_ratios(best_predicted.algorithm, trial.windows, trial.parameters),
            candidates=tries * len(predicted_rules),
        )
        penalty = window_end_penalty(trial) if gain.is_significant else 0.0
        return cls(trial, gain, notes, saving_from_window_ends=penalty)

    @property
    def _reason_for_no_verdict(self) -> str | None:
        """The sentence that says why the windows cannot show whether a prediction helps, or None if they can."""
        if self.trial.has_too_short_windows:
            return sentences.describe_short_windows(self.trial)
        if len(self.trial.ratios) < MIN_WINDOWS:
            return sentences.describe_few_windows(self.trial)
        saving = self.timing.over_plain.share  # The fraction of the cost that is saved by using a prediction.
        # Every window ends with a forced ack, which only a rule with a prediction can plan for.
        if self.timing.is_significant and self.saving_from_window_ends > MAX_SHARE_FROM_WINDOW_ENDS * saving:
            return sentences.describe_window_ends(self.trial, saving, self.saving_from_window_ends)
        return None

    @property
    def helps(self) -> bool:
        return self.timing.is_significant and self._reason_for_no_verdict is None

    @property
    def verdict(self) -> str:
        return self._reason_for_no_verdict or sentences.describe_prediction(
            self.trial, self.timing, self.has_tried_mean
        )

    @property
    def without_prediction(self) -> str:
        if self.trial.has_too_short_windows:
            return sentences.NO_BEST_RULE
        return sentences.describe_best_plain_rule(self.trial)

    @property
    def recommended(self) -> str:
        return self.trial.ranked(is_predicted=self.helps)[0].name

    @property
    def trade(self) -> str | None:
        if self.trial.has_too_short_windows:
            return None
        return sentences.describe_trade(self.trial, self.trial.rules[self.recommended])

    @property
    def ranking(self) -> pd.DataFrame:
        return self.trial.ranking

    def table(self) -> pd.DataFrame:
        """Return each rule's ratio to OPT and formatted service metrics, best first, with any real receiver.

        The service metrics are the ack rate and the waits. If the record is a packet capture, the receiver that sent
        its acks gets a row too.
        """
        ratios, service = self.ranking["ratio"].to_dict(), dict(self.trial.service)
        if self.receiver:
            ratios[RECEIVER], service[RECEIVER] = self.receiver.costs.ratio, self.receiver.service
        table = pd.DataFrame({"ratio": ratios}).join(service_table(service, self.step_seconds))
        # Round, so that ratios that differ only by floating-point error keep their order.
        return table.sort_values("ratio", kind="stable", key=lambda column: column.round(9))

    def _method_sentences(self) -> list[str]:
        return [sentences.describe_windows(self.trial), sentences.describe_cost(self.trial)]

    def _receiver_sentences(self) -> list[str]:
        return [*self.receiver.findings(), *self.receiver.cautions()] if self.receiver else []

    @property
    def d(self) -> float:
        return self.trial.parameters.d

    @property
    def step_seconds(self) -> float | None:
        return self.trial.windows.traffic.step_seconds

    @property
    def timer(self) -> dict[str, float | None] | None:
        """The timer's final settings, or None if a plug-in has replaced the built-in timer."""
        if self.trial.rules[TIMER.name] is not TIMER:
            return None
        count, timeout = self.trial.timer
        seconds = float(f"{timeout * self.step_seconds:.12g}") if self.step_seconds else None  # Drops float noise.
        return {"count": count, "timeout": timeout, "timeout_seconds": seconds}

    def as_dict(self) -> dict[str, Any]:
        """Return all results as plain data, which is what `dapviz backtest --json` prints."""
        trial, gain = self.trial, self.timing
        # The round trip through JSON turns NumPy's numbers into Python's, and NaN into None.
        rows = json.loads(self.ranking.to_json(orient="index", double_precision=12))
        plain_rules = trial.ranked(is_predicted=False)  # The rules that get no prediction, with the best first.
        return {
            "window": trial.windows.length,
            "windows": len(trial.ratios),
            "period": trial.windows.period,
            "step_seconds": self.step_seconds,
            "d": self.d,
            "helps": self.helps,
            "verdict": self.verdict,
            "without_prediction": {
                "best": plain_rules[0].algorithm.name,
                "verdict": self.without_prediction,
                "algorithms": {rule.algorithm.name: rows[rule.name] for rule in plain_rules},
            },
            "with_prediction": {
                "best": trial.ranked(is_predicted=True)[0].name,
                "saving": gain.over_plain.share,
                "saving_margin": None if len(trial.ratios) < 2 else gain.over_plain.margin,
                "saving_over_shuffled": gain.over_shuffled,
                "p_value": gain.p_value,
            },
            "timer": self.timer,
            "trade": self.trade,
            "algorithms": {name: row for name, row in rows.items() if not trial.rules[name].is_prediction_withheld},
            "receiver": self.receiver.as_json() if self.receiver else None,
            "notes": [*self.notes, *self._receiver_sentences(), *self._method_sentences()],
        }

    def __repr__(self) -> str:
        method = " ".join(self._method_sentences())
        receiver = " ".join(self._receiver_sentences())
        return "\n".join(filter(None, (self.without_prediction, self.verdict, self.trade, method, receiver)))
