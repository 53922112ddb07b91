from collections import Counter

import numpy as np
import pytest

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching import proofs
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.proofs import margin
from dapviz.teaching.proofs.adaptive import BREAKS_THE_THIRD_LINK
from tests.instances import instances


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in proofs.PROVERS for kind in proofs.PROVERS[name]])
def test_the_slacks_add_up_to_the_gap_and_only_the_known_links_fail(name, kind):
    failed = Counter()
    for arrivals, prediction, d, lam in instances(400, 25, seed=12):
        if any(arrivals):
            proof = proofs.prove(name, Scenario.of(arrivals, prediction, d=d, lam=lam), kind)
            assert proof.run.cost + sum(link.gap for link in proof.links) == pytest.approx(proof.bound)
            assert not any("{" in link.claim + proof.together for link in proof.links)
            failed.update(place for place, link in enumerate(proof.links) if len(link.failures))
            assert name != "adaptive" or not len(proof.links[2].failures) or proof.links[2].illegal
            assert name != "robust" or proof.links[2].left[0] <= lam * proof.run.opt / (1 - lam) + 1
    assert set(failed) == ({2} if name == "robust" or kind == "consistency" else set())


def test_the_welcome_scenario_has_a_bound_of_242_over_a_cost_of_9_55():
    proof = proofs.prove("adaptive", WELCOME)
    assert (round(proof.bound), proof.run.cost) == (242, pytest.approx(9.55))


def test_the_first_link_opens_on_a_round_that_overspends_if_there_is_one():
    assert proofs.prove("adaptive", WELCOME).links[0].telling is None
    prediction = [9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 2, 2]
    link = proofs.prove("adaptive", Scenario.of([1, *prediction[1:10], 3, *prediction[11:]], prediction, d=10)).links[0]
    start, stop = link.steps_of(link.inequality_at(-1))
    assert link.telling is not None and start <= 10 < stop and link.inequality_at(0) == 0


def test_the_papers_third_step_fails_where_a_round_shares_no_request():
    link = proofs.prove("adaptive", BREAKS_THE_THIRD_LINK).links[2]
    assert (link.left[0], link.right[0]) == pytest.approx((2.0, 1.1)) and link.illegal == (1,) and len(link.failures)


def test_the_papers_count_of_blocks_fails_on_a_long_input():
    steady = proofs.prove("robust", Scenario.of([1] * 2000, [1] * 2000, d=1e4, lam=0.95))
    assert [bool(len(link.failures)) for link in steady.links] == [False, True, True]
    assert steady.links[1].left[0] <= steady.run.opt / (1 - 0.95)


def test_lambda_trades_one_part_of_the_bound_against_the_other():
    perfect, wrong = margin.as_lambda_moves(WELCOME).values()
    assert not perfect["error_term"].any() and (np.diff(perfect["opt_term"]) > 0).all()
    assert (np.diff(wrong["error_term"].loc[:0.5]) < 0).all() and perfect["adaptive"].iloc[0] < perfect[
        "adaptive"
    ].iloc[-1]
    assert wrong["adaptive"][0.2] == dapviz.run("adaptive", WELCOME.arrivals, WELCOME.prediction, d=20, lam=0.2).cost
