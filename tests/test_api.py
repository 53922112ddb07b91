import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.workloads import DISTRIBUTIONS, NOISES


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dapviz.opt([1, -2]), r"arrivals\[1\] is negative"),
        (lambda: dapviz.opt([1, float("nan")]), "NaN"),
        (lambda: dapviz.opt(pd.Series([1, None], dtype="Int64")), "NaN"),
        (lambda: dapviz.tau([1], [float("inf")]), r"prediction\[0\] is infinite"),
        (lambda: dapviz.opt(["1", "x"]), "numbers"),
        (lambda: dapviz.opt([[1, 2], [3, 4]]), "one-dimensional"),
        (lambda: dapviz.opt(range(10**9)), "limit is 10,000,000"),
        (lambda: dapviz.opt([1], d=0), "d must be positive"),
        (lambda: dapviz.eta([1], [1], d=float("nan")), "d must be positive"),
        (lambda: dapviz.eta([1], None), "prediction is missing"),
        (lambda: dapviz.stable_solution([1], lam=1), "λ"),
        (lambda: dapviz.run("adaptive", [1], [1], lam=0), "λ"),
        (lambda: dapviz.run("pdla", [1], [1], beta=1.1), "β"),
        (lambda: dapviz.run("pdla", [1], [1], beta=1e-4), "β. is too small"),
        (lambda: dapviz.run("randomized", [1], z=2), "z must be"),
        (lambda: dapviz.run("robust", [1], [1], threshold=-1), "threshold"),
        (lambda: dapviz.run("budget", [1], [1], fallback="blind"), "unknown fallback"),
        (lambda: dapviz.run("gredy", [1]), "unknown algorithm 'gredy'"),
        (lambda: dapviz.run("blind", [1]), "needs a prediction"),
        (lambda: dapviz.cost([1, 0, 1], [1]), "step 2 waiting"),
        (lambda: dapviz.cost([1], [0.5]), "whole steps"),
        (lambda: dapviz.sample("normal"), "unknown distribution"),
        (lambda: dapviz.sample(length=10**12), "length"),
        (lambda: dapviz.perturb([1], 2), "rate"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("nothing", [[], [0, 0, 0]])
def test_no_requests_cost_nothing(nothing):
    assert dapviz.opt(nothing).cost == dapviz.cost(nothing, []) == dapviz.stable_solution(nothing).cost == 0
    assert dapviz.eta(nothing, nothing).value == dapviz.tau(nothing, nothing) == 0
    assert dapviz.eta(nothing, nothing).intervals == ([(0, 3)] if nothing else [])
    for name in ALGORITHMS:
        run = dapviz.run(name, nothing, nothing)
        assert (run.acks, run.cost, run.ratio, len(run.trace)) == ([], 0, 1, len(nothing))
    for noise in NOISES:
        assert len(dapviz.perturb(nothing, noise=noise)) == len(nothing)


def test_lists_arrays_and_series_agree():
    counts = [1, 0, 0, 1, 10, 0, 0]
    strided = np.repeat(np.array(counts, dtype=np.float32), 2)[::2]
    for given in (tuple(counts), strided, pd.Series(counts, index=range(7, 0, -1), dtype=float)):
        best = dapviz.opt(given, d=20)
        assert (best.acks, best.ack_cost, best.delay_cost) == ([4], 1, 0.25)


def test_a_run_is_not_changed_by_later_changes_to_its_input():
    arrivals = np.array([1.0, 0, 2])
    run = dapviz.run("greedy", arrivals)
    arrivals[:] = 0
    assert run.trace["arrivals"].tolist() == [1, 0, 2]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_samples_are_seeded_and_average_about_one(distribution):
    counts = dapviz.sample(distribution, 50_000, seed=1)
    assert np.array_equal(counts, dapviz.sample(distribution, 50_000, seed=1))
    assert not np.array_equal(counts, dapviz.sample(distribution, 50_000, seed=2))
    assert counts.mean() == pytest.approx(1, abs=0.12)
    assert len(dapviz.sample(distribution, 0)) == 0


def test_noise_does_what_it_says():
    counts = dapviz.sample("poisson", 20_000)
    for noise in NOISES:
        assert np.array_equal(dapviz.perturb(counts, 0, noise=noise), counts)
    assert dapviz.perturb([1, 2, 3, 4], 0.2, noise="shift").tolist() == [0, 0, 1, 2]
    assert dapviz.perturb([1, 2], 1, noise="scale").tolist() == [4, 8]
    assert dapviz.perturb(counts, 0.5, noise="jitter").sum() == counts.sum()
    assert abs(np.corrcoef(counts, dapviz.perturb(counts, 1))[0, 1]) < 0.03
    assert np.mean(dapviz.perturb(np.full(20_000, 50), 0.3) < 50) == pytest.approx(0.3, abs=0.02)


def test_importing_the_library_leaves_streamlit_alone():
    check = "import sys, dapviz; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_compare_is_the_scoreboard():
    case = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]
    board = dapviz.compare(*case, d=20).set_index("algorithm")
    assert list(board.index) == ["OPT", *ALGORITHMS] and board["ratio"]["adaptive"] == pytest.approx(3.28)
    assert board["robustness_bound"]["prudent"] == 2 * 1.25 + 2 and board["consistency"]["adaptive"] == "holds"
    assert 1.25 < board["expected_cost"]["randomized"] <= board["robustness_bound"]["randomized"]
    assert dapviz.compare(case[0])["algorithm"].tolist() == ["OPT", "greedy", "randomized", "timer"]
    for options, cause in (({"algorithms": "blind"}, "needs a prediction"), ({"lambda_": 1}, "unknown parameter")):
        with pytest.raises(ValueError, match=cause):
            dapviz.compare(case[0], **options)
