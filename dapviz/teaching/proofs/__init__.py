"""Why each bound holds: its argument as a chain of links, each worked out on a scenario."""

from collections.abc import Callable

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.proofs import adaptive, any_prediction, greedy, prudent, robust
from dapviz.teaching.proofs.links import Columns, Proof

WITHOUT_LAMBDA = ("greedy", "prudent")
KINDS = {"consistency": "In terms of the error η", "robustness": "With any prediction"}
PROVERS: dict[str, dict[str, Callable[[running.Run, Columns], Proof]]] = {
    "greedy": {"robustness": greedy.prove},
    "budget": {"robustness": any_prediction.prove_budget},
    "adaptive": {"consistency": adaptive.prove, "robustness": any_prediction.prove_adaptive},
    "robust": {"robustness": robust.prove},
    "prudent": {"robustness": prudent.prove},
}


def prove(name: str, scenario: Scenario, kind: str | None = None) -> Proof:
    """The algorithm's proof of that kind, or else its first.

    The proofs are about the greedy fallback and the paper's ε, whatever the scenario says.
    """
    run = running.run(BUILT_IN[name], scenario.changed(fallback="greedy", threshold=None))
    return PROVERS[name][kind or next(iter(PROVERS[name]))](run, run.columns())
