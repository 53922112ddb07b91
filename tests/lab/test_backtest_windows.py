"""Every window ends with a forced ack. No verdict may rest on that ack, and a real gain must still be found."""

import numpy as np
import pytest

import dapviz
from dapviz import backtest
from tests import records

FEW = ["blind", "prudent"]
WITHHELD = "It is too early to say"


def steady(gap, steps):
    """One request every `gap` steps, as from a simulated sender. A timer is nearly optimal on it."""
    return np.bincount(np.arange(0, steps, gap).astype(int), minlength=steps)


def access_log(requests, days):
    """Request times in whole seconds."""
    return np.sort(np.random.default_rng(0).integers(days * 86_400, size=requests))


def timer_excess(result, counts):
    """How much more than OPT the tuned timer costs on the uncut record. No prediction can save more than that."""
    return (
        dapviz.run("timer", counts, d=result.d, count=result.timer["count"], timeout=result.timer["timeout"]).ratio - 1
    )


def test_default_windows_are_lengthened_until_they_hold_several_batches():
    counts = steady(4.625, 888)
    twelfths = backtest(counts, d=100, window=74, algorithms=FEW)
    assert twelfths.timing.is_significant and twelfths.timing.over_plain.share > timer_excess(twelfths, counts)
    assert not twelfths.helps and twelfths.verdict.startswith(f"{WITHHELD}: OPT sends only 2 acks")

    default = backtest(counts, d=100, algorithms=FEW)
    assert default.trial.windows.length == 148 and not default.helps
    assert default.without_prediction.startswith("With no prediction, the best rule is")


def test_a_real_gain_is_found_in_lengthened_windows():
    day = 288
    counts = records.scheduled(day)(np.random.default_rng(0), 40 * day)
    result = backtest(counts, d=3000, step="5min", algorithms=FEW)
    assert result.trial.windows.length == 2 * day and result.verdict.startswith("A prediction helps")
    assert 0.05 < result.timing.over_plain.share < timer_excess(result, counts)


@pytest.mark.parametrize(("counts", "d", "window"), [(steady(5, 2280), 100, 190), ([4, 0, 0, 0, 1, 0] * 20, 5, 12)])
def test_a_saving_that_the_ends_of_longer_windows_explain_gets_no_verdict(counts, d, window):
    result = backtest(counts, d=d, window=window, algorithms=FEW)
    assert result.timing.is_significant and result.timing.over_plain.share > 2 * timer_excess(result, counts)
    assert not result.helps and result.verdict.startswith(WITHHELD) and "end of each window" in result.verdict


@pytest.mark.parametrize(("requests", "days"), [(300, 4), (300, 30), (3000, 1)])
def test_no_rule_is_recommended_in_words_if_a_batch_would_outlast_the_windows(requests, days):
    result = backtest(access_log(requests, days), kind="events", ack_cost="1000d", algorithms=FEW)
    assert result.without_prediction.startswith("No rule can be named") and result.verdict.startswith(WITHHELD)
    assert not result.helps and result.trade is None and "greedy" not in repr(result)


def test_the_same_log_gets_its_answers_at_a_cost_that_it_can_test():
    result = backtest(access_log(3000, 1), kind="events", ack_cost="5min", algorithms=FEW)
    assert result.without_prediction.startswith("With no prediction") and not result.verdict.startswith(WITHHELD)


def test_long_windows_with_few_requests_are_not_called_too_short():
    result = backtest(steady(500, 6000), d=20, algorithms=FEW)
    assert result.trial.batches == 1 and "a timer that acks every request at once" in result.without_prediction


def test_one_ack_for_each_step_is_not_called_one_for_each_request():
    said = backtest(np.full(240, 50), d=5, algorithms=FEW).without_prediction
    assert "acks in every step that has requests" in said and "every request" not in said
