"""The worked numbers under the pictures of Prediction error and Stability are true of the scenario."""

import re

import numpy as np
import pytest

import dapviz
from dapviz.content import prediction_error, stability
from dapviz.content.host import DEFAULT_HOST
from dapviz.core.scenario import Scenario
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING, WELCOME
from tests.instances import instances

SCENARIOS = [OPENING.scenario, WELCOME] + [
    Scenario.of(arrivals, prediction, d=d, lam=lam) for arrivals, prediction, d, lam in instances(40, 20, seed=3)
]
ROUNDING = 0.0051


def numbers(pattern, text):
    return [float(group.replace(",", "")) for group in re.search(pattern, text).groups()]


def padded_series(scenario):
    return (np.pad(series, (0, scenario.steps - len(series))) for series in (scenario.arrivals, scenario.prediction))


def test_the_steps_from_the_counts_to_eta_use_the_scenarios_numbers():
    checked = 0
    for scenario in SCENARIOS:
        arrivals, prediction = padded_series(scenario)
        if not np.minimum(arrivals, prediction).any() or np.array_equal(arrivals, prediction):
            continue
        d, best = scenario.parameters.d, DEFAULT_HOST.eta(scenario)
        envelope, tau, eta = prediction_error.definitions(Saved(scenario, {}), best)
        step, real, predicted = numbers(r"Step (\d+) has (\S+) real requests? and (\S+) predicted", envelope)
        assert (real, predicted) == pytest.approx((arrivals[int(step)], prediction[int(step)]), rel=1e-5)
        assert real != predicted

        steps = [int(step) for step in re.findall(r"\d+", re.search(r"In (steps? [^,]+),", tau)[1])]
        window = slice(steps[0], steps[-1] + 1)
        optima = [dapviz.opt(pick(arrivals, prediction)[window], d).cost for pick in (np.maximum, np.minimum)]
        stated = numbers(r"costs (\S+) .* max series and (\S+) .* τ = \*\*(\S+)\*\*", tau)
        assert stated == pytest.approx([*optima, optima[0] - optima[1]], abs=ROUNDING)
        assert f"{dapviz.eta(arrivals, prediction, d).value:,.2f}. η is" in eta
        checked += 1
    assert checked > 10


def test_a_perfect_prediction_gets_no_example_of_a_difference():
    scenario = WELCOME.changed(prediction=WELCOME.arrivals)
    assert "right at every step" in prediction_error.definitions(Saved(scenario, {}), DEFAULT_HOST.eta(scenario))[0]


def test_the_worked_saving_is_what_the_extra_ack_saves():
    checked = 0
    for scenario in SCENARIOS:
        prediction, d = scenario.prediction, scenario.parameters.d
        saving_text, factor_text, _ = stability.definitions(stability.plan_state(Saved(scenario, {})))
        best = dapviz.opt(prediction, d)
        if not best.delay_cost:
            assert "would save nothing" in saving_text
            continue
        pattern = r"At step (\d+),.* save (\S+) × (\S+) ÷ (\S+) = \*\*(\S+)\*\*"
        step, waiting, steps, divisor, saving = numbers(pattern, saving_text)
        with_extra_ack = dapviz.cost(prediction, sorted([*best.acks, int(step)]), d)
        assert saving == pytest.approx(best.cost + 1 - with_extra_ack, abs=ROUNDING)
        assert saving == pytest.approx(waiting * steps / divisor, abs=ROUNDING)
        assert numbers(r"= \*\*(\S+)\*\*", factor_text) == pytest.approx([1 - saving], abs=2 * ROUNDING)
        checked += 1
    assert 10 < checked < len(SCENARIOS)
