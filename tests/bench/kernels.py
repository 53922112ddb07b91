"""The library's speed."""

import subprocess
import sys
import time
from functools import partial

import numpy as np

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.teaching.examples import WELCOME
from tests.bench.measuring import cumsum_seconds, peak_megabytes, seconds, table
from tests.naive import hindsight, offline, online
from tests.naive.online import pdla


def noisy(steps, count=3, rate=0.2, share=1.0):
    """`share` of the steps keep their requests; the others are silent in both series."""
    for seed in range(count):
        arrivals, heard = dapviz.sample("poisson", steps, seed=seed), np.random.default_rng(seed).random(steps) < share
        yield arrivals * heard, dapviz.perturb(arrivals, rate, seed=seed) * heard


def opt(arrivals, _, d=100):
    return dapviz.opt(arrivals, d).acks


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def targets():
    unit = cumsum_seconds()

    def rows():
        yield "`opt`, 10⁶ steps, in cumsums", f"{seconds(opt, list(noisy(10**6, 5))) / unit:.1f}", 8
        started = seconds(python, [("-m", "dapviz", "--version")] * 10) / seconds(python, [("-c", "import numpy")] * 10)
        yield '`dapviz --version` over `python -c "import numpy"`', f"{started:.2f}", 3
        yield "`sweep()`, in cumsums", f"{seconds(dapviz.sweep, [()] * 3) / unit:.0f}", 500
        yield "`sweep(threads=1)`, in cumsums", f"{seconds(partial(dapviz.sweep, threads=1), [()] * 3) / unit:.0f}", ""
        for steps in (10**4, 10**5, 10**6):
            inputs = list(noisy(steps, 5))
            yield f"`eta` over `opt`, {steps:,} steps", f"{seconds(dapviz.eta, inputs) / seconds(opt, inputs):.0f}", 100
        for d in (100, 10**6):
            inputs = list(noisy(300_000, 5))
            unit_here = seconds(partial(opt, d=d), inputs)
            acked = [(arrivals, dapviz.run("greedy", arrivals, d=d).acks, d) for arrivals, _ in inputs]
            yield (
                f"`losses` over `opt`, 300,000 steps, d = {d:,}",
                f"{seconds(dapviz.losses, acked) / unit_here:.1f}",
                20,
            )
            prudent = seconds(partial(dapviz.run, "prudent", d=d), inputs)
            yield f"`prudent` over `opt`, 300,000 steps, d = {d:,}", f"{prudent / unit_here:.1f}", 30
        same = list(noisy(10**4, 1)) * 30
        yield (
            "`eta` over `opt` at 10,000 steps, one input repeated",
            f"{seconds(dapviz.eta, same) / seconds(opt, same):.0f}",
            "",
        )

    table(f"Targets (one cumsum took {unit * 1000:.1f} ms)", ["What", "Measured", "Target, at most"], rows())


def failures():
    """Every small case against a loop over `run`, which is timed on a sample of the longest ones."""
    random, aim = np.random.default_rng(0), {"d": 20, "exhaustive": True}
    sample = random.choice([0.0, 1.0, 2.0, 5.0], (2000, 2, 6))

    def in_cpu_and_wall(call):
        began = time.process_time(), time.perf_counter()
        result = call()
        return result, time.process_time() - began[0], time.perf_counter() - began[1]

    def every_case(name, steps):
        dapviz.find_worst(name, **aim, max_steps=2)
        _, loop, _ = in_cpu_and_wall(lambda: [dapviz.run(name, *case[:, :steps], d=20).ratio for case in sample])
        worst, cpu, wall = in_cpu_and_wall(lambda: dapviz.find_worst(name, **aim, max_steps=steps))
        memory = peak_megabytes(partial(dapviz.find_worst, **aim, max_steps=steps), [name])
        as_a_loop = loop / len(sample) * worst.cases
        faster = f"{as_a_loop / cpu:,.0f}", f"{as_a_loop / wall:,.0f}"
        return f"`{name}`", steps, f"{worst.cases:,}", f"{wall:.1f}", *faster, f"{memory:.0f}"

    heading = ["Algorithm", "Steps", "Cases", "Seconds", "Times faster, in CPU time", "On the clock", "Peak MB"]
    tried = [("adaptive", 5), ("adaptive", 6), ("robust", 5), ("pdla", 5)]
    table("Every small case (the target for `adaptive` is 100 times)", heading, (every_case(*each) for each in tried))

    def mapped(name):
        call = partial(dapviz.weak_spots, name, d=20)
        return f"`{name}`", f"{1000 * seconds(call, [(WELCOME.arrivals, WELCOME.prediction)] * 10):.1f}"

    table(
        "The 840 weak spots of the opening scenario", ["Algorithm", "ms"], map(mapped, ("adaptive", "robust", "timer"))
    )


def twins():
    pairs = {
        "opt": (opt, lambda arrivals, _: offline.opt(arrivals, 100)),
        "stable_solution": (
            lambda _, series: dapviz.stable_solution(series),
            lambda _, series: offline.stable_acks(series, 100, 0.1),
        ),
        "eta": (dapviz.eta, partial(offline.eta, d=100)),
    }
    pairs["losses"] = (
        lambda arrivals, _: dapviz.losses(arrivals, range(9, 300, 10)),
        lambda arrivals, _: hindsight.losses(arrivals, range(9, 300, 10), 100),
    )
    for name in ALGORITHMS:
        twin = (
            partial(pdla.fractional, d=100, beta=0.2)
            if name == "pdla"
            else partial(online.acks, name, d=100, z=0.6 if name == "randomized" else None)
        )
        pairs[name] = (partial(dapviz.run, name, count=2, timeout=4), twin)
    inputs = list(noisy(300))
    as_lists = [[series.tolist() for series in inputs[0]]]
    rows = (
        (f"`{name}`", f"{seconds(twin, as_lists) / seconds(fast, inputs):,.0f}") for name, (fast, twin) in pairs.items()
    )
    table("Against the naive twins, 300 steps", ["Public call", "Times faster"], rows)


def scaling():
    unit = cumsum_seconds()

    def repeating(first, second):
        return lambda steps: [(np.resize(first, steps), np.resize(second, steps))] * 2

    def robust(d):
        return partial(dapviz.run, "robust", d=d)

    cases = [
        ("`opt`", 10**5, opt, noisy),
        ("`eta`", 10**5, dapviz.eta, noisy),
        ("`eta`, constant input", 10**5, dapviz.eta, repeating([1.0], [2.0])),
        ("`eta`, periodic input", 10**5, dapviz.eta, repeating([3.0, 0, 1, 0, 0, 2, 0], [2.0, 1, 1, 0, 0])),
        ("`eta`, d = 10⁴", 10**4, partial(dapviz.eta, d=1e4), noisy),
        ("`eta`, d = 10⁶", 3000, partial(dapviz.eta, d=1e6), partial(noisy, count=1)),
        ("`adaptive`", 10**5, partial(dapviz.run, "adaptive"), noisy),
        ("`pdla`", 10**5, partial(dapviz.run, "pdla"), noisy),
        ("`prudent`", 10**5, partial(dapviz.run, "prudent"), noisy),
        ("`leashed`", 10**5, partial(dapviz.run, "leashed"), noisy),
        ("`timer`, tuned", 10**5, partial(dapviz.run, "timer"), noisy),
        ("`robust`", 10**4, robust(100), noisy),
        ("`robust`", 10**5, robust(100), noisy),
        ("`robust`, d = 10⁶", 10**3, robust(1e6), noisy),
        ("`robust`, d = 10⁶", 10**4, robust(1e6), noisy),
        ("`robust`, d = 10⁶, perfect prediction", 10**4, robust(1e6), partial(noisy, rate=0)),
        ("`robust`, d = 10⁶, 999 in 1,000 steps silent", 10**5, robust(1e6), partial(noisy, share=0.001)),
        ("`robust`, d = 10⁶, counts 0.01% high", 10**3, robust(1e6), repeating([1.0, 0, 2], [1.0001, 0, 2.0002])),
        ("`robust`, d = 10⁶, r = 0.001", 10**3, robust(1e6), partial(noisy, rate=0.001)),
        ("`robust`, d = 10⁶, r = 0.001", 10**4, robust(1e6), partial(noisy, rate=0.001)),
        ("`robust`, d = 10¹², one block throughout", 10**4, robust(1e12), noisy),
    ]

    def row(label, steps, call, make):
        small, large = list(make(steps)), list(make(10 * steps))
        before, after = seconds(call, small), seconds(call, large)
        memory = f"{peak_megabytes(call, small[0]):.1f} → {peak_megabytes(call, large[0]):.0f}"
        return label, f"{steps:,}", f"{after / unit:,.1f}", f"{after / before:.1f}", memory

    heading = ["What", "From steps", "Cumsums at 10×", "Time grows by", "Peak MB"]
    table("At ten times the size", heading, (row(*case) for case in cases))
