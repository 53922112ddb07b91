from itertools import product

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import timer
from dapviz.core.optimum import busy_steps
from tests.instances import instances, load
from tests.naive import offline, online


def limits(run):
    columns = run.columns()
    return columns["count_limit"][0], columns["timeout"][0]


def test_reference_cases():
    for case in load("explaining.json"):
        run = dapviz.run("timer", case["arrivals"], d=case["d"], count=case["count"], timeout=case["timeout"])
        assert run.acks == case["timer"]


def test_with_no_prediction_it_is_the_delayed_ack():
    assert limits(dapviz.run("timer", [1])) == limits(dapviz.run("timer", [1], [0, 0])) == (2, 4)
    assert limits(dapviz.run("timer", [1], count=7)) == (7, 4)


def test_the_cost_that_tuning_uses_equals_the_twins():
    for (series, _, d, _), (count, timeout) in product(instances(60, 25), ((1, 3), (2.5, 0), (6, 2), (np.inf, 5))):
        acks = online.acks("timer", series, [], d, count=count, timeout=timeout)
        cost = timer.timer_cost(
            *busy_steps(np.array(series, float)), len(series) - 1.0, float(count), float(timeout), d
        )
        assert cost / d == pytest.approx(offline.cost(series, acks, d))


def test_only_what_is_left_out_is_tuned_and_on_the_prediction_alone():
    prediction = dapviz.sample("poisson", 300)
    count, timeout = limits(dapviz.run("timer", [1], prediction))
    assert (count, timeout) == limits(dapviz.run("timer", [50, 3], prediction))
    best = dapviz.run("timer", prediction, prediction).cost
    assert all(
        best <= dapviz.run("timer", prediction, count=2**i, timeout=2**j).cost for i, j in product(range(7), range(7))
    )
    assert limits(dapviz.run("timer", [1], prediction, timeout=3))[1] == 3
    assert limits(dapviz.run("timer", [1], prediction, count=3))[0] == 3


@pytest.mark.heavy
def test_tuned_it_does_about_as_well_at_any_noise():
    rows = dapviz.sweep("timer", distributions="poisson", rates=[0, 0.5, 1])
    assert rows.groupby("rate")["ratio"].mean().tolist() == pytest.approx([1.09] * 3, abs=0.03)


@pytest.mark.parametrize("options", [{"count": 0}, {"count": "2"}, {"timeout": -1}, {"timeout": 1.5}])
def test_a_bad_limit_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        dapviz.run("timer", [1], **options)
