"""How good the two heuristics are."""

import numpy as np

import dapviz
from tests.bench.measuring import table
from tests.naive.learning import against_exhaustive_search

TRIALS, SEEDS = 200, 20


def report():
    found, least = np.array(list(against_exhaustive_search(TRIALS))).T
    row = f"{np.sum(found <= least + 1e-8)} of {TRIALS}", f"{np.max(found - least):.2f}"
    table("The learner against exhaustive search", ["Matched or beaten", "Largest shortfall in mean η"], [row])

    def reached(name):
        ratios = [dapviz.find_worst(name, d=20, seed=seed).ratio for seed in range(SEEDS)]
        return f"`{name}`", f"{min(ratios):.3f}", f"{max(ratios):.3f}"

    rows = map(reached, ("greedy", "adaptive", "robust", "patient"))
    table(f"The search at d = 20, λ = 0.1, over {SEEDS} seeds", ["Algorithm", "Lowest ratio", "Highest"], rows)
