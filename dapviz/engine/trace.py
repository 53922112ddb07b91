"""Converting a kernel's tape to the columns of a trace."""

import numpy as np

from dapviz.core.rows import Records
from dapviz.core.scenario import Scenario
from dapviz.engine.description import COMMON_EVENTS, Algorithm, Event
from dapviz.engine.stepping import COMMON_COLUMNS, COST, OVERRIDE


def events_of(algorithm: Algorithm) -> dict[int, Event]:
    """Return the common events and the algorithm's own, by code."""
    return COMMON_EVENTS | algorithm.events


def columns(algorithm: Algorithm, scenario: Scenario, tape: Records) -> dict[str, np.ndarray]:
    """Return the trace of a recorded run as one array per column, given `tape`, the kernel's state at each step.

    A kernel counts cost in units of 1/d, so costs are divided by d to convert them to acks. The column `cost` is the
    running total of the acks sent and all waiting so far.
    """
    d = scenario.parameters.d
    kinds_by_column = COMMON_COLUMNS | algorithm.columns
    has_random_threshold = algorithm.random_draw(scenario.parameters) == "z"
    if has_random_threshold:
        kinds_by_column["z"] = COST
    table = {"step": np.arange(len(tape)), "arrivals": scenario.arrivals}
    for name, kind in kinds_by_column.items():
        with np.errstate(over="ignore"):  # A budget that is too large for a float is shown as infinite.
            table[name] = tape[name] / d if kind == COST else tape[name].copy()
    table["ack"] = table["ack"].astype(bool)
    if tape["overridden"].any():
        table["overridden"] = tape["overridden"].astype(bool)
    # `paid` includes the delay of a batch only once that batch is acked.
    unpaid_delay = np.where(table["ack"], 0.0, tape["delay"])
    table["cost"] = (tape["paid"] + unpaid_delay) / d
    return table


def reasons(table: dict[str, np.ndarray]) -> np.ndarray:
    """Return the code of the event that decided each step, which is `OVERRIDE` where the user changed the decision."""
    return np.where(table.get("overridden", False), OVERRIDE, table["event"])
