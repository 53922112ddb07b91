"""Overrides and losses, for every algorithm."""

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.cost import price_acks
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from tests.engine.test_plugin import OwnGreedy
from tests.instances import instances
from tests.naive import online

EVERY = [*ALGORITHMS, OwnGreedy]


def forked(count, seed):
    random = np.random.default_rng(seed)
    for arrivals, prediction, d, lam in instances(count, 25, seed=seed):
        steps = random.integers(len(arrivals), size=random.integers(1, 6)).tolist()
        yield arrivals, prediction, {"d": d, "lam": lam}, {step: bool(random.random() < 0.5) for step in steps}


@pytest.mark.parametrize("name", [name for name in EVERY if name != "pdla"])
def test_an_overridden_kernel_equals_its_twin(name):
    for arrivals, prediction, options, overrides in forked(150, 1):
        options |= {"z": 0.4} if name == "randomized" else {"count": 5, "timeout": 3}
        twin = online.acks(
            "greedy" if name is OwnGreedy else name, arrivals, prediction, **options, overrides=overrides
        )
        assert dapviz.run(name, arrivals, prediction, **options, overrides=overrides).acks == twin


@pytest.mark.parametrize("name", EVERY)
def test_an_override_is_obeyed_and_leaves_the_past_alone(name):
    for arrivals, prediction, options, overrides in forked(40, 2):
        plain = dapviz.run(name, arrivals, prediction, **options)
        run = dapviz.run(name, arrivals, prediction, **options, overrides=overrides)
        steps, first = run.trace, min(overrides)
        assert steps["ack"][:first].equals(plain.trace["ack"][:first])
        for step, wanted in overrides.items():
            assert steps["ack"][step] == (steps["waiting"][step] > 0 and (wanted or step == len(arrivals) - 1))
        assert run.cost == pytest.approx(dapviz.cost(arrivals, run.acks, options["d"])) == steps["cost"].iloc[-1]
        assert (run.acks != plain.acks) == bool(run.overrides) == (steps["event"] == "override").any()
        same = dapviz.run(name, arrivals, prediction, **options, overrides=dict(enumerate(plain.trace["ack"])))
        assert same.trace.equals(plain.trace)


@pytest.mark.parametrize("name", EVERY)
def test_the_losses_of_its_rules_add_up_to_what_it_lost(name):
    for index, (arrivals, prediction, options, overrides) in enumerate(forked(60, 3)):
        run = dapviz.run(name, arrivals, prediction, **options, overrides=overrides if index % 2 else None)
        found = blame.of_run(run)
        assert found.losses.lost.min() >= 0 and "" not in found.by_rule
        assert sum(found.by_rule.values()) == pytest.approx(run.cost - run.opt, abs=1e-7)
        if found.structure:
            assert set(found.structure.modes) <= found.structure.names.keys()


def test_no_guarantee_applies_to_a_changed_run():
    for wanted, status in ((True, "does not apply"), (False, "holds")):
        run = dapviz.run("greedy", [1, 1], overrides={0: wanted})
        assert scores.score(scores.Race(run.scenario, dapviz.opt([1, 1]), [run]), None)[0].robustness.status == status


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [({3: True}, "outside"), ({-1: True}, "outside"), ({0.5: True}, "outside"), ({0: "no"}, "True"), ([1], "map")],
)
def test_a_bad_override_is_named(overrides, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.run("greedy", [1, 0, 1], overrides=overrides)


@pytest.mark.heavy
def test_adaptive_loses_most_by_the_ack_at_its_target():
    arrivals = dapviz.sample("poisson", 20_000)
    found = blame.of_run(dapviz.run("adaptive", arrivals, dapviz.perturb(arrivals, 1)))
    assert found.by_rule["the ack forced at a round's target"] / found.total == pytest.approx(0.55, abs=0.04)
    assert "and most of it comes from the ack forced" in found.sentence()


def test_a_tied_optimum_is_not_called_wrong():
    scenario = Scenario.of([5, 0, 1], d=10)
    for acks in ([0, 2], [2]):
        found = blame.of_acks(price_acks(scenario.arrivals, np.array(acks), 10.0), scenario)
        assert "these acks are optimal. At 1 step (marked =) the other choice" in found.sentence()


def test_the_costliest_decision_is_named():
    scenario = Scenario.of([1, 1], d=10)
    found = blame.of_acks(price_acks(scenario.arrivals, np.array([0, 1]), 10.0), scenario)
    assert found.costliest == 0 and found.sentence().endswith(
        "is 0.90, and all of it comes from acking too early. The only mistake was acking too early at step 0."
    )
