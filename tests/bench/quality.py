"""How good the two heuristics are, and the rules."""

import numpy as np

import dapviz
from tests.bench.measuring import table
from tests.lab.test_scaling import SkipsCheapAcks
from tests.naive.learning import against_exhaustive_search

TRIALS, SEEDS, GROWTH_SEEDS = 200, 10, 3


def report():
    found, least = np.array(list(against_exhaustive_search(TRIALS))).T
    row = f"{np.sum(found <= least + 1e-8)} of {TRIALS}", f"{np.max(found - least):.2f}"
    table("The learner against exhaustive search", ["Matched or beaten", "Largest shortfall in mean η"], [row])

    def reached(name, seeds, **options):
        ratios = [dapviz.find_worst(name, d=20, seed=seed, **options).ratio for seed in range(seeds)]
        return f"{min(ratios):.3f} to {max(ratios):.3f}"

    names = ("greedy", "adaptive", "robust", "patient", "prudent")
    rows = ((f"`{name}`", reached(name, SEEDS), reached(name, SEEDS, repeated=True)) for name in names)
    table(f"The search at d = 20, λ = 0.1, over {SEEDS} seeds", ["Algorithm", "Once", "At 500 copies"], rows)


def growth():
    """The search over events, on two failures that `find_worst` understates."""

    def reached(name, **options):
        curves = np.array([dapviz.scaling(name, seed=seed, **options)["ratio"] for seed in range(GROWTH_SEEDS)])
        return [f"{ratios.min():.3f} to {ratios.max():.3f}" for ratios in curves.T]

    def rows():
        for words, name, ds, options in (
            ("skips a planned ack whose delay is under λ = 0.001", SkipsCheapAcks, [1000], {"lam": 0.001}),
            ("`robust` at λ = 0.1, at 500 copies", "robust", [20, 1000, 10_000], {"repeated": True}),
        ):
            for d, found in zip(ds, reached(name, d=ds, **options), strict=True):
                yield words, f"{d:,}", found, f"{dapviz.find_worst(name, d=d, **options).ratio:.3f}"

    table(f"How a failure grows, over {GROWTH_SEEDS} seeds", ["Rule", "d", "`scaling`", "`find_worst`"], rows())


def rules():
    """Where prudent wins and where it loses."""
    means = mean_ratios(dapviz.sweep(runs=20))
    others = means.drop(columns=["prudent", "timer", *leashed_labels(means.columns)])
    lead = others.min(axis="columns") - means["prudent"]
    best = others.mean().idxmin()
    row = [f"{means[name].mean():.3f}" for name in ("prudent", "timer", best, "greedy")]
    table("The mean over the paper's grid", ["`prudent`", "`timer`", best, "`greedy`"], [row])
    for label in leashed_labels(means.columns):
        print(f"\n{label}: {means[label].mean():.3f}")
    print(f"\nprudent is lowest or level at {(lead >= -1e-9).sum()} of {len(lead)} points, the timer left aside.")

    def compared(distribution, noise, rate):
        (ratios,) = (
            row
            for _, row in mean_ratios(
                dapviz.sweep(distributions=distribution, noise=noise, rates=rate, runs=20)
            ).iterrows()
        )
        rival = ratios.drop(["prudent", "timer", "greedy", *leashed_labels(ratios.index)])
        own = (f"{ratios[name]:.2f}" for name in ("prudent", "timer", "greedy"))
        return f"{distribution}, {noise} at {rate}", *own, f"{rival.min():.2f}, {rival.idxmin()}"

    cases = [
        ("poisson", "paper", 0.2),
        ("iterated_poisson", "paper", 0.2),
        ("poisson", "paper", 1),
        ("iterated_poisson", "shift", 0.3),
        ("bursts", "paper", 1),
        ("periodic", "shift", 0.3),
    ]
    table(
        "Single points",
        ["Workload", "`prudent`", "`timer`", "`greedy`", "The best other"],
        (compared(*case) for case in cases),
    )


def leashed_labels(labels):
    return [label for label in labels if label.startswith("leashed")]


def mean_ratios(rows):
    rows = rows.assign(ratio=rows["expected_ratio"].fillna(rows["ratio"]))
    return rows.pivot_table("ratio", ["distribution", "rate"], "label")
