import json
import math
import tracemalloc
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz import backtest, cli
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.scenario import Parameters
from dapviz.engine import running
from dapviz.lab.backtest import significance, units, waits, windows
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.intervals import t_quantile
from dapviz.refusal import Refusal
from tests import records

PATTERN = dapviz.sample("bursts", 50)
FEW = ["blind", "prudent"]


def seeded(seed=0):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("method", windows.METHODS)
def test_each_window_is_what_opening_it_shows_and_never_sees_the_future(method):
    counts = dapviz.sample("bursts", 420)
    found = backtest(counts, d=20, window=50, predict=method).trial
    assert found.ratios.index.tolist() == list(range(50, 400, 50))
    for name, ratios in found.ratios.items():
        opened = [running.run(found.rules[name].algorithm, found.scenario(start, name)) for start in ratios.index]
        assert ratios.tolist() == pytest.approx([run.ratio for run in opened])
    other = backtest(np.concatenate([counts[:200], 5 + counts[200:]]), d=20, window=50, predict=method).trial
    assert other.ratios.loc[:150].equals(found.ratios.loc[:150])
    assert other.scenario(200, "timer").parameters == found.scenario(200, "timer").parameters
    assert np.array_equal(other.scenario(200, "blind").prediction, found.scenario(200, "blind").prediction)


def test_a_rule_that_beats_greedy_on_noise_owes_nothing_to_the_prediction():
    found = backtest(seeded().poisson(0.025, 240_000), d=50, algorithms=FEW)
    assert found.ranking["saving"]["prudent"] > 0.1 and not found.helps and "helps" not in found.verdict
    assert found.recommended == "prudent, no prediction"
    count, timeout = found.timer["count"], found.timer["timeout"]
    assert f"acks at {count:g} requests or after {timeout} steps" in found.without_prediction
    assert found.trial.service["timer"].longest_wait == timeout and f"down to {timeout} steps" in found.trade


@pytest.mark.parametrize("make", [*records.INDEPENDENT.values(), *records.UNSCHEDULED.values()])
def test_traffic_without_a_schedule_is_not_helped(make):
    for seed, method in enumerate(windows.METHODS):
        assert not backtest(make(seeded(seed), 2400), d=50, predict=method, algorithms=FEW).helps


def test_a_schedule_is_found_though_a_twelfth_of_the_record_is_out_of_step_with_it():
    counts = records.scheduled(137)(seeded(), 12_000)
    found = backtest(counts, d=500, algorithms=FEW)
    assert found.verdict.startswith("A prediction helps: over") and found.trial.windows.length % 137 == 0
    assert found.recommended == "prudent" and not backtest(counts, d=500, window=1000, algorithms=FEW).helps
    assert windows.suggested_window(Traffic.from_counts(records.scheduled(100)(seeded(), 12_000))) == 1000
    assert [windows.suggested_window(Traffic.from_counts(np.ones(n), 3600)) for n in (60, 500, 2000)] == [5, 24, 168]


def test_a_noisy_schedule_gets_a_second_try_with_the_mean_unless_a_way_to_predict_was_chosen():
    def tried(seed, **how):
        return backtest(records.scheduled(100, jitter=1)(seeded(seed), 6000), window=200, algorithms=FEW, **how)

    seed = next(seed for seed in range(20) if not tried(seed, predict="previous").helps)
    found = tried(seed)
    assert found.helps and "the mean of all before it" in repr(found) and "was tried" in found.notes[-1]


def test_each_way_of_saying_no_is_told_apart():
    assert "too early to say" in backtest(np.tile(PATTERN, 3), window=50).verdict
    # Each burst is worth an ack of its own, which a timer gives it.
    lone_bursts = backtest(records.scheduled(100, jitter=1)(seeded(), 6000), d=50, algorithms=FEW)
    assert lone_bursts.verdict.startswith("A prediction does not help") and "does say something" in lone_bursts.verdict
    assert "best rule is a timer" in lone_bursts.without_prediction and lone_bursts.trade is None
    # A steady level that changes slowly: the window before tells how busy it is, and no more.
    level = backtest(np.repeat(np.geomspace(1, 30, 60), 200), d=100, window=200, algorithms=["blind"])
    assert level.timing.over_plain.is_clear and not level.helps and "how busy" in level.verdict
    assert "longer windows" in repr(backtest(np.tile(PATTERN, 9), d=1000, window=50, algorithms=FEW))


@pytest.mark.parametrize(
    ("step", "window", "caveat"),
    [("5min", 12, "Windows of 1 h are too short to see a daily rhythm."), ("5min", 288, None), (None, 12, None)],
)
def test_a_verdict_says_when_its_windows_cannot_see_a_daily_rhythm(step, window, caveat):
    counts = seeded().poisson(np.tile(np.repeat([0.2, 3], 144), 5))  # quiet nights and busy days
    verdict = backtest(counts, step=step, d=20, window=window, predict="previous", algorithms=FEW).verdict
    assert verdict.endswith(caveat) if caveat else "daily" not in verdict


def test_a_prediction_that_only_suits_the_edges_of_short_windows_does_not_beat_its_shuffles():
    """The mean of earlier windows hardly changes, so its luck would count again in every window."""
    counts = seeded().poisson(1, 12 * 100).astype(float)
    counts[11] = 1e9  # for ever after, blind acks at the window's last step, where the closing ack is due anyway
    cut = windows.choose_windows(Traffic.from_counts(counts), 12, None, "mean", may_sample=False)
    assert significance.shuffle_p_value(significance.shuffled_ratios(BUILT_IN["blind"], cut, Parameters(1000))) > 0.05


def test_the_chance_is_never_understated_and_ties_are_no_evidence():
    chances = np.array([significance.shuffle_p_value(seeded(seed).integers(4, size=(12, 6))) for seed in range(500)])
    assert (chances <= 0.05).mean() <= 0.05 and (chances <= 0.3).mean() <= 0.3
    assert significance.shuffle_p_value(np.ones((50, 20))) == pytest.approx(1)
    assert significance.shuffle_p_value(np.tile(np.arange(20.0), (3, 1))) < 0.05 / 7


def test_t_matches_the_printed_tables():
    found = [t_quantile(*given) for given in ((0.025, 1), (0.025, 2), (0.005, 10), (0.05, 30), (0.025, 10**6))]
    assert found == pytest.approx([12.706, 4.303, 3.169, 1.697, 1.960], abs=1e-3)


def test_waits_are_those_of_each_request():
    arrivals = seeded().poisson(0.7, 900).astype(float)
    acks = dapviz.run("greedy", arrivals, d=40).ack_steps
    each = sorted(min(acks[acks >= step]) - step for step, count in enumerate(arrivals) for _ in range(int(count)))
    expected = len(acks) / 900, np.mean(each), each[math.ceil(0.99 * len(each)) - 1], each[-1]
    assert waits.service_of_run(arrivals, acks) == pytest.approx(expected)


def test_a_long_record_is_tested_in_short_windows_in_little_memory():
    times = np.sort(seeded().uniform(0, 3 * 86_400, 200_000))
    backtest(PATTERN, window=10)  # so that compiling is not measured
    tracemalloc.start()
    found = backtest(times, kind="events", ack_cost="50ms", algorithms=["blind"], count=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    cut, report = found.trial.windows, json.loads(json.dumps(found.as_dict(), allow_nan=False))
    assert peak < 40e6 and (found.d, found.step_seconds, cut.period * 0.002) == (25, 0.002, 86_400)
    assert cut.starts[0] * 0.002 < 1.1 * 86_400 and cut.starts[-1] * 0.002 > 2.9 * 86_400
    assert report["algorithms"]["timer"]["acks_per_second"] == pytest.approx(200_000 / 3 / 86_400, rel=0.02)
    assert report["algorithms"]["greedy"]["p99_wait_seconds"] == 0.05


@pytest.mark.parametrize("method", windows.METHODS)
def test_short_windows_are_predicted_from_whole_periods_before(method):
    counts = seeded().poisson(0.01, 250_000).astype(float)
    cut = windows.choose_windows(Traffic.from_counts(counts, 0.01), 5000, 60_000, method, may_sample=True)
    for start, arrivals, prediction in cut:
        earlier = [counts[at : at + 5000] for at in range(start - 60_000, -1, -60_000)]
        assert np.array_equal(arrivals, counts[start : start + 5000])
        assert np.allclose(prediction, earlier[0] if method == "previous" else np.mean(earlier, axis=0))


def test_rare_bursts_are_sampled_as_often_as_they_hold_requests():
    counts = np.zeros(10**7)
    counts[::2500], counts[5_000_001:5_000_101] = 1, 40
    cut = windows.choose_windows(Traffic.from_counts(counts), None, None, "previous", may_sample=True)
    held = np.array([cut.arrivals(start).sum() for start in cut.starts]) * cut.weights
    assert cut.is_sample and held.max() / held.sum() == pytest.approx(0.5, abs=0.02)


def test_a_schedule_that_the_calendar_does_not_share_sets_its_own_period():
    for period, is_own in ((500, False), (350, True)):
        traffic = Traffic.from_counts(records.scheduled(period)(seeded(), 400_000), 0.002)
        cut = windows.choose_windows(traffic, None, None, "previous", may_sample=True)
        assert cut.period % period == 0 and (cut.period != 30_000) == is_own


def test_the_step_resolves_the_cost_and_in_dense_traffic_the_batch_too():
    def step_at(rate):
        times = pd.Timestamp("2025-03-03") + pd.to_timedelta(seeded().uniform(0, 2000 / rate, 2000), unit="s")
        return backtest(times, ack_cost=timedelta(milliseconds=50), window=500, algorithms=["blind"]).step_seconds

    assert (step_at(30), step_at(10_000)) == (0.002, 0.0001)  # a batch of the second lasts 3 ms


def test_a_file_counts_with_a_clock_and_its_times_agree(tmp_path):
    milliseconds = np.flatnonzero(np.r_[1, seeded().random(6000) < 0.05])
    (path := tmp_path / "log.csv").write_text("time\n" + "\n".join(f"{each / 1000:.3f}" for each in milliseconds))
    same = {"ack_cost": "50ms", "algorithms": FEW}
    of_file = backtest(path, step="2ms", **same)
    assert of_file.ranking.equals(backtest(dapviz.read(path, step="2ms"), **same).ranking)
    assert of_file.ranking.equals(backtest(milliseconds / 1000, kind="events", step=0.002, **same).ranking)
    assert (of_file.d, of_file.timer["timeout_seconds"]) == (25, pytest.approx(of_file.timer["timeout"] * 0.002))


@pytest.mark.parametrize(
    ("record", "options", "cause"),
    [
        (PATTERN, {"window": 50}, "two whole windows"),
        (np.pad(PATTERN, (0, 100)), {"window": 50}, "no requests after"),
        (np.zeros(100), {}, "no requests after"),
        (PATTERN, {"ack_cost": "50ms"}, "no clock"),
        (PATTERN, {"ack_cost": "soon", "step": "1ms"}, "must be a time"),
        (PATTERN, {"ack_cost": "1,250ms", "step": "1ms"}, "1250.*1.25|1.25.*1250"),
        (np.arange(60), {"ack_cost": "1000d", "kind": "events"}, "one ack is enough for the whole record"),
        (PATTERN, {"ack_cost": "50ms", "d": 5}, "given twice"),
        (PATTERN, {"ack_cost": "50ms", "step": "50ms"}, "too coarse.*steps of 2.5 ms or less.*1s or more"),
        (np.full(500, 900), {"ack_cost": "1min", "step": "1s"}, "too coarse.*nearly every step"),
        (np.arange(0, 900, 7), {"ack_cost": "50ms", "kind": "events"}, "too coarse.*steps of 1 s,"),
        ([0.1, math.nan], {"ack_cost": "50ms", "kind": "events"}, "missing"),
        (PATTERN, {"step": "1s", "period": "5s", "window": 10}, "predict itself"),
        (PATTERN, {"step": "2s", "period": "5s"}, "whole number of steps"),
        (PATTERN, {"column": "B"}, "how to read a file"),
        (PATTERN, {"lambda": 1}, "unknown option"),
        (PATTERN, {"algorithms": "greedy"}, "uses a prediction"),
    ],
)
def test_what_cannot_be_tested_is_named(record, options, cause):
    with pytest.raises(Refusal, match=cause):
        backtest(record, **options)


def test_a_cost_may_have_a_decimal_comma():
    assert backtest(np.tile(PATTERN, 4), ack_cost="2,5s", step="100ms", algorithms=FEW).d == 25


def test_the_library_raises_a_plugins_error_and_the_command_reports_it_after_the_verdicts(
    tmp_path, capsys, own_registry
):
    (record := tmp_path / "counts.txt").write_text("4 0 0 0 1 0 " * 40)
    (plugin := tmp_path / "mine.py").write_text("class mine:\n    def step(self, now): return 1 / (now.t - 3) > 0")
    assert cli.main(["backtest", str(record), "--d", "5"]) == 0
    without_plugin = capsys.readouterr().out
    assert cli.main(["backtest", str(record), "--d", "5", "--plugin", str(plugin)]) == 1
    out, err = capsys.readouterr()
    assert out == without_plugin and err.count("mine is left out") == err.count("ZeroDivisionError") == 1
    with pytest.raises(Refusal, match="ZeroDivisionError"):
        backtest(record, d=5)


def test_d_is_told_in_the_units_of_the_record():
    assert units.explain_d(25, Traffic.from_counts(np.ones(3), 0.002)).endswith("one request waiting 50 ms.")
    assert units.explain_d(20, Traffic.from_counts(np.full(3, 10))).endswith(
        "20 steps, or a typical step's 10 requests waiting 2 steps."
    )
