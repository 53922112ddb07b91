"""Small instances that were made to show something."""

import numpy as np
import pandas as pd

from dapviz.core.scenario import Scenario


def digits(text: str) -> list[int]:
    """One step for each digit; spaces only group them for the eye."""
    return [int(digit) for digit in text.replace(" ", "")]


# The prediction is right for thirty steps. Then a burst comes early, and one that it promises never comes.
WELCOME = Scenario.of(
    digits("0132100001 0002420000 1000011310 0005310000 0010000100 0002320000"),
    digits("0132100001 0002420000 1000011310 0000000042 4030000443 0002320000"),
    d=20,
)

# For each error measure, a case in which it misleads.
MISLEADING = {
    "eta": Scenario.of(digits("0300000000"), digits("0030000000"), d=20),
    "tau": Scenario.of(digits("19000000001"), digits("11000000001"), d=20),
    "l1": Scenario.of(digits("1000000002"), digits("0000000008"), d=10),
    "gap": Scenario.of([20, 20, 0], [0, 20, 20], d=10),
}


def made_up_weeks() -> str:
    """A CSV of hourly requests, busy by day and quieter at weekends."""
    hours = pd.date_range("2025-03-03", periods=21 * 24, freq="h")
    usual = (10 + 200 * np.exp(-((hours.hour - 14) ** 2) / 30)) * np.where(hours.day_of_week < 5, 1, 0.4)
    return pd.DataFrame({"time": hours, "requests": np.random.default_rng(0).poisson(usual)}).to_csv(index=False)


DEMO_ACK_COST, DEMO_SECONDS = "50ms", 120


def _log_of(seconds: np.ndarray) -> str:
    times = pd.Timestamp("2025-03-03 09:00") + pd.to_timedelta(np.rint(np.sort(seconds) * 10_000) * 100, unit="us")
    return pd.DataFrame({"time": times}).to_csv(index=False)


def made_up_sensors() -> str:
    """A CSV of request times: 80 sensors, each reporting at a moment of its own in every 2 seconds, to within 1 ms."""
    random = np.random.default_rng(0)
    due = (np.arange(0, DEMO_SECONDS, 2)[:, None] + random.uniform(0, 2, 80)).ravel()
    return _log_of(due + random.uniform(0, 0.001, len(due)))


def made_up_visitors() -> str:
    """As many requests as the sensors send, at random times."""
    return _log_of(np.random.default_rng(0).uniform(0, DEMO_SECONDS, 40 * DEMO_SECONDS))
