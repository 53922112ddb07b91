"""The gauge that the player features at a step must be the comparison that made the decision."""

import pytest

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player
from dapviz.engine import scores
from dapviz.teaching.examples import WELCOME


@pytest.mark.parametrize("name", ["greedy", "randomized", "pdla", "budget", "adaptive", "robust", "prudent", "leashed"])
def test_the_deciding_gauge_is_over_its_limit_exactly_when_the_algorithm_acks(name):
    (lane,) = player.as_data(scores.race(WELCOME, [BUILT_IN[name]]), slice(0, WELCOME.steps))["algorithms"]
    columns = lane["columns"]
    limits = {gauge["value"]: gauge["limit"] for gauge in lane["gauges"]}
    decisions = set()
    for step, event in enumerate(columns["event"]):
        if not columns["waiting"][step] or event not in lane["decidingGauges"]:
            continue
        (column,) = lane["decidingGauges"][event]
        limit = columns[limits[column]][step] if isinstance(limits[column], str) else limits[column]
        assert (columns[column][step] > limit) == columns["ack"][step], step
        decisions.add(columns["ack"][step])
    assert decisions == {0, 1}


def test_an_algorithm_that_compares_nothing_features_its_first_gauge():
    (lane,) = player.as_data(scores.race(WELCOME, [BUILT_IN["blind"]]), slice(0, WELCOME.steps))["algorithms"]
    assert all(lane["decidingGauges"][event] == ["target"] for event in lane["columns"]["event"])
