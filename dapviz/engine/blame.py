"""Where a run lost to OPT, and by which of its rules."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dapviz.core.cost import TOLERANCE, Solution
from dapviz.core.cost_to_go import Losses, losses
from dapviz.core.scenario import Scenario
from dapviz.engine import trace
from dapviz.engine.description import Structure
from dapviz.engine.running import Run
from dapviz.wording import counted, in_acks


@dataclass(frozen=True, eq=False)
class Blame:
    solution: Solution
    losses: Losses
    by_rule: dict[str, float]  # the largest first
    structure: Structure | None = None

    @property
    def total(self) -> float:
        return float(self.losses.lost.sum())

    @property
    def costliest(self) -> int | None:
        """The first step that lost the most; None if the acks are optimal."""
        lost = self.losses.lost
        return int(np.argmax(lost >= lost.max() - TOLERANCE)) if lost.any() else None

    def sentence(self) -> str:
        run = self.solution
        if not isinstance(run, Run) or not run.algorithm.is_rounded:
            return self._on_decisions()
        # A wait that is shorter than a step is not in the picture, so the picture must not call the acks optimal.
        drawn = "no decision lost anything." if self.costliest is None else self._on_decisions()
        rounded = f"With its acks rounded to whole steps, as drawn, {drawn[0].lower()}{drawn[1:]}"
        if not run.measured:
            return rounded
        return f"By the packets' own times it lost {in_acks(max(0.0, run.costs.cost - run.costs.opt))}. {rounded}"

    def _on_decisions(self) -> str:
        step, ties = self.costliest, int(self.losses.tied.sum())
        if step is None:
            optimal = "No decision lost anything: these acks are optimal."
            equal = f"At {counted(ties, 'step')} (marked =) the other choice would have been just as good."
            return f"{optimal} {equal}" if ties else optimal
        deed = (
            "the ack at step {:,} came too early"
            if step in self.solution.ack_steps
            else "waiting at step {:,} put the ack off too long"
        )
        if np.count_nonzero(self.losses.lost) == 1:
            return f"{main_cause(self.by_rule)} It was one decision: {deed.format(step)}."
        lost = _visible(self.losses.lost[step])
        return f"{main_cause(self.by_rule)} The costliest decision lost {lost}: {deed.format(step)}."


def main_cause(by_rule: dict[str, float]) -> str:
    total, (rule, lost) = sum(by_rule.values()), next(iter(by_rule.items()))
    if lost / total <= 0.5:
        return f"Of the {_visible(total)} lost, the largest part ({lost / total:.0%}) comes from {rule}."
    return f"{'All' if len(by_rule) == 1 else 'Most'} of the {_visible(total)} lost comes from {rule}."


def _visible(loss: float) -> str:
    return in_acks(loss) if loss >= 0.005 else f"{loss:.1g}"


def _largest_first(parts: dict[str, float]) -> dict[str, float]:
    return dict(sorted(((rule, lost) for rule, lost in parts.items() if lost > 0), key=lambda part: -part[1]))


def of_acks(solution: Solution, scenario: Scenario) -> Blame:
    """For acks that someone chose by no rule."""
    found = losses(scenario.arrivals, solution, scenario.parameters.d)
    early = np.isin(np.arange(len(found.lost)), solution.ack_steps)
    parts = {"acking too early": float(found.lost[early].sum()), "waiting too long": float(found.lost[~early].sum())}
    return Blame(solution, found, _largest_first(parts))


def of_run(run: Run, columns: dict[str, np.ndarray] | None = None) -> Blame:
    """`columns` is the run's trace, where it has been recorded already."""
    algorithm, parameters = run.algorithm, run.scenario.parameters
    columns = columns or run.columns()
    found, reasons = losses(run.scenario.arrivals, run, parameters.d), trace.reasons(columns)
    parts: dict[str, float] = defaultdict(float)
    for code, event in trace.events_of(algorithm.as_traced(columns)).items():
        parts[event.rule] += float(found.lost[reasons == code].sum())
    structure = algorithm.structure(columns, parameters) if algorithm.structure else None
    return Blame(run, found, _largest_first(parts), structure)


def mean_by_rule(runs: Iterable[Run]) -> dict[str, float]:
    """What each rule loses in the average run."""
    parts = [of_run(run).by_rule for run in runs]
    rules = dict.fromkeys(rule for part in parts for rule in part)
    return _largest_first({rule: sum(part.get(rule, 0.0) for part in parts) / len(parts) for rule in rules})
