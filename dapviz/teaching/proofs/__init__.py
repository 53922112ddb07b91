"""The proofs of the algorithms' bounds. Each is a chain of inequalities that is evaluated on a scenario."""

from collections.abc import Callable

from dapviz.algorithms.registry import BUILT_IN
from dapviz.algorithms.robust import LARGEST_PROVEN_LAMBDA
from dapviz.core import error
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


def restrict_to_proven_parameters(name: str, scenario: Scenario) -> tuple[Scenario, str]:
    """Return the scenario with parameters that the proofs of the algorithm `name` cover, and a note for the reader.

    The note explains each parameter that was overridden, and says so if the error η is undefined on this scenario.
    """
    parameters, uses = scenario.parameters, BUILT_IN[name].uses
    proven_scenario, notes = scenario.changed(fallback="greedy", threshold=None), []
    if "fallback" in uses and parameters.fallback != "greedy":
        notes.append("This page uses the greedy fallback, because with the other the claims hold only on average.")
    if "threshold" in uses and parameters.threshold is not None:
        notes.append("This page uses the paper's ε, which the proofs are about.")
    if name == "robust" and parameters.lam > LARGEST_PROVEN_LAMBDA:
        proven_scenario = proven_scenario.changed(lam=LARGEST_PROVEN_LAMBDA)
        notes.append("robust's bounds are proven for a λ up to 1/3, so this page uses 1/3.")
    _, min_series = error.envelope(scenario.arrivals, scenario.prediction)  # The smaller of the two at each step.
    if name in ("adaptive", "robust") and not min_series.any():
        notes.append("No step has requests in both series, so η is undefined. Wherever this page says η, it uses τ.")
    return proven_scenario, " ".join(notes)


def prove(name: str, scenario: Scenario, kind: str | None = None) -> Proof:
    """Run the algorithm `name` on a scenario, and evaluate each inequality in the proof of one of its bounds.

    `kind` chooses the bound: "robustness", "consistency", or None for the first that `PROVERS` lists.
    """
    proven_scenario, _ = restrict_to_proven_parameters(name, scenario)
    run = running.run(BUILT_IN[name], proven_scenario)
    provers = PROVERS[name]
    prover = provers[kind or next(iter(provers))]
    return prover(run, run.columns())
