import pytest

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.sharing import lanes, link
from dapviz.sharing.scenario_file import Saved

SCENARIO = Scenario.of([1, 0, 2, 0, 0, 3, 1], d=10)


def test_a_lane_costs_what_its_acks_cost_and_its_losses_add_up():
    run = running.run(lanes.own_lane([0, 1, 3]), SCENARIO)
    assert run.acks == [0, 3, 6]  # an empty ack is not sent, and the closing ack is
    assert run.cost == dapviz.cost(SCENARIO.arrivals, [0, 3, 6], d=10)
    found = blame.of_run(run)
    assert found.total == pytest.approx(run.cost - run.opt)
    assert next(iter(found.by_rule)) == "acking too early"


def test_a_link_keeps_the_receiver_until_the_arrivals_change():
    view = lanes.receiver_settings(SCENARIO.arrivals, [2, 5]) | {"own.acks": [3, "x", 99]}
    assert view["receiver.of"] == "d3e74dd7bdd1"  # saved files hold it
    saved = link.decode(link.encode(Saved(SCENARIO, view)))
    assert lanes.fixed_lanes(saved) == [lanes.receiver_lane([2, 5]), lanes.own_lane([3])]
    assert lanes.stored_receiver_lane(Saved(SCENARIO.changed(d=3, prediction=[1]), view))
    assert not lanes.stored_receiver_lane(Saved(SCENARIO.changed(arrivals=[1, 1, 2, 0, 0, 3, 1]), view))
