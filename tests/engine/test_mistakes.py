"""The annotation's claim is a result: it must name a cause when the data shows one, and only then."""

import numpy as np
import pytest

import dapviz
from dapviz.content import explore
from dapviz.engine.mistakes import Cause, largest_mistake
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING, digits


def mistake_of(name, arrivals, prediction, d=10, **parameters):
    return largest_mistake(dapviz.run(name, digits(arrivals), digits(prediction), d=d, **parameters))


def annotation_in(saved):
    annotations = explore.picture(saved).options["annotations"]
    return next((each for each in annotations if not each.get("isKey")), None)


def test_waiting_for_predicted_requests_that_do_not_arrive():
    mistake = mistake_of("blind", "3000000", "1000010")
    assert (mistake.steps, mistake.is_early, mistake.cause, mistake.cause_step) == (range(5), False, Cause.NONE_CAME, 5)
    assert mistake.lost == pytest.approx(3 * 5 / 10)


def test_requests_that_do_come_are_not_said_to_never_come():
    mistake = mistake_of("blind", "90000000100", "10000000100")
    assert not mistake.is_early and mistake.cause is Cause.MORE_CAME


@pytest.mark.parametrize("last_step", ["0", "1"], ids=["same total", "a request is shifted off the end"])
def test_a_late_prediction_is_not_said_to_promise_requests_that_never_come(last_step):
    assert mistake_of("blind", f"050000000500{last_step}", "0005000000050").cause is Cause.WRONG_TIMES


def test_an_ack_just_before_unpredicted_requests():
    mistake = mistake_of("blind", "1200", "1000")
    assert (mistake.steps, mistake.is_early, mistake.cause) == (range(1), True, Cause.MORE_CAME)


def test_a_wrong_prediction_is_not_blamed_for_an_algorithm_that_ignores_it():
    mistake = mistake_of("greedy", "3000000", "1000010")
    assert mistake.lost > 0 and mistake.cause is None


def test_optimal_acks_have_no_mistake():
    assert mistake_of("blind", "3000100", "3000100") is None


@pytest.mark.parametrize("name", ["greedy", "blind", "adaptive", "robust"])
def test_every_claim_holds_on_random_inputs(name):
    random, causes = np.random.default_rng(5), set()
    for seed in range(80):
        arrivals = dapviz.sample("bursts", 30, seed=seed)
        noise = random.choice(["paper", "shift", "jitter", "scale", "shrink"])
        prediction = dapviz.perturb(arrivals, random.choice([0, 0.2, 0.5]), noise=noise, seed=seed)
        run = dapviz.run(name, arrivals, prediction, d=10)
        mistake = largest_mistake(run)
        assert (mistake is None) == (run.cost == pytest.approx(run.opt))
        if mistake is None:
            continue
        causes.add(mistake.cause)
        assert 0 < mistake.lost <= run.cost - run.opt + 1e-9
        assert all((step in run.acks) == mistake.is_early for step in mistake.steps)
        if np.array_equal(arrivals, prediction) or name == "greedy":
            assert mistake.cause is None
        if noise in ("scale", "shrink"):
            assert mistake.cause in (None, Cause.FEWER_CAME if noise == "scale" else Cause.MORE_CAME)
        if noise in ("shift", "jitter"):
            assert mistake.cause in (None, Cause.WRONG_TIMES)
        if mistake.cause is Cause.NONE_CAME:
            assert (
                prediction[mistake.cause_step] > 0 == arrivals[mistake.steps.start + 1 : mistake.cause_step + 1].sum()
            )
    assert (causes == {None}) == (name == "greedy")


def test_explore_annotates_the_worst_lane_or_else_the_selected_one():
    worst = annotation_in(OPENING)
    assert (worst["lane"], worst["texts"][0]) == ("blind", "waits too long, for requests that never come")
    selected = annotation_in(Saved(OPENING.scenario, OPENING.view | {"focus": "greedy"}))
    assert selected["lane"] == "greedy" and len(selected["texts"]) == 1
    perfect = Saved(OPENING.scenario.changed(prediction=OPENING.scenario.arrivals), OPENING.view)
    assert annotation_in(perfect)["lane"] == "greedy"
    assert annotation_in(Saved(perfect.scenario, perfect.view | {"focus": "blind"})) is None
