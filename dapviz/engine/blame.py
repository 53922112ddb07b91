"""Attributing a run's excess cost over OPT to its steps, and to the rules that decided those steps."""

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
from dapviz.wording import format_cost, format_count


@dataclass(frozen=True, eq=False)
class Blame:
    """How much each decision of a solution lost compared with OPT."""

    solution: Solution
    losses: Losses
    by_rule: dict[str, float]  # the total loss of each rule that lost anything, in descending order
    structure: Structure | None = None

    @property
    def total(self) -> float:
        return float(self.losses.lost.sum())

    @property
    def costliest(self) -> int | None:
        """The step that lost the most, or the first of several such steps. None if the acks are optimal."""
        lost = self.losses.lost
        return int(np.argmax(lost >= lost.max() - TOLERANCE)) if lost.any() else None

    def sentence(self) -> str:
        """Return a caption that says how much the acks lost compared with OPT, and at which step.

        A real receiver's acks, from a packet capture, are drawn rounded to whole steps. The caption then says so, and
        first gives the loss by the packets' exact times if those are known.
        """
        run = self.solution
        if not isinstance(run, Run) or not run.algorithm.is_rounded:
            return self._describe_decisions()
        # A wait that is shorter than a step is not in the picture, so the picture must not call the acks optimal.
        description = "No decision lost anything." if self.costliest is None else self._describe_decisions()
        uncapitalized = description[0].lower() + description[1:]
        about_rounded_acks = f"With its acks rounded to whole steps, as drawn, {uncapitalized}"
        if not run.measured:
            return about_rounded_acks
        exact_loss = max(0.0, run.costs.cost - run.costs.opt)
        return f"By the packets' own times it lost {format_cost(exact_loss)}. {about_rounded_acks}"

    def _describe_decisions(self) -> str:
        """Return text that names the main cause of the loss and the costliest step, or says that nothing was lost."""
        step, ties = self.costliest, int(self.losses.tied.sum())
        if step is None:
            optimal = "No decision lost anything, so these acks are optimal."
            equal = f"At {format_count(ties, 'step')} (marked =) the other choice would have been just as good."
            return f"{optimal} {equal}" if ties else optimal
        is_ack = step in self.solution.ack_steps
        mistake = f"acking too early at step {step:,}" if is_ack else f"waiting too long at step {step:,}"
        if np.count_nonzero(self.losses.lost) == 1:
            return f"{main_cause(self.by_rule)} The only mistake was {mistake}."
        lost = _format_loss(self.losses.lost[step])
        return f"{main_cause(self.by_rule)} The costliest mistake was {mistake}, which lost {lost}."


def main_cause(by_rule: dict[str, float]) -> str:
    """Return a sentence that names the rule that lost the most. `by_rule` must be in descending order of loss."""
    total = sum(by_rule.values())
    rule, lost = next(iter(by_rule.items()))
    summary = f"The loss against OPT is {_format_loss(total)}"
    if lost / total <= 0.5:
        return f"{summary}, and the largest part ({lost / total:.0%}) comes from {rule}."
    return f"{summary}, and {'all' if len(by_rule) == 1 else 'most'} of it comes from {rule}."


def _format_loss(loss: float) -> str:
    """Format a loss in acks, with one significant digit if two decimals would show it as zero."""
    return format_cost(loss) if loss >= 0.005 else f"{loss:.1g}"


def _largest_first(by_rule: dict[str, float]) -> dict[str, float]:
    """Return the rules with a positive loss, in descending order of loss."""
    losing_rules = [rule for rule, lost in by_rule.items() if lost > 0]
    return {rule: by_rule[rule] for rule in sorted(losing_rules, key=lambda rule: -by_rule[rule])}


def of_acks(solution: Solution, scenario: Scenario) -> Blame:
    """Return the losses of acks that follow no algorithm, split into acking too early and waiting too long."""
    step_losses = losses(scenario.arrivals, solution, scenario.parameters.d)
    is_ack = np.isin(np.arange(len(step_losses.lost)), solution.ack_steps)
    by_rule = {
        "acking too early": float(step_losses.lost[is_ack].sum()),
        "waiting too long": float(step_losses.lost[~is_ack].sum()),
    }
    return Blame(solution, step_losses, _largest_first(by_rule))


def of_run(run: Run, columns: dict[str, np.ndarray] | None = None) -> Blame:
    """Return how much each step of the run lost compared with OPT, and the total for each of the algorithm's rules.

    A rule is a reason for a decision, such as "the planned ack". Pass the run's trace as `columns` if it has been
    recorded already.
    """
    algorithm, parameters = run.algorithm, run.scenario.parameters
    columns = columns or run.columns()
    step_losses = losses(run.scenario.arrivals, run, parameters.d)
    event_codes = trace.reasons(columns)  # the reason for each step's decision
    by_rule: dict[str, float] = defaultdict(float)
    for code, event in trace.events_of(algorithm.as_traced(columns)).items():
        by_rule[event.rule] += float(step_losses.lost[event_codes == code].sum())
    # The algorithm's phases, if it has any, are drawn beside the losses.
    structure = algorithm.structure(columns, parameters) if algorithm.structure else None
    return Blame(run, step_losses, _largest_first(by_rule), structure)


def mean_by_rule(runs: Iterable[Run]) -> dict[str, float]:
    """Return the mean loss per run, compared with OPT, of each rule (reason for a decision), largest first."""
    per_run = [of_run(run).by_rule for run in runs]
    rules = dict.fromkeys(rule for by_rule in per_run for rule in by_rule)
    means = {rule: sum(by_rule.get(rule, 0.0) for by_rule in per_run) / len(per_run) for rule in rules}
    return _largest_first(means)
