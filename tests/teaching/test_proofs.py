from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching import proofs
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.proofs import margin
from tests.instances import instances


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in proofs.PROVERS for kind in proofs.PROVERS[name]])
def test_no_link_fails_and_the_slacks_add_up_to_the_gap(name, kind):
    for arrivals, prediction, d, lam in instances(400, 25, seed=12):
        if any(arrivals):
            proof = proofs.prove(name, Scenario.of(arrivals, prediction, d=d, lam=lam), kind)
            spare = sum(link.gap for link in proof.links) + proof.rounded_up
            assert proof.run.cost + spare == pytest.approx(proof.bound) and proof.rounded_up >= 0
            assert not any("{" in link.claim + link.aside + proof.conclusion for link in proof.links)
            assert not any(len(link.failures) for link in proof.links)


def test_a_link_that_is_false_would_show():
    link = proofs.prove("greedy", WELCOME).links[0]
    assert replace(link, right=link.right - 0.5).failures.tolist() == np.flatnonzero(link.left > 1.5).tolist() != []


@pytest.mark.heavy
@pytest.mark.parametrize(("name", "kind"), [("robust", "robustness"), ("robust", "consistency"), ("leashed", None)])
def test_no_link_fails_on_long_inputs_with_many_blocks(name, kind):
    steady = [1] * 2000, [1] * 2000, 1e4, 0.95  # on which the paper's count of blocks is wrong
    for arrivals, prediction, d, lam in [steady, *instances(100, 300, seed=13)]:
        if any(arrivals):
            proof = proofs.prove(name, Scenario.of(arrivals, prediction, d=d, lam=lam), kind)
            assert not any(len(link.failures) for link in proof.links)


def test_a_page_says_when_it_works_at_other_parameters():
    assert proofs.restrict_to_proven_parameters("robust", WELCOME) == (WELCOME, "")
    assert proofs.restrict_to_proven_parameters("greedy", WELCOME.changed(fallback="randomized", lam=0.5))[1] == ""
    covered, words = proofs.restrict_to_proven_parameters(
        "robust", WELCOME.changed(fallback="randomized", lam=0.5, threshold=1)
    )
    assert covered == WELCOME.changed(lam=1 / 3) and all(word in words for word in ("greedy", "ε", "1/3"))


def test_the_welcome_scenario_has_a_bound_of_242_over_a_cost_of_9_55():
    proof = proofs.prove("adaptive", WELCOME)
    assert (round(proof.bound), proof.run.cost) == (242, pytest.approx(9.55))


def test_the_first_link_opens_on_a_round_that_overspends_if_there_is_one():
    assert proofs.prove("adaptive", WELCOME).links[0].clearest_index is None
    prediction = [9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 2, 2]
    link = proofs.prove("adaptive", Scenario.of([1, *prediction[1:10], 3, *prediction[11:]], prediction, d=10)).links[0]
    start, stop = link.steps_of(link.inequality_at(-1))
    assert link.clearest_index is not None and start <= 10 < stop and link.inequality_at(0) == 0


def test_the_surprises_add_up_to_at_most_eta_where_the_taus_of_the_rounds_do_not():
    arrivals, prediction = [1, 0, 1], [10, 1, 0]
    link = proofs.prove("adaptive", Scenario.of(arrivals, prediction, d=10, lam=0.1)).links[2]
    taus = sum(dapviz.tau(arrivals[start:stop], prediction[start:stop], 10) for start, stop in pairwise(link.edges))
    assert (taus, link.right[0]) == pytest.approx((2.0, 1.1)) and link.left[0] <= link.right[0]


def test_a_round_that_overruns_its_target_has_no_surprise_on_a_perfect_prediction():
    assert proofs.prove("adaptive", Scenario.of([1, 1], [1, 1], d=2, lam=0.6)).links[2].left[0] == 0


def test_a_round_with_no_target_has_greedys_limit_and_adds_to_the_bound_only_at_a_small_lambda():
    proof = proofs.prove("adaptive", Scenario.of([0, 10, 1], [10, 1], d=10, lam=0.1))
    assert proof.links[0].right[-1] == 2 and "no target" in proof.links[0].aside
    assert proof.statement.endswith("plus 0.778") and proofs.prove("adaptive", WELCOME).statement.endswith("η")
    assert proofs.prove("adaptive", Scenario.of([0, 10, 1], [10, 1], d=10, lam=0.4)).statement.endswith("η")


def test_the_second_link_says_why_it_counts_less_than_the_plan_only_where_it_does():
    link = proofs.prove("adaptive", WELCOME).links[1]
    plan = dapviz.stable_solution(WELCOME.prediction, 20, 0.1).cost
    assert link.left[0] < plan - 1 and f"costs {plan:.2f}, as on the Stability page" in link.aside
    assert proofs.prove("adaptive", Scenario.of([9, 0, 0, 9], [9, 0, 0, 9], d=10)).links[1].aside == ""


def test_lambda_trades_one_part_of_the_bound_against_the_other():
    perfect, wrong = margin.tabulate_by_lambda(WELCOME).values()
    assert not perfect["error_term"].any() and (np.diff(perfect["opt_term"]) > 0).all()
    assert (np.diff(wrong["error_term"][margin.LAMBDAS <= 0.5]) < 0).all()
    assert perfect["adaptive"][0] < perfect["adaptive"][-1]
    (paid,) = wrong["adaptive"][margin.LAMBDAS == 0.2]
    assert paid == dapviz.run("adaptive", WELCOME.arrivals, WELCOME.prediction, d=20, lam=0.2).cost
