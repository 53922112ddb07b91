"""The rules' service metrics as a table of formatted text."""

from collections.abc import Mapping

import pandas as pd

from dapviz.lab.backtest import units
from dapviz.lab.backtest.waits import Service


def service_table(service_by_rule: Mapping[str, Service], step_seconds: float | None) -> pd.DataFrame:
    """Format each rule's ack rate and waits as a row of text, in real time if the record has a clock."""
    highest_rate = max(service.ack_rate for service in service_by_rule.values())
    unit, steps_per_unit = units.unit_for_rate(highest_rate, step_seconds)
    rows = {}
    for name, (ack_rate, *waits) in service_by_rule.items():
        rounded_rate = float(f"{ack_rate * steps_per_unit:.3g}")
        rows[name] = [f"{rounded_rate:,.10g}", *(units.format_steps(wait, step_seconds) for wait in waits)]
    columns = [f"acks {unit}", "mean wait", "p99 wait", "longest wait"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)
