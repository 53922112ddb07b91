"""From a kernel's tape to columns that people read."""

import numpy as np

from dapviz.core.rows import Records
from dapviz.core.scenario import Scenario
from dapviz.engine.description import COMMON_EVENTS, Algorithm, Event
from dapviz.engine.stepping import COMMON_COLUMNS, COST, OVERRIDE, fields


def events_of(algorithm: Algorithm) -> dict[int, Event]:
    return COMMON_EVENTS | algorithm.events


def columns(algorithm: Algorithm, scenario: Scenario, tape: Records) -> dict[str, np.ndarray]:
    """Costs are in acks, and `cost` is the running total: acks sent, and all waiting so far."""
    d = scenario.parameters.d
    drawn = fields(costs="z") if algorithm.random_draw(scenario.parameters) == "z" else {}
    table = {"step": np.arange(len(tape)), "arrivals": scenario.arrivals}
    for name, kind in (COMMON_COLUMNS | algorithm.columns | drawn).items():
        with np.errstate(over="ignore"):  # a budget beyond a float's range is shown as infinite
            table[name] = tape[name] / d if kind == COST else tape[name].copy()
    table["ack"] = table["ack"].astype(bool)
    if tape["overridden"].any():
        table["overridden"] = tape["overridden"].astype(bool)
    table["cost"] = (tape["paid"] + np.where(table["ack"], 0.0, tape["delay"])) / d
    return table


def reasons(table: dict[str, np.ndarray]) -> np.ndarray:
    """The event behind what each step really did."""
    return np.where(table.get("overridden", False), OVERRIDE, table["event"])
