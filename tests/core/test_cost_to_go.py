import numpy as np
import pytest

import dapviz
from dapviz.core import cost_to_go
from dapviz.core.cost import price_acks
from tests.instances import instances, load
from tests.naive import hindsight


def test_reference_cases():
    for case in load("explaining.json"):
        assert dapviz.run("greedy", case["arrivals"], d=case["d"]).acks == case["greedy"]
        assert dapviz.losses(case["arrivals"], case["greedy"], case["d"]) == pytest.approx(
            case["greedy_losses"], abs=1e-6
        )


def test_losses_and_ties_equal_their_twin_on_any_acks():
    random, ties = np.random.default_rng(0), 0
    for arrivals, _, d, share in instances(300, 20, seed=11):
        acks = sorted({*np.flatnonzero(random.random(len(arrivals)) < share).tolist(), len(arrivals) - 1})
        counts = np.array(arrivals, float)
        found = cost_to_go.losses(counts, price_acks(counts, np.array(acks), d), d)
        lost, tied = hindsight.losses(arrivals, acks, d)
        assert found.lost == pytest.approx(lost, abs=1e-8) and found.tied.tolist() == tied
        ties += sum(tied)
    assert ties > 30


@pytest.mark.heavy
@pytest.mark.parametrize(("scale", "d"), [(1, 100), (0.37, 1e6), (1e-3, 3), (1e90, 1e92)])
def test_they_add_up_on_a_long_input_and_opt_loses_nothing(scale, d):
    arrivals = dapviz.sample("pareto", 100_000) * scale
    run, best = dapviz.run("greedy", arrivals, d=d), dapviz.opt(arrivals, d)
    assert dapviz.losses(arrivals, run.acks, d).sum() == pytest.approx(run.cost - best.cost, abs=1e-6)
    assert not dapviz.losses(arrivals, best.acks, d).any()


def test_odd_acks():
    assert dapviz.losses([], []).tolist() == []
    assert dapviz.losses([0, 2, 0], [0, 1, 2], d=10).tolist() == [0, 0, 0]
    assert dapviz.losses([2, 0], [6], d=10) == pytest.approx([0.2, 1])
    assert dapviz.losses([1, 1e100, 1], [0, 1, 2], d=10) == pytest.approx([0.9, 0, 0])
    with pytest.raises(ValueError, match="step 2 waiting"):
        dapviz.losses([1, 0, 1], [1])
