"""Why each bound holds: its argument as a chain of links, each worked out on a scenario."""

from collections.abc import Callable

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.proofs import adaptive, greedy, prudent, robust
from dapviz.teaching.proofs.links import Columns, Proof

WITHOUT_LAMBDA = ("greedy", "prudent")
PROVERS: dict[str, Callable[[running.Run, Columns], Proof]] = {
    "greedy": greedy.prove,
    "adaptive": adaptive.prove,
    "robust": robust.prove,
    "prudent": prudent.prove,
}


def prove(name: str, scenario: Scenario) -> Proof:
    """The proofs are about the greedy fallback and the paper's ε, whatever the scenario says."""
    run = running.run(BUILT_IN[name], scenario.changed(fallback="greedy", threshold=None))
    return PROVERS[name](run, run.columns())
