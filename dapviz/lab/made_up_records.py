"""Synthetic records of traffic, as the text of a CSV file, for trying a backtest without a file of one's own."""

import numpy as np
import pandas as pd

DEMO_ACK_COST, DEMO_SECONDS = "50ms", 120


def weeks() -> str:
    """A CSV of hourly requests, busy by day and quieter at weekends."""
    hours = pd.date_range("2025-03-03", periods=21 * 24, freq="h")
    usual = (10 + 200 * np.exp(-((hours.hour - 14) ** 2) / 30)) * np.where(hours.day_of_week < 5, 1, 0.4)
    return pd.DataFrame({"time": hours, "requests": np.random.default_rng(0).poisson(usual)}).to_csv(index=False)


def _log_of(seconds: np.ndarray) -> str:
    times = pd.Timestamp("2025-03-03 09:00") + pd.to_timedelta(np.rint(np.sort(seconds) * 10_000) * 100, unit="us")
    return pd.DataFrame({"time": times}).to_csv(index=False)


def sensors() -> str:
    """A CSV of request times: 80 sensors, each reporting at a moment of its own in every 2 seconds, to within 1 ms."""
    random = np.random.default_rng(0)
    due = (np.arange(0, DEMO_SECONDS, 2)[:, None] + random.uniform(0, 2, 80)).ravel()
    return _log_of(due + random.uniform(0, 0.001, len(due)))


def visitors() -> str:
    """As many requests as the sensors send, at random times."""
    return _log_of(np.random.default_rng(0).uniform(0, DEMO_SECONDS, 40 * DEMO_SECONDS))
