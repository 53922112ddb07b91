"""Synthetic records of traffic as CSV text, with which users can try a backtest without a file of their own."""

import numpy as np
import pandas as pd

DEMO_ACK_COST = "50ms"
DEMO_SECONDS = 120


def weeks() -> str:
    """Return a CSV of hourly request counts for three weeks, with a peak at 14:00 and quieter weekends."""
    hours = pd.date_range("2025-03-03", periods=21 * 24, freq="h")
    daily_profile = 10 + 200 * np.exp(-((hours.hour - 14) ** 2) / 30)
    weekend_factor = np.where(hours.day_of_week < 5, 1, 0.4)
    requests = np.random.default_rng(0).poisson(daily_profile * weekend_factor)
    return pd.DataFrame({"time": hours, "requests": requests}).to_csv(index=False)


def _request_log(seconds: np.ndarray) -> str:
    """Return a CSV with a timestamp for each request, given in seconds after the start and rounded to 0.1 ms."""
    microseconds = np.rint(np.sort(seconds) * 10_000) * 100
    times = pd.Timestamp("2025-03-03 09:00") + pd.to_timedelta(microseconds, unit="us")
    return pd.DataFrame({"time": times}).to_csv(index=False)


def sensors() -> str:
    """Return a CSV of request times from 80 sensors, which each report every 2 seconds with up to 1 ms of jitter."""
    random = np.random.default_rng(0)
    sensor_count, period_seconds = 80, 2
    phases = random.uniform(0, period_seconds, sensor_count)
    scheduled = (np.arange(0, DEMO_SECONDS, period_seconds)[:, None] + phases).ravel()
    return _request_log(scheduled + random.uniform(0, 0.001, len(scheduled)))


def visitors() -> str:
    """Return a CSV of request times with the same mean rate as `sensors`, but at random times."""
    return _request_log(np.random.default_rng(0).uniform(0, DEMO_SECONDS, 40 * DEMO_SECONDS))
