import math

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import pdla
from dapviz.engine import guarantees
from dapviz.engine.description import Bound, Facts
from dapviz.engine.rules import threshold_at
from tests.instances import instances


def verdict(name, kind, arrivals, prediction, **options):
    run = dapviz.run(name, arrivals, prediction, **options)
    facts = Facts(run.scenario, run.opt, lambda: dapviz.eta(arrivals, prediction, options["d"]))
    return guarantees.judge(run, kind, facts, guarantees.spread(run))


def test_greedy_is_within_twice_opt():
    for arrivals, _, d, _ in instances(500, 25):
        assert dapviz.run("greedy", arrivals, d=d).ratio <= 2 + 1e-9


def test_randomized_is_within_its_ratio_in_expectation():
    for arrivals, _, d, _ in instances(150, 20):
        run = dapviz.run("randomized", arrivals, d=d)
        over_draws = guarantees.spread(run)
        assert over_draws.exact and over_draws.mean <= math.e / (math.e - 1) * run.opt + 1e-9


def test_budget_keeps_its_bound_on_a_stable_prediction():
    applied = 0
    for arrivals, prediction, d, lam in instances(1000, 12):
        found = verdict("budget", "consistency", arrivals, prediction, d=d, lam=lam)
        if len(dapviz.stable_solution(prediction, d, lam).acks) > 1:
            assert found.status == "does not apply" and "not λ-stable" in found.bound.remark
            continue
        bound = (1 + lam) * dapviz.opt(prediction, d).cost + (2 + 4 / lam) * dapviz.tau(arrivals, prediction, d)
        assert (found.status, found.bound.value) == ("holds", pytest.approx(bound))
        applied += 1
    assert applied > 200


@pytest.mark.heavy
def test_a_burst_that_passes_both_limits_in_one_step_does_not_end_the_budget():
    steps = [0, 15_000, 17_500, 19_500, 19_750, 19_950, 19_975, 19_995, 19_998, 20_000]
    prediction = np.zeros(20_005)
    prediction[steps] = [495, 1485, 1659, 16_161, 13_638, 164_562, 129_736, 1_652_264, 869_341, 2_500_000]
    arrivals, options = [1e8, *prediction[1:]], {"d": 1e7, "lam": 0.01}
    found = verdict("budget", "consistency", arrivals, prediction, **options)
    assert (found.cost, found.bound.value) == pytest.approx((6.45, 10.53), abs=0.005) and found.status == "holds"
    assert verdict("adaptive", "consistency", arrivals, prediction, **options).status == "holds"


def test_the_gain_is_tested_before_the_budget():
    run = dapviz.run("adaptive", [1, 11, 1, 0], [0, 5, 11, 1], d=10, lam=0.5)
    assert run.acks == [1, 3] and run.trace["event"][1] == "unstable"


def test_adaptive_says_that_its_proof_may_need_more_only_where_the_error_is_too_small_to_pay_for_that():
    def remark(prediction, lam):
        return verdict("adaptive", "consistency", [1, 0, 1], prediction, d=10, lam=lam).bound.remark

    assert "0.78 more" in remark([2, 0, 1], 0.1)
    assert remark([1, 0, 1], 0.1) == remark([9, 0, 1], 0.1) == remark([2, 0, 1], 0.4) == ""


@pytest.mark.heavy
def test_adaptive_keeps_its_bound():
    for arrivals, prediction, d, lam in instances(600, 25):
        k = (1 + lam) / (1 - lam)
        bound = k * dapviz.opt(arrivals, d).cost + (k + 2 + 4 / lam) * dapviz.eta(arrivals, prediction, d).value
        found = verdict("adaptive", "consistency", arrivals, prediction, d=d, lam=lam)
        assert (found.status, found.bound.value) == ("holds", pytest.approx(bound))


@pytest.mark.parametrize("name", ["budget", "adaptive"])
def test_budget_and_adaptive_are_bounded_on_any_prediction_with_the_greedy_fallback(name):
    for arrivals, prediction, d, lam in [*instances(400, 25, seed=3), ([1] * 40, [1e6] * 40, 100, 0.01)]:
        opt = dapviz.opt(arrivals, d).cost
        bound = 2 * opt + 1 if name == "budget" else (2 + 2 / lam) * opt
        found = verdict(name, "robustness", arrivals, prediction, d=d, lam=lam)
        assert (found.status, found.bound.value) == ("holds", pytest.approx(bound))
    assert verdict(name, "robustness", [1], [1], d=10, fallback="randomized").status == "does not apply"


def test_an_exceeded_bound_is_reported_and_an_order_gets_no_constant():
    case = [0, 0, 1, 0, 0, 5, 0, 0, 0, 0], [0, 0, 1]
    assert verdict("robust", "robustness", *case, d=20).status == "exceeded"
    assert verdict("robust", "proven_robustness", *case, d=20).status == "holds"
    assert verdict("robust", "robustness", *case, d=20, fallback="randomized").status == "order only"
    for name, kind in (("robust", "consistency"), ("robust", "proven_robustness"), ("leashed", "robustness")):
        assert verdict(name, kind, *case, d=20, lam=1 / 3).status == "holds"
        assert verdict(name, kind, *case, d=20, lam=0.34).status == "does not apply"
        assert verdict(name, kind, *case, d=20, threshold=1).status == "does not apply"
    assert verdict("robust", "robustness", *case, d=20, threshold=1).status == "does not apply"
    for name in ("blind", "patient"):
        assert verdict(name, "robustness", *case, d=20).status == "does not apply"


def test_robust_exceeds_its_stated_bound_by_a_constant_at_any_d_and_outright_at_a_lambda_near_one():
    for d, ratio in ((100, 2.79), (10_000, 2.82)):
        case = [1, *[0] * (d // 10), d, 0], [1]
        found = verdict("robust", "robustness", *case, d=d)
        assert dapviz.run("robust", *case, d=d).ratio == pytest.approx(ratio, abs=0.005)
        assert found.status == "exceeded" and not found.contradicts_proof
    assert verdict("robust", "robustness", [1] * 2000, [1] * 2000, d=1e6, lam=0.999).contradicts_proof


@pytest.mark.heavy
def test_pdla_keeps_its_bounds_at_any_d():
    applied = 0
    for arrivals, prediction, d, beta in [*instances(400, 20), *(([1], [1], d, 0.2) for d in (0.01, 1, 1e6))]:
        for kind in ("consistency", "robustness"):
            found = verdict("pdla", kind, arrivals, prediction, d=d, beta=beta)
            assert found.status != "exceeded"
            applied += found.status == "holds"
    assert applied > 600


def test_the_factors_of_pdla_tend_to_its_authors():
    assert pdla.robustness_ratio(0.2, 1e9) == pytest.approx(1 / (1 - math.exp(-0.2)))
    assert pdla.consistency_ratio(0.2, 1e9) == pytest.approx(0.2 / (1 - math.exp(-0.2)))


@pytest.mark.heavy
def test_an_estimate_is_not_held_against_a_bound_that_it_cannot_resolve():
    assert verdict("randomized", "robustness", [1] + [0] * 1001, None, d=1000).status != "exceeded"
    close = guarantees.Verdict(Bound(value=1.58), "expected cost", 1.581, possible_error=0.05)
    assert close.status == "too close to call" and not close.contradicts_proof


def test_a_small_lambda_makes_robust_trust_less():
    arrivals = dapviz.sample("poisson", 1000)
    prediction = dapviz.perturb(arrivals, 0.01)
    switched = [dapviz.run("robust", arrivals, prediction, lam=lam).trace["switched"].mean() for lam in (0.01, 0.58)]
    assert switched[0] > 0.7 and switched[1] < 0.15


def test_each_bound_is_held_against_the_cost_that_it_is_about():
    case = [1, 0, 2, 0, 0, 1], [1, 0, 2, 0, 0, 1]
    assert verdict("pdla", "robustness", *case, d=20).measure == "fractional cost"
    assert verdict("adaptive", "consistency", *case, d=20, fallback="randomized").measure == "expected cost"
    assert verdict("pdla", "consistency", [1, 1], [1], d=20).status == "does not apply"


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["randomized", "robust", "pdla"])
def test_the_exact_expectation_equals_the_mean_of_many_draws(name):
    arrivals = dapviz.sample("poisson", 40)
    options = {"prediction": dapviz.perturb(arrivals, 0.5), "d": 20, "fallback": "randomized"}
    draws = [{"z": threshold_at((index + 0.5) / 3000), "seed": index} for index in range(3000)]
    costs = [dapviz.run(name, arrivals, **options, **draw).cost for draw in draws]
    over_draws = guarantees.spread(dapviz.run(name, arrivals, **options))
    assert over_draws.exact
    assert (over_draws.mean, over_draws.deviation) == pytest.approx((np.mean(costs), np.std(costs)), abs=0.03)
    assert over_draws.minimum <= min(costs) + 1e-9 and max(costs) <= over_draws.maximum + 1e-9


def test_the_seed_draws_z_from_its_density():
    draws = [dapviz.run("randomized", [1], seed=seed).columns()["z"][0] for seed in range(2000)]
    assert np.mean(draws) == pytest.approx(1 / (math.e - 1), abs=0.02)


def with_specks(random):
    """A short pattern 40 times over, as arrivals and as a prediction. Each has stray millionths of a request."""
    length = int(random.integers(2, 9))
    pattern = random.choice([1, 2, 5, 10], length) * (random.random(length) < 0.5)
    specks = 1e-6 * (random.random((2, length)) < 0.3)
    silence = np.zeros((2, random.integers(12)))
    return np.tile(np.hstack([pattern + specks, silence]), 40)


@pytest.mark.heavy
def test_specks_of_error_do_not_make_robust_give_up_a_good_prediction():
    random, applied = np.random.default_rng(0), 0
    for _ in range(1200):
        (arrivals, prediction), d = with_specks(random), float(random.choice([10, 20, 50, 100]))
        run = dapviz.run("robust", arrivals, prediction, d=d, lam=0.1)
        if dapviz.eta(arrivals, prediction, d).value < 1e-4 * run.opt:
            assert run.ratio <= 1 + 5 * 0.1
            applied += 1
    assert applied > 300


@pytest.mark.heavy
def test_a_stray_request_at_the_start_of_a_block_is_not_a_whole_ack_of_error():
    arrivals, prediction = ([1000, 1, 1000] + [0] * 1000) * 500, ([1000, 0, 1000] + [0] * 1000) * 500
    run = dapviz.run("robust", arrivals, prediction, d=1e6)
    assert (round(run.opt), round(run.cost)) == (501, 606)
