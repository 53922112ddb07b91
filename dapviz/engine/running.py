"""Running an algorithm on a scenario, and the `Run` that results."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import Solution, price_acks, ratio
from dapviz.core.optimum import optimum
from dapviz.core.rows import Records
from dapviz.core.scenario import Scenario
from dapviz.engine import trace
from dapviz.engine.description import Algorithm
from dapviz.engine.measured import Costs, Measured
from dapviz.engine.rules import Rules, rules_for
from dapviz.engine.stepping import FORCE_ACK, FORCE_WAIT, Flags

if TYPE_CHECKING:
    import pandas as pd

# Forced decisions, as pairs of a step and whether to ack there. If a step appears twice, its last pair counts.
Overrides = tuple[tuple[int, bool], ...]


def new_tape(algorithm: Algorithm, recorded_steps: int = 0) -> Records:
    """Return a blank tape, the array of state records that a kernel works on.

    The tape has one row for each step to record in a trace, and a last row for the current state.
    """
    tape = np.zeros(recorded_steps + 1, algorithm.state)
    tape["same_until"] = 1.0  # So far, no larger random draw in [0, 1) would change the run.
    return tape


def _call_kernel(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules, overrides: Overrides, tape: Records
) -> tuple[Flags, dict[str, np.ndarray] | None]:
    """Run the algorithm's kernel, forcing the decisions in `overrides`. Raise `Stopped` if the user cancels.

    The kernel keeps its state in the last row of `tape`, and records a trace in any earlier rows. Return a 0 or 1 ack
    flag per step, and a plug-in's extra trace columns, if any.
    """
    acks = np.zeros(len(arrivals), np.int8)  # This carries the overrides in, and the kernel's decisions out.
    for step, should_ack in overrides:
        if step < len(arrivals) - 1:  # The closing ack cannot be overridden.
            acks[step] = FORCE_ACK if should_ack else FORCE_WAIT
            # The kernel loads each override from `acks` as it ends the previous step, so step 0's must be set here.
            tape["override"][-1] = acks[0]
    job_progress = progress.current()
    extra_columns = algorithm.kernel(arrivals, prediction, rules, tape, acks, job_progress.signal)
    job_progress.check()
    return acks, extra_columns


def execute(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules, overrides: Overrides = ()
) -> tuple[Steps, Records]:
    """Run the algorithm without a trace. Return the steps of its acks, and its final state as a one-row array."""
    tape = new_tape(algorithm)
    acks, _ = _call_kernel(algorithm, arrivals, prediction, rules, overrides, tape)
    return acks.view(np.bool_).nonzero()[0], tape


def headline_cost(algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules) -> float:
    """Run the algorithm and return the cost that the papers compare: its fractional cost if any, or else its total."""
    tape = new_tape(algorithm)
    _call_kernel(algorithm, arrivals, prediction, rules, (), tape)
    final_state = tape[-1]
    if algorithm.has_fractional_cost:  # pdla's cost before its fractions of acks are rounded to real acks
        return float(final_state["fractional_cost"])
    return float(final_state["paid"] / rules.d)  # converted from units of 1/d to acks


@dataclass(frozen=True, eq=False, repr=False)
class Run(Solution):
    """The result of running an online algorithm on one scenario.

    Attributes
    ----------
    acks : list of int
        The steps at which an ack was sent.
    cost : float
        The total cost in acks, which is `ack_cost + delay_cost`.
    opt : float
        The optimal cost for the same arrivals.
    ratio : float
        `cost / opt`.
    fractional_cost : float or None
        For pdla, the cost of its fractional solution. None for the other algorithms.
    trace : pandas.DataFrame
        One row per step, with what the algorithm saw, what it did and why.
    algorithm, scenario
        The algorithm that was run, and its input and parameters.
    overrides : tuple of (int, bool)
        The forced decisions. It is empty unless at least one of them changed a decision.

    Examples
    --------
    >>> import dapviz
    >>> run = dapviz.run("greedy", [1, 0, 0, 0, 1], d=2)
    >>> run.acks, run.cost, run.opt, run.ratio
    ([2, 4], 3.0, 2.0, 1.5)
    """

    algorithm: Algorithm
    scenario: Scenario
    opt: float
    fractional_cost: float | None
    overrides: Overrides = ()

    @property
    def ratio(self) -> float:
        return ratio(self.cost, self.opt)

    @property
    def measured(self) -> Measured | None:
        """The exact times of a real receiver's acks. None for an algorithm, or if an override changed the acks."""
        return None if self.overrides else self.algorithm.measured

    @cached_property
    def costs(self) -> Costs:
        """The costs for the scoreboard: from a real receiver's exact times if they are known, or else from steps."""
        return self.measured.costs(self.scenario.parameters.d) if self.measured else Costs.of(self, self.opt)

    @property
    def basis(self) -> str:
        """A phrase that says how a real receiver's `costs` were computed. It is empty for an algorithm."""
        if self.measured:
            return "by the packets' own times"
        return "rounded to whole steps" if self.algorithm.is_rounded else ""

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """A table with one row per step: what the algorithm saw, what it did, and why."""
        from dapviz.engine.trace_frame import as_frame  # Imported here, because a run needs no pandas.

        return as_frame(self.algorithm, progress.interruptible(self.columns, self.scenario.steps))

    def columns(self) -> dict[str, np.ndarray]:
        """Return the trace as one array per column. A trace is large, so each call records it by running again."""
        scenario, rules = self.scenario, rules_for(self.scenario.parameters)
        tape = new_tape(self.algorithm, len(scenario.arrivals))  # a row of state per step, and a last working row
        series = scenario.arrivals, scenario.prediction
        _, extra_columns = _call_kernel(self.algorithm, *series, rules, self.overrides, tape)
        return trace.columns(self.algorithm, scenario, tape[:-1]) | (extra_columns or {})


def run(algorithm: Algorithm, scenario: Scenario, opt: float | None = None, overrides: Overrides = ()) -> Run:
    """Run the algorithm on the scenario. Pass the optimal cost as `opt` if it is known, to avoid recomputing it.

    `overrides` forces decisions, as pairs of a step and whether to ack there.
    """
    arrivals, d = scenario.arrivals, scenario.parameters.d
    acks, tape = execute(algorithm, arrivals, scenario.prediction, rules_for(scenario.parameters), overrides)
    final_state = tape[-1]
    solution = price_acks(arrivals, acks, d)
    fractional = float(final_state["fractional_cost"]) if algorithm.has_fractional_cost else None
    opt = optimum(arrivals, d).cost if opt is None else opt
    effective_overrides = overrides if final_state["changes"] else ()  # Drop them if none changed a decision.
    return Run(
        solution.ack_steps,
        solution.batch_delays,
        solution.delay_cost,
        algorithm,
        scenario,
        opt,
        fractional,
        effective_overrides,
    )
