"""Each inequality of docs/proofs.md, on random inputs. The quantities come from the slow twins."""

import math
from itertools import pairwise

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import robust
from dapviz.engine import guarantees
from dapviz.engine.rules import threshold_at
from tests.instances import instances, series
from tests.naive import offline
from tests.naive.online import templates
from tests.naive.online.queue import Queue, forever
from tests.naive.online.templates import block_error

SLACK = 1e-7
RANDOMIZED = math.e / (math.e - 1)


def padded(arrivals, prediction):
    length = max(len(arrivals), len(prediction))
    return ([*each, *[0] * (length - len(each))] for each in (arrivals, prediction))


def predicted_cost(prediction, d):
    return max(1, offline.opt(prediction, d))


def surprise(arrivals, prediction, d):
    return max(0, offline.opt(offline.envelope(arrivals, prediction)[0], d) - predicted_cost(prediction, d))


def with_stable_predictions(count, seed):
    """Each prediction is cut down to its first planned interval, and is now and then empty."""
    for arrivals, prediction, d, lam in instances(count, 14, seed):
        plan = offline.stable_acks(prediction, d, lam)
        yield *padded(arrivals, prediction[: plan[0] + 1] if plan else []), d, lam


def delay(arrivals, start, stop, until, d):
    return sum(arrivals[step] * (until - step) for step in range(start, stop)) / d


def gain(arrivals, start, stop, until, d):
    return max(sum(arrivals[start : step + 1]) * (until - step) for step in range(start, stop)) / d


def share(arrivals, start, stop, schedule, d):
    waits = (arrivals[step] * (min(ack for ack in schedule if ack >= step) - step) for step in range(start, stop))
    return sum(start <= ack < stop for ack in schedule) + sum(waits) / d


def random_cuts(random, length):
    return list(pairwise([0, *np.flatnonzero(random.random(length - 1) < 0.3) + 1, length]))


def test_cutting_adds_at_most_one_for_each_cut_and_the_two_optima_are_within_the_error():
    random = np.random.default_rng(0)
    for arrivals, prediction, d, _ in instances(200, 14, seed=20):
        pieces = random_cuts(random, len(arrivals))
        apart = sum(offline.opt(arrivals[start:stop], d) for start, stop in pieces)
        assert apart <= offline.opt(arrivals, d) + len(pieces) - 1 + SLACK
        if any(arrivals):
            error = block_error(arrivals, prediction, d)
            assert offline.opt(prediction, d) <= offline.opt(arrivals, d) + error + SLACK


def test_lemma_1_any_schedule_pays_a_batchs_delay_and_an_optimum_acks_where_the_gain_passes_one():
    random, seen = np.random.default_rng(0), set()
    for arrivals, prediction, d, _ in instances(300, 14, seed=21):
        high = offline.envelope(arrivals, prediction)[0]
        for start, stop in random_cuts(random, len(arrivals)):
            schedule = [*np.flatnonzero(random.random(len(high)) < 0.2), len(high)]
            for until in (stop - 1, stop):
                is_low = gain(arrivals, start, stop, until, d) <= 1
                seen.add(is_low)
                if is_low:
                    assert share(arrivals, start, stop, schedule, d) >= delay(arrivals, start, stop, until, d) - SLACK
                elif until == stop:
                    assert any(start <= ack < stop for ack in offline.opt_acks(high, d))
    assert seen == {True, False}


def test_lemma_2_each_further_ack_of_the_optimum_takes_lambda_of_surprise():
    several = 0
    for arrivals, prediction, d, lam in with_stable_predictions(500, seed=22):
        acks = len(offline.opt_acks(offline.envelope(arrivals, prediction)[0], d))
        assert surprise(arrivals, prediction, d) >= lam * (acks - 1) - SLACK
        several += acks > 1
    assert several > 100


def fallback_cost(inherited, arrivals, d, z):
    """With `inherited` waiting at the start, and beyond what acking those on the step before would have cost."""

    def decisions(queue):
        yield from [False] * len(inherited)
        yield from forever(queue.fallback)

    queue = Queue([*inherited, *arrivals], [], d, z=z)
    acks = list(queue.serve(decisions(queue)))
    return offline.cost(queue.arrivals, acks, d) - offline.cost(inherited, [len(inherited) - 1], d)


def test_lemma_3_the_fallback_keeps_its_ratio_and_pays_at_most_one_for_what_it_inherits():
    random, inheriting = np.random.default_rng(0), 0
    draws = [threshold_at((index + 0.5) / 40) for index in range(40)]
    for arrivals, _, d, _ in instances(120, 10, seed=23):
        inherited, opt = series(random, 3), offline.opt(arrivals, d)
        if gain(inherited, 0, 3, 3, d) > 1:
            inherited = [0]
        extra = 1 if any(inherited) else 0
        inheriting += extra
        assert fallback_cost(inherited, arrivals, d, None) <= 2 * opt + extra + SLACK
        costs = [fallback_cost(inherited, arrivals, d, z) for z in draws]
        resolution = (max(costs) - min(costs)) / len(draws)
        assert np.mean(costs) <= RANDOMIZED * opt + extra + resolution + SLACK
    assert inheriting > 30


def phase_one(arrivals, d, allowed):
    """Its acks, and the step after it; that is past the arrivals if it never ends."""
    queue = Queue([*arrivals, 0], [], d)
    rule, acks = templates.rule("budget", queue), []
    rule.budget, rule.on_budget = allowed, True
    for step in range(len(arrivals)):
        queue.take(step)
        if not rule.on_budget:
            return acks, step
        if rule.step(queue.now())[0]:
            acks.append(step)
            queue.ack()
    return [*acks, len(arrivals) - 1], len(arrivals)


def test_lemma_4_little_is_left_after_a_spent_budget_in_each_of_its_five_parts():
    random, overspent = np.random.default_rng(0), 0
    for arrivals, prediction, d, lam in with_stable_predictions(1200, seed=24):
        expected, x = predicted_cost(prediction, d), surprise(arrivals, prediction, d)
        allowed = (1 + lam) * expected + random.choice([0, 0, 0.7])
        acks, handover = phase_one(arrivals, d, allowed)
        spent, late = offline.cost(arrivals, acks, d), offline.opt(arrivals[handover:], d)
        assert spent <= allowed + SLACK
        if not late:
            continue
        overspent += 1
        batches = list(pairwise([0, *(ack + 1 for ack in acks)]))
        is_early = [gain(arrivals, start, stop, stop, d) > 1 + offline.TOLERANCE for start, stop in batches]
        waiting = sum(
            delay(arrivals, start, stop, stop - 1 if early else stop, d)
            for (start, stop), early in zip(batches, is_early, strict=True)
        )
        best = offline.opt_acks(offline.envelope(arrivals, prediction)[0], d)
        assert waiting + sum(is_early) + 1 > allowed and spent > allowed - 1 - SLACK
        assert len(best) >= sum(is_early) + 1 and waiting > (1 + lam) * expected - len(best)
        assert sum(share(arrivals, start, stop, best, d) for start, stop in batches) >= waiting - SLACK
        assert late <= expected + x - waiting + SLACK and late < x + len(best) - lam
        assert late < x + x / lam + 1 - lam and x >= lam - SLACK and late < 2 * x / lam
    assert overspent > 300


def test_a_budget_can_end_with_less_spent_than_was_predicted():
    """So the proof cannot go the paper's way."""
    arrivals, prediction = [0, 10, 1, 0], [4, 0, 1]
    trace = dapviz.run("budget", arrivals, prediction, d=10, lam=0.1).trace
    assert trace["spent"].iloc[-1] == 1 < dapviz.opt(prediction, 10).cost == 1.8 and trace["phase"].iloc[-1] == 2


def test_lemma_5_the_errors_of_disjoint_intervals_add_up():
    random = np.random.default_rng(0)
    for arrivals, prediction, d, _ in instances(300, 12, seed=25):
        arrivals, prediction = padded(arrivals, prediction)
        pieces = [slice(*piece) for piece in random_cuts(random, len(arrivals)) if random.random() < 0.8]
        errors = [block_error(arrivals[piece], prediction[piece], d) for piece in pieces]
        for piece, error in zip(pieces, errors, strict=True):
            assert surprise(arrivals[piece], prediction[piece], d) <= error + SLACK
        whole = block_error(arrivals, prediction, d)
        assert sum(errors) <= whole + SLACK and whole <= offline.eta(arrivals, prediction, d) + SLACK


def test_lemma_6_the_plan_is_nearly_optimal_up_to_any_of_its_acks():
    for _, prediction, d, lam in instances(120, 14, seed=26):
        plan = offline.stable_acks(prediction, d, lam)
        assert all(prediction[ack] for ack in plan)
        for end in plan:
            for start in range(end + 1):
                part, acks = prediction[start : end + 1], [ack - start for ack in plan if start <= ack <= end]
                assert offline.cost(part, acks, d) <= (offline.opt(part, d) + 2 - lam) / (1 - lam) + SLACK
                assert gain(part, 0, acks[0] + 1, acks[0], d) <= 1 - lam + SLACK


def mean_cost(name, arrivals, prediction, **options):
    run = dapviz.run(name, arrivals, prediction, **options)
    over_draws = guarantees.spread(run)
    return over_draws.mean if over_draws else run.cost


@pytest.mark.heavy
@pytest.mark.parametrize(("fallback", "ratio"), [("greedy", 2), ("randomized", RANDOMIZED)])
def test_theorem_1_budget_pays_its_budget_and_a_multiple_of_the_surprise(fallback, ratio):
    for arrivals, prediction, d, lam in with_stable_predictions(400, seed=27):
        if any(prediction):
            bound = (1 + lam) * offline.opt(prediction, d) + 2 * ratio / lam * surprise(arrivals, prediction, d)
            assert mean_cost("budget", arrivals, prediction, d=d, lam=lam, fallback=fallback) <= bound + SLACK


@pytest.mark.heavy
@pytest.mark.parametrize("fallback", ["greedy", "randomized"])
def test_theorems_2_3_and_5_hold_with_either_fallback(fallback):
    for arrivals, prediction, d, lam in instances(300, 30, seed=28):
        lam, k = min(lam, 1 / 3), (1 + min(lam, 1 / 3)) / (1 - min(lam, 1 / 3))
        opt, eta, c = offline.opt(arrivals, d), dapviz.eta(arrivals, prediction, d).value, 2 + 4 / lam
        options = {"d": d, "lam": lam, "fallback": fallback}
        paid = {name: mean_cost(name, arrivals, prediction, **options) for name in ("adaptive", "robust", "leashed")}
        assert paid["adaptive"] <= min(k * opt + (k + c) * eta, (1 + 4 * lam) * opt + (7 + 8 / lam) * eta) + SLACK

        mu = max(k, 2 if fallback == "greedy" else RANDOMIZED)
        constant = mu + 3 * k + 2
        always = (mu + (mu + constant) * lam / (1 - lam)) * opt + constant
        in_eta = (k + (4 * k + 1) * lam / (1 - lam)) * opt + (4 + 1 / lam) * (k + c) * eta + 3 * k + 1
        assert paid["robust"] <= min(always, in_eta) and paid["leashed"] <= paid["robust"] + 4 + SLACK

        board = dapviz.compare(arrivals, prediction, ["robust", "leashed"], **options).set_index("algorithm")
        assert board["proven_robustness_bound"][["robust", "leashed"]].tolist() == pytest.approx([always, always + 4])
        assert board["consistency_bound"]["robust"] == pytest.approx(in_eta)
        is_perfect = np.array_equal(*padded(arrivals, prediction))
        assert board["consistency_bound"]["leashed"] == pytest.approx(opt if is_perfect else in_eta + 4, abs=1e-6)


def test_theorem_3_up_to_its_switch_a_block_never_needs_the_fallback_in_a_round_with_a_target():
    for arrivals, prediction, d, lam in instances(150, 30, seed=29):
        trace = dapviz.run("robust", arrivals, prediction, d=d, lam=min(lam, 1 / 3)).trace
        for _, trusting in trace.query("switched == 0").groupby("block"):
            assert not trusting.query("phase == 2 and target >= 0")["arrivals"].any()
            steps = trusting["step"].tolist()
            own = arrivals[steps[0] : steps[-1] + 1]
            paid = offline.cost(own, sorted({*np.flatnonzero(trusting["ack"]), len(own) - 1}), d)
            limit = robust.bound_before_switch(min(lam, 1 / 3))
            assert paid <= limit.times_opt * offline.opt(own, d) + limit.plus


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["greedy", "blind", "budget", "adaptive", "robust", "patient", "prudent", "leashed"])
def test_theorem_4_three_arrivals_defeat_every_deterministic_rule(name):
    """It must lose over δ on the perfect prediction, or else pass 2 + δ after the second or the third arrival."""
    d, delta, arrivals, ratios = 10_000, 0.2, np.zeros(40_000), []
    step = 0
    for count in (1, 100, 1):
        arrivals[step] = count
        run = dapviz.run(name, arrivals, [1], d=d, lam=0.1)
        ratios.append(run.ratio)
        step = min(run.acks[-1] + 1, len(arrivals) - 1)
    assert ratios[0] > 1 + delta or max(ratios[1:]) > 2 + delta
    assert (ratios[0] > 1 + delta) == (name == "greedy")
