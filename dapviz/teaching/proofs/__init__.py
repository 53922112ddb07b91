"""Why each bound holds: its argument as a chain of links, each worked out on a scenario."""

from collections.abc import Callable

from dapviz.algorithms.registry import BUILT_IN
from dapviz.algorithms.robust import LARGEST_PROVEN_LAMBDA
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.proofs import adaptive, any_prediction, greedy, leashed, prudent, robust
from dapviz.teaching.proofs.links import Columns, Proof

WITHOUT_LAMBDA = ("greedy", "prudent")
PROVERS: dict[str, dict[str, Callable[[running.Run, Columns], Proof]]] = {
    "greedy": {"robustness": greedy.prove},
    "budget": {"robustness": any_prediction.prove_budget},
    "adaptive": {"consistency": adaptive.prove, "robustness": any_prediction.prove_adaptive},
    "robust": {"robustness": robust.prove_robustness, "consistency": robust.prove_consistency},
    "prudent": {"robustness": prudent.prove},
    "leashed": {"robustness": leashed.prove},
}


def as_proven(name: str, scenario: Scenario) -> tuple[Scenario, str]:
    """The scenario at parameters that the algorithm's proofs cover, and what to say if those are not its own."""
    parameters, uses = scenario.parameters, BUILT_IN[name].uses
    covered, notes = scenario.changed(fallback="greedy", threshold=None), []
    if "fallback" in uses and parameters.fallback != "greedy":
        notes.append("This page uses the greedy fallback, since with the other the links hold only on average.")
    if "threshold" in uses and parameters.threshold is not None:
        notes.append("This page uses the paper's ε, which the proofs are about.")
    if name == "robust" and parameters.lam > LARGEST_PROVEN_LAMBDA:
        covered = covered.changed(lam=LARGEST_PROVEN_LAMBDA)
        notes.append("robust's bounds are proven for a λ up to 1/3, so this page uses 1/3.")
    return covered, " ".join(notes)


def prove(name: str, scenario: Scenario, kind: str | None = None) -> Proof:
    """The algorithm's proof of that kind, or else its first."""
    run = running.run(BUILT_IN[name], as_proven(name, scenario)[0])
    return PROVERS[name][kind or next(iter(PROVERS[name]))](run, run.columns())
