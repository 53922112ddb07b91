import hashlib
import json
import re

import pytest

import dapviz
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.teaching import practice
from dapviz.teaching.practice import KINDS, exercise
from tests.naive import offline

SEEDS = [*range(12), "s1234567", "Zoë 李", ""]

# Homework that was set with a release must be marked alike by every later one. These never change.
PINNED = {
    "opt": ([[0, 1, 0, 3, 0, 2, 3, 3, 0, 1, 4, 0], [], 10.0, 0.1, "", 0], "bb94c30d95378f7b"),
    "greedy": ([[3, 0, 0, 0, 3, 0, 0, 3, 2, 1, 4, 0], [], 10.0, 0.1, "", 0], "2bf34f0cfa18aff5"),
    "adaptive": (
        [[1, 2, 0, 3, 0, 3, 0, 3, 1, 0, 0, 0], [1, 2, 0, 1, 0, 3, 0, 3, 0, 0, 0, 0], 10.0, 0.5, "", 0],
        "90d4462065c78be7",
    ),
    "eta": ([[3, 0, 2, 0, 1, 0, 2, 3], [1, 0, 2, 0, 1, 0, 0, 3], 10.0, 0.1, "", 0], "719fe498c16da0a0"),
    "stable": (
        [[1, 1, 0, 0, 3, 2, 0, 1, 2, 1, 1, 2], [1, 1, 0, 0, 3, 2, 0, 1, 2, 1, 1, 2], 10.0, 0.5, "", 0],
        "385da785bd051739",
    ),
    "break": ([[2, 3, 0, 5, 0, 0, 0, 2], [2, 3, 0, 5, 0, 0, 0, 2], 10.0, 0.1, "adaptive", 2.1], "56cfa82e65cf6c69"),
}


def dealt(kind, seed):
    each = exercise(kind, seed)
    return [each.arrivals, each.prediction, each.d, each.lam, getattr(each, "rule", ""), getattr(each, "target", 0)]


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_dealt_never_changes(kind):
    first, digest = PINNED[kind]
    assert dealt(kind, "s1234567") == first
    assert hashlib.sha256(json.dumps([dealt(kind, seed) for seed in SEEDS]).encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize("kind", KINDS)
def test_each_can_be_solved_and_none_is_solved_already(kind):
    for seed in SEEDS:
        each = exercise(kind, seed)
        assert each.mark(each.solution).score == 1 and each.mark(each.solution).feedback.startswith("Right.")
        assert each.mark([]).score == 0 and each.mark(each.blank).score < 1
        assert kind == "break" or each.mark(range(each.steps)).score < 0.5
        assert practice.exercise_in_view(urls.parse_link(each.link()).saved.view) == each
    assert len({str(dealt(kind, seed)) for seed in SEEDS}) == len(SEEDS)


def test_just_the_cheapest_acks_earn_full_marks_and_the_first_loss_is_named():
    ties = 0
    for seed in range(6):
        each = exercise("opt", seed)
        arrivals, best = each.arrivals, offline.opt(each.arrivals, each.d)
        assert each.mark(dapviz.run("greedy", arrivals, d=each.d).acks).score < 1
        for acks in offline.subsets([step for step, count in enumerate(arrivals) if count]):
            marked, closed = each.mark(acks), [*acks, each.steps - 1]
            assert (marked.score == 1) == (offline.cost(arrivals, closed, each.d) < best + 1e-9)
            ties += marked.score == 1 and acks != each.solution
            if marked.score < 1:
                lost = dapviz.losses(arrivals, closed, each.d)
                assert marked.step == lost.nonzero()[0][0]
                assert re.search(rf"step {marked.step}\b.*That loses {lost[marked.step]:.2f}\.", marked.feedback)
    assert ties


def test_feedback_gives_the_numbers_of_the_first_wrong_decision():
    each = exercise("greedy", 0)
    assert (each.arrivals, each.d) == ([0, 0, 4, 2, 3, 0, 0, 1, 0, 0, 2, 0], 5)
    marked = each.mark([2, 5, 7])
    assert marked.feedback.startswith("At step 2 you ack, but greedy waits, with 4 requests waiting.")
    assert "0.80" in marked.feedback and "4.00 in place of 5.00" in marked.feedback and marked.score == 0.2
    assert dapviz.run("greedy", each.arrivals, d=5, overrides={2: True}).cost == pytest.approx(4)


@pytest.mark.parametrize("kind", ["greedy", "adaptive"])
def test_a_rule_has_one_answer_and_every_departure_is_explained(kind):
    for seed in range(6):
        each = exercise(kind, seed)
        acks = dapviz.run(kind, each.arrivals, each.prediction, d=each.d, lam=each.lam).acks
        assert each.mark(acks[::-1]).score == 1 and each.mark(dapviz.opt(each.arrivals, each.d).acks).score < 1
        for step in range(each.steps):
            marked = each.mark(set(acks) ^ {step})
            since = max((ack + 1 for ack in acks if ack < step), default=0)
            if not any(each.arrivals[since : step + 1]):
                assert marked.score == 1 and "never sent" in marked.feedback
                continue
            assert marked.score < 1 and marked.step == step
            assert marked.feedback.startswith(f"At step {step} you") and not re.search(r"[{}]|nan", marked.feedback)


@pytest.mark.parametrize("kind", ["opt", "greedy", "adaptive", "stable"])
def test_an_empty_ack_changes_no_mark_and_acking_everywhere_earns_none(kind):
    tried = 0
    for seed in range(6):
        each = exercise(kind, seed)
        assert each.mark(range(each.steps)).score == 0
        for answer in (each.solution, each.solution[1:]):
            for empty in (ack + 1 for ack in answer if each.arrivals[ack + 1 : ack + 2] == [0]):
                plain, marked = each.mark(answer), each.mark([*answer, empty])
                assert (marked.score, marked.step) == (plain.score, plain.step)
                assert "never sent" in marked.feedback and "never sent" not in plain.feedback
                tried += 1
    assert tried


def test_a_misplaced_ack_of_a_stable_plan_is_called_late_and_not_missing():
    marked = exercise("stable", "s1").mark([3, 7])
    assert marked.feedback.startswith("The ack at step 3 comes 1 step too late. It belongs at step 2")
    assert "Moving it there saves 0.10. Your plan is λ-stable" in marked.feedback


def test_just_the_legal_cuts_that_reach_eta_earn_full_marks():
    ties = 0
    for seed in range(6):
        each = exercise("eta", seed)
        eta = dapviz.eta(each.arrivals, each.prediction, each.d)
        high, low = (list(map(pick, each.arrivals, each.prediction)) for pick in (max, min))
        right = []
        for cuts in offline.subsets(range(1, each.steps)):
            parts = list(map(slice, [0, *cuts], [*cuts, each.steps]))
            total = sum(offline.opt(high[part], each.d) - offline.opt(low[part], each.d) for part in parts)
            legal = all(any(low[part]) for part in parts)
            assert (each.mark(cuts).score == 1) == (legal and total > eta.value - 1e-9)
            assert legal or (each.mark(cuts).score == 0 and "not legal" in each.mark(cuts).feedback)
            right += [set(cuts)] if each.mark(cuts).score == 1 else []
        for cuts in offline.subsets(range(1, each.steps)):
            if set(cuts) not in right:  # it is wrong at the first place where no right answer agrees with it
                assert each.mark(cuts).step == max(min(set(cuts) ^ other) for other in right)
        assert each.mark(eta.edges).score == 1
        ties += len(right) > 1
    assert ties


def test_just_the_cheapest_stable_plan_earns_full_marks():
    for seed in range(4):
        each = exercise("stable", seed)
        series, d = each.prediction, each.d
        plan, given = offline.stable_acks(series, d, each.lam), offline.opt_acks(series, d)
        assert each.mark(plan).score == each.mark(set(plan) - set(given)).score == 1
        for added in offline.subsets([step for step, count in enumerate(series) if count and step not in given]):
            acks, marked = sorted(given + added), each.mark(added)
            stable = all(offline.saving(series, acks, step, d) < 1 - each.lam + 1e-9 for step in range(each.steps))
            cheap = offline.cost(series, acks, d) < offline.cost(series, plan, d) + 1e-9
            assert (marked.score == 1) == (stable and cheap)
            assert ("is not λ-stable" in marked.feedback) == (not stable)
            assert not (stable and "is missing" in marked.feedback)


def test_any_arrivals_that_reach_the_ratio_break_the_rule_and_no_lone_burst_does():
    for seed in range(4):
        each = exercise("break", seed)
        nearby = [[*each.solution[:step], count, *each.solution[step + 1 :]] for step in range(8) for count in (0, 4)]
        for arrivals in nearby:
            ratio = dapviz.run(each.rule, arrivals, each.prediction, d=each.d, lam=each.lam).ratio
            assert (each.mark(arrivals).score == 1) == (ratio > each.target - 1e-9)
        assert all(each.mark([0] * step + [count]).score < 1 for step in range(8) for count in (1, 2, 3, 5, 10, 50))


def test_a_seed_is_text():
    assert exercise("opt", 7) == exercise("opt", " 7 ") != exercise("opt", "07")
    exercise("opt", 7).arrivals.clear()
    assert exercise("opt", 7).arrivals


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exercise("robust", 1), "choose from opt, greedy"),
        (lambda: exercise("opt", 1.5), "text or a whole number"),
        (lambda: exercise("opt", "x" * 5000), "5,000 characters"),
        (lambda: exercise("opt", 1).mark([12]), "past the end"),
        (lambda: exercise("eta", 1).mark("2, 5"), "list of whole steps"),
        (lambda: exercise("greedy", 1).mark([-1]), "list of whole steps"),
        (lambda: exercise("break", 1).mark([1] * 9), "has 8 steps"),
        (lambda: exercise("break", 1).mark([0.5]), "whole numbers"),
        (lambda: exercise("break", 1).mark([-1]), "negative"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(Refusal, match=cause):
        call()
