"""Each rule's acks and waits as a table that people read."""

from collections.abc import Mapping

import pandas as pd

from dapviz.lab.backtest import units
from dapviz.lab.backtest.waits import Service


def service_table(service: Mapping[str, Service], step_seconds: float | None) -> pd.DataFrame:
    """In words, and in the record's own units."""
    unit, steps = units.unit_for_rate(max(each.ack_rate for each in service.values()), step_seconds)
    rows = {
        name: [f"{float(f'{rate * steps:.3g}'):,.10g}", *(units.steps_text(wait, step_seconds) for wait in waits)]
        for name, (rate, *waits) in service.items()
    }
    heading = [f"acks {unit}", "mean wait", "p99 wait", "longest wait"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=heading)
