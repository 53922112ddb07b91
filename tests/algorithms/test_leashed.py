import numpy as np
import pytest

import dapviz
from tests.instances import instances, load
from tests.naive import online


def is_pulled(run):
    columns = run.columns()
    return bool((columns["guarded"] * columns["waiting"]).any())


def good_start(n, d):
    prediction = ([1] + [0] * 2 * d) * n
    return prediction + [1] * n, prediction


def test_reference_cases():
    for case in load("leashed.json"):
        run = dapviz.run("leashed", case["arrivals"], case["prediction"], d=case["d"], lam=case["lam"])
        assert (run.acks, is_pulled(run)) == (case["acks"], case["pulled"])


def test_a_perfect_prediction_costs_exactly_opt_and_the_guard_never_acts():
    for arrivals, _, d, lam in instances(200, 40):
        run = dapviz.run("leashed", arrivals, [*arrivals, 0], d=d, lam=lam)
        assert run.cost == pytest.approx(run.opt) and not is_pulled(run)


@pytest.mark.heavy
def test_it_never_pays_more_than_robust_and_four_on_any_draw_and_is_prudent_until_a_guard_acts():
    random, pulled = np.random.default_rng(0), 0
    # Random inputs seldom pull the leash, so the reference cases, many of which do, get new draws too.
    cases = [(case["arrivals"], case["prediction"], case["d"], case["lam"]) for case in load("leashed.json")]
    for arrivals, prediction, d, lam in [*instances(600, 120), *cases]:
        options = {"d": d, "lam": lam, "z": random.random(), "fallback": str(random.choice(["greedy", "randomized"]))}
        run, robust, prudent = (
            dapviz.run(name, arrivals, prediction, **options) for name in ("leashed", "robust", "prudent")
        )
        assert run.cost <= robust.cost + 4 + 1e-9
        assert is_pulled(run) or is_pulled(prudent) or run.acks == prudent.acks
        pulled += is_pulled(run)
    assert pulled > 10


@pytest.mark.heavy
def test_where_the_guard_acts_it_equals_its_twin_under_overrides_and_either_fallback():
    random = np.random.default_rng(0)
    for case in (case for case in load("leashed.json") if case["pulled"]):
        series, steps = (case["arrivals"], case["prediction"]), len(case["arrivals"])
        for z in (None, float(random.random())):
            overrides = {int(step): bool(random.random() < 0.5) for step in (0, *random.integers(steps, size=3))}
            options = {"d": case["d"], "lam": case["lam"], "z": z, "overrides": overrides}
            run = dapviz.run("leashed", *series, fallback="greedy" if z is None else "randomized", **options)
            assert run.acks == online.acks("leashed", *series, **options)


@pytest.mark.heavy
def test_it_escapes_the_failure_of_prudent():
    arrivals, prediction = good_start(60, 3600)
    costs = [dapviz.run(name, arrivals, prediction, d=3600).cost for name in ("robust", "leashed", "prudent")]
    assert costs == pytest.approx([67.0, 70.4, 120], abs=0.05)
