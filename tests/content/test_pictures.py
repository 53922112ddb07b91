"""The numbers and words that the lesson's animation and the player are given."""

import numpy as np
import pytest

import dapviz
from dapviz.charts import wire
from dapviz.content import step_through
from dapviz.content.host import DEFAULT_HOST
from dapviz.core.cost import price_with_closing_ack
from dapviz.core.scenario import Scenario
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME


@pytest.mark.parametrize("seed", range(5))
def test_the_animation_adds_up_to_the_cost_of_its_lane(seed):
    random = np.random.default_rng(seed)
    arrivals = random.integers(0, 4, 20) * random.integers(0, 2, 20).astype(float)
    solution = price_with_closing_ack(arrivals, sorted(random.choice(20, 4, replace=False)), 10.0)
    moments = wire.moments(arrivals, solution, 10.0, {})
    acked = {step: moment for step, moment in enumerate(moments) if moment["ack"]}
    assert list(acked) == solution.acks
    assert [float(moment["delay"]) for moment in acked.values()] == pytest.approx(solution.batch_delays)
    answered = [(step - waited, count) for step, moment in acked.items() for count, waited in moment["pile"]]
    assert answered == [(step, arrivals[step]) for step in np.flatnonzero(arrivals)]
    assert moments[-1]["paid"].endswith(f"= {dapviz.cost(arrivals, solution.acks, 10):.2f}")
    assert all(("One ack answers" in moment["words"]) == moment["ack"] for moment in moments)


def played(scenario, view):
    saved = Saved(scenario, view)
    return step_through.picture(saved, DEFAULT_HOST.race(scenario, step_through.lanes(saved))).data


def test_the_player_opens_on_a_decision_only_where_the_link_names_no_step():
    run = dapviz.run("blind", WELCOME.arrivals, WELCOME.prediction, d=20)
    lost = dapviz.losses(WELCOME.arrivals, run.acks, 20)
    assert lost[played(WELCOME, {"algorithms": ["blind"]})["step"]] == pytest.approx(lost.max())
    assert played(WELCOME, {"step": 0})["step"] == 0
    assert played(WELCOME, step_through.HIDE_FUTURE.to(True))["step"] == 0
    assert played(Scenario.of([0, 0, 3, 0], [0, 0, 3, 0]), {"algorithms": ["blind"]})["step"] == 2


@pytest.mark.parametrize(
    ("arrivals", "step", "ack", "effect", "chain"),
    [
        ([3, 0, 0, 0, 0, 0], 0, True, "As a result, the algorithm no longer acks at step 3.", [0]),
        ([3, 0, 0, 0, 0, 0], 3, False, "As a result, the algorithm acks at step 4.", [3, 4]),
        ([3, 3, 0, 0, 0, 0], 0, True, "As a result, the algorithm acks at step 4, and no longer at step 2.", [0, 4]),
        ([1, 20, 0, 0, 0, 0], 0, True, "No other ack changes.", [0]),
    ],
)
def test_a_what_if_names_the_acks_that_it_moves(arrivals, step, ack, effect, chain):
    saved = step_through.fork(Saved(Scenario.of(arrivals, d=10), {"algorithms": ["greedy"]}), "greedy", step, ack).saved
    lane = next(row for row in played(saved.scenario, saved.view)["rows"] if "effects" in row)
    assert lane["effects"][step].startswith(f"{effect} The final cost is") and lane["chain"] == chain
