"""Running an algorithm on a scenario, and the result."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import Solution, priced, ratio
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

Overrides = tuple[tuple[int, bool], ...]  # a step, and whether to ack there; the last word on a step counts


def new_tape(algorithm: Algorithm, recorded_steps: int = 0) -> Records:
    """A row for each step that is to be recorded, then one for the state."""
    tape = np.zeros(recorded_steps + 1, algorithm.state)
    tape["same_until"] = 1.0
    return tape


def _play(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules, overrides: Overrides, tape: Records
) -> tuple[Flags, dict[str, np.ndarray] | None]:
    """Where acks were sent, and the columns that a plug-in adds to the tape's."""
    acks = np.zeros(len(arrivals), np.int8)
    for step, wanted in overrides:
        if step < len(arrivals) - 1:  # the closing ack cannot be held back
            acks[step] = FORCE_ACK if wanted else FORCE_WAIT
            tape["override"][-1] = acks[0]
    watched = progress.current()
    own_columns = algorithm.kernel(arrivals, prediction, rules, tape, acks, watched.signal)
    watched.check()
    return acks, own_columns


def execute(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules, overrides: Overrides = ()
) -> tuple[Steps, Records]:
    """The acks, and a tape whose one row is the final state."""
    tape = new_tape(algorithm)
    acks, _ = _play(algorithm, arrivals, prediction, rules, overrides, tape)
    return acks.view(np.bool_).nonzero()[0], tape


def headline_cost(algorithm: Algorithm, arrivals: Counts, prediction: Counts, rules: Rules) -> float:
    """Run it for the cost that the papers compare: the fractional one if the algorithm has one."""
    tape = new_tape(algorithm)
    _play(algorithm, arrivals, prediction, rules, (), tape)
    return float(tape["fractional_cost"][-1] if algorithm.has_fractional_cost else tape["paid"][-1] / rules.d)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Solution):
    """An online algorithm's acks on one scenario."""

    algorithm: Algorithm
    scenario: Scenario
    opt: float
    fractional_cost: float | None
    overrides: Overrides = ()  # empty unless one of them changed a decision

    @property
    def ratio(self) -> float:
        return ratio(self.cost, self.opt)

    @property
    def measured(self) -> Measured | None:
        """The times of the real acks that it pictures, unless a what-if has changed them."""
        return None if self.overrides else self.algorithm.measured

    @cached_property
    def costs(self) -> Costs:
        """What it is scored by."""
        return self.measured.costs(self.scenario.parameters.d) if self.measured else Costs.of(self, self.opt)

    @property
    def basis(self) -> str:
        """What `costs` rest on, for a lane that only pictures real acks; empty for any other."""
        if self.measured:
            return "by the packets' own times"
        return "rounded to whole steps" if self.algorithm.is_rounded else ""

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """A row for each step: what the algorithm saw, what it did, and why."""
        from dapviz.engine.trace_frame import as_frame  # a run itself needs no pandas

        return as_frame(self.algorithm, progress.interruptible(self.columns, self.scenario.steps))

    def columns(self) -> dict[str, np.ndarray]:
        """The trace as arrays. It is large, so it is recorded only on demand, by running the kernel again."""
        scenario, rules = self.scenario, rules_for(self.scenario.parameters)
        tape = new_tape(self.algorithm, len(scenario.arrivals))
        _, own_columns = _play(self.algorithm, scenario.arrivals, scenario.prediction, rules, self.overrides, tape)
        return trace.columns(self.algorithm, scenario, tape[:-1]) | (own_columns or {})


def run(algorithm: Algorithm, scenario: Scenario, opt: float | None = None, overrides: Overrides = ()) -> Run:
    arrivals, d = scenario.arrivals, scenario.parameters.d
    acks, tape = execute(algorithm, arrivals, scenario.prediction, rules_for(scenario.parameters), overrides)
    sent = priced(arrivals, acks, d)
    fractional = float(tape["fractional_cost"][-1]) if algorithm.has_fractional_cost else None
    opt = optimum(arrivals, d).cost if opt is None else opt
    changed_by = overrides if tape["changes"][-1] else ()
    return Run(sent.ack_steps, sent.batch_delays, sent.delay_cost, algorithm, scenario, opt, fractional, changed_by)
