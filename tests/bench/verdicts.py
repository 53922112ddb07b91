"""How often a backtest says that a prediction helps where the truth is known, and what a long log takes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import dapviz
from tests import records
from tests.bench.measuring import table

RECORDS = int(os.environ.get("RECORDS", "50"))  # for each cell and way to predict
METHODS = ("previous", "mean")  # the default says "helps" only where one of these does
STEPS = 12_000
# The window, and the period of a schedule. The default window, a twelfth, is no multiple of its period.
SHAPES = {
    "default windows": (None, 137),
    "3 of 3,000": (3000, 100),
    "7 of 1,500": (1500, 100),
    "59 of 200": (200, 100),
}
SUGGESTED = None


def _helped(make, window, method, ds):
    found = 0
    for seed in range(RECORDS):
        counts = make(np.random.default_rng([seed, window or 0]), STEPS)
        found += dapviz.backtest(counts, d=ds[seed % len(ds)], window=window, predict=method).helps
    return found


def _rows(kinds_for, ds, methods=METHODS):
    for name in kinds_for(100):
        cells = (
            " / ".join(str(_helped(kinds_for(period)[name], window, method, ds)) for method in methods)
            for window, period in SHAPES.values()
        )
        yield name, *cells


def _logs():
    """Forty minutes of request times, which is long enough for short windows."""
    kinds = {name: records.INDEPENDENT[name] for name in ("Poisson, mean 0.025", "Pareto, shape 2")}
    kinds |= {name: records.UNSCHEDULED[name] for name in ("bursts at random times", "a level that wanders")}
    kinds |= {"a schedule of 1 s": records.scheduled(500), "a schedule of 0.7 s": records.scheduled(350)}
    for name, make in kinds.items():
        cost = "1s" if "schedule" in name else "50ms"  # at 50 ms each burst is worth an ack, and a timer is as good
        found = 0
        for seed in range(RECORDS // 5):
            random = np.random.default_rng(seed)
            times = records.times_of(make(random, 1_200_000).astype(int), random)
            found += dapviz.backtest(times, kind="events", ack_cost=cost, predict=METHODS[seed % 2]).helps
        yield name, cost, found


def schedules():
    title = f'records of {RECORDS} with "helps", by default'
    rows = _rows(records.schedules, [SUGGESTED], [None])
    table(f"A schedule, at the suggested d: {title}", ["traffic", *SHAPES], rows)
    lone = _rows(lambda period: {"bursts on a schedule": records.scheduled(period)}, [50], [None])
    table(f"A schedule, at d = 50, where each burst is worth an ack: {title}", ["traffic", *SHAPES], lone)


def report():
    title = f'records of {RECORDS} with "helps", predicted from the window before / from the mean'
    both = [SUGGESTED, 50]
    table(f"Independent counts: {title}", ["counts", *SHAPES], _rows(lambda _: records.INDEPENDENT, both))
    table(f"No schedule: {title}", ["traffic", *SHAPES], _rows(lambda _: records.UNSCHEDULED, both))
    schedules()
    table(f'Logs in short windows: records of {RECORDS // 5} with "helps"', ["traffic", "ack cost", "helps"], _logs())


def long_log():
    """The whole command in a process of its own, reading included. The first run may compile, so the second counts."""
    seconds = np.sort(np.random.default_rng(0).random(10**6)) * 4 * 86_400
    times = pd.Timestamp("2025-03-03") + pd.to_timedelta(np.rint(seconds * 1000), unit="ms")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        pd.DataFrame({"time": times}).to_csv(path, index=False)
        command = [sys.executable, "-m", "dapviz", "backtest", str(path), "--ack-cost", "50ms", "--json"]
        for _ in range(2):
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            assert status == 0
    row = f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss / 1000:.0f}"
    table("A million requests over four days, at 50 ms an ack", ["CPU seconds", "peak MB"], [row])
