import math
import string

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.engine import running, trace
from tests.instances import instances, load
from tests.naive import offline, online
from tests.naive.online import pdla, templates

BY_RULE = [name for name in ALGORITHMS if name != "pdla"]


def test_reference_cases():
    for case in load("reference.json"):
        given = case["arrivals"], case["prediction"]
        for label, acks in case["acks"].items():
            name, _, fallback = label.partition("+")
            run = dapviz.run(name, *given, d=case["d"], lam=case["lam"], z=case["z"], fallback=fallback or "greedy")
            assert run.acks == acks, (label, case)
        for beta, cost in case["pdla_fractional"].items():
            run = dapviz.run("pdla", *given, d=case["d"], beta=float(beta))
            assert run.fractional_cost == pytest.approx(cost, abs=1e-6), (beta, case)


@pytest.mark.heavy
def test_published_pdla_costs():
    for case in load("published_runs.json"):
        for beta, cost in case["pdla_fractional"].items():
            run = dapviz.run("pdla", case["arrivals"], case["prediction"], d=case["d"], beta=float(beta))
            assert run.fractional_cost == pytest.approx(cost, rel=0.01)


@pytest.mark.parametrize("name", BY_RULE)
def test_kernel_equals_its_twin(name):
    random = np.random.default_rng(0)
    for arrivals, prediction, d, lam in instances(250, 30, seed=5):
        z = float(random.random()) if name == "randomized" or random.random() < 0.3 else None
        threshold = random.choice([None, None, 0, 0.5, 3])
        fallback = "greedy" if z is None else "randomized"
        options = {"d": d, "lam": lam, "z": z, "threshold": threshold}
        options |= {"count": float(random.choice([0.5, 2, 5, 12])), "timeout": int(random.integers(6))}
        run = dapviz.run(name, arrivals, prediction, fallback=fallback, **options)
        assert run.acks == online.acks(name, arrivals, prediction, **options)
        assert run.cost == pytest.approx(offline.cost(arrivals, run.acks, d))


def test_pdla_equals_its_twin():
    for seed, (arrivals, prediction, d, beta) in enumerate(instances(150, 20, seed=6)):
        run = dapviz.run("pdla", arrivals, prediction, d=d, beta=beta, seed=seed)
        cost, fractions = pdla.fractional(arrivals, prediction, d, beta)
        assert run.fractional_cost == pytest.approx(cost)
        sums = np.cumsum([0, *fractions[: len(arrivals)]]) - running.rules_for(Parameters(seed=seed)).u
        marks = np.flatnonzero(np.diff(np.ceil(sums)))
        assert run.cost == pytest.approx(offline.cost(arrivals, sorted({*marks, len(arrivals) - 1}), d))


@pytest.mark.parametrize(("count", "d"), [(1, 1e12), (1e-12, 100), (1e-60, 100), (1e30, 100)])
def test_pdla_finishes_on_extreme_input(count, d):
    cost = dapviz.run("pdla", [count], [count], d=d, beta=1).fractional_cost
    assert cost == pytest.approx(1 / (1 - math.exp(-d * math.log1p(1 / d))), rel=1e-6)


def test_robust_shows_the_exact_error_of_its_block():
    for arrivals, prediction, d, lam in instances(60, 40, seed=7):
        steps = dapviz.run("robust", arrivals, prediction, d=d, lam=lam, threshold=1.5).trace
        starts = steps.groupby("block")["step"].transform("min")
        for step in steps.index[steps["error"].notna()]:
            block = slice(starts[step], step + 1)
            expected = templates.block_error(arrivals[block], prediction[block], d)
            assert steps["error"][step] == pytest.approx(expected, abs=1e-7)


def test_robust_says_why_it_switches_before_a_predicted_request_has_come():
    for prediction, step, words in (([], 3, "No predicted request has come"), ([1], 3, "η in this block is now")):
        run = dapviz.run("robust", [1, 0, 0, 1], prediction, d=10)
        assert run.trace["note"][step] == "switch"
        assert words in run.algorithm.events[run.columns()["note"][step]].sentence


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_future_never_changes_the_past(name):
    random = np.random.default_rng(0)
    others = instances(200, 30, seed=9)
    for (arrivals, prediction, d, lam), (future, *_) in zip(instances(200, 30, seed=8), others, strict=True):
        cut = int(random.integers(len(arrivals)))
        options = {"d": d, "lam": lam, "fallback": str(random.choice(["greedy", "randomized"]))}
        before = dapviz.run(name, arrivals, prediction, **options).acks
        after = dapviz.run(name, arrivals[:cut] + future, prediction, **options).acks
        assert [ack for ack in before if ack < cut] == [ack for ack in after if ack < cut]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_trace_agrees_with_the_run_and_explains_every_step(name):
    algorithm = ALGORITHMS[name]
    with_line = {event for line in algorithm.pseudocode for event in line.events}
    for index, (arrivals, prediction, d, lam) in enumerate(instances(60, 30, seed=10)):
        run = dapviz.run(name, arrivals, prediction, d=d, lam=lam, fallback=("greedy", "randomized")[index % 2])
        assert run.trace.index[run.trace["ack"]].tolist() == run.acks
        assert run.trace["cost"].iloc[-1] == pytest.approx(run.cost)
        columns = run.columns()
        for code in {*columns["event"], *columns["note"]} - {0}:
            assert code in with_line
            sentence = trace.events_of(algorithm)[code].sentence
            assert {field for _, field, _, _ in string.Formatter().parse(sentence) if field} <= columns.keys()
        for gauge in algorithm.gauges(run.scenario.parameters):
            assert gauge.value in columns and (not isinstance(gauge.limit, str) or gauge.limit in columns)
