"""What a class may answer, what it is told, and its parameters."""

from functools import partial
from typing import Literal

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import registry
from dapviz.engine import blame, running, trace
from dapviz.engine.plugins import parameters, reasons
from tests.engine.test_plugin import DelayedAck, Peek
from tests.instances import instances

CASE = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]


class Says:
    def __init__(self, answer):
        self.answer = answer

    def step(self, now):
        return self.answer


@pytest.mark.parametrize(
    ("acks", "answers"),
    [
        ([0], [True, np.True_, 1, 3.0, np.array([1]), "ack", (True, "why"), ("ack", None, 2)]),
        ([1], [False, np.False_, 0, 0.0, None, np.array([False]), "Wait", (False, "wait"), (0, "why", np.float32(1))]),
    ],
)
def test_a_plain_answer_is_taken_as_meant(acks, answers):
    for answer in answers:
        assert dapviz.run(Says, [1, 0], answer=answer).acks == acks


def test_the_count_that_waits_is_a_yes_even_if_it_is_a_fraction():
    class Late:
        def step(self, now):
            return now.age >= 1 and now.waiting

    assert dapviz.run(Late, [0.5, 0, 0]).acks == [1]


@pytest.mark.parametrize(
    "answer",
    [
        *("no", "", 0.3, -1, np.nan, np.inf, [False], {"ack": False}, np.zeros(2), len, iter(())),
        *((), (False,), (False, 0.3), ("why", False), (False, "why", "3"), (False, "why", 1, 2), ((False, "a"), "b")),
    ],
)
def test_any_other_answer_is_refused(answer):
    with pytest.raises(ValueError, match=r"Says returned .* at step 0, .*: return True to ack"):
        dapviz.run(Says, [1, 0], answer=answer)


def test_the_age_is_that_of_the_oldest_waiting_request():
    class OwnTimer:
        def step(self, now):
            return now.waiting >= 4 or now.age >= 3, "", now.age

    for arrivals, *_ in instances(60, 25):
        forks = {len(arrivals) // 2: True, len(arrivals) // 3: False}
        own, built_in = (
            dapviz.run(each, arrivals, count=4, timeout=3, overrides=forks) for each in (OwnTimer, "timer")
        )
        assert own.acks == built_in.acks and own.columns()["watched"].tolist() == built_in.columns()["age"].tolist()


def test_losses_are_summed_by_its_own_reasons():
    run = dapviz.run(DelayedAck, [1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 0], d=10)
    lost = dapviz.losses(run.scenario.arrivals, run.acks, d=10)
    assert run.trace["reason"][[1, 6]].tolist() == ["a second request came", "the timer ran out"]
    assert run.trace["event"][[0, 1, 7, 10]].tolist() == ["wait", "ack", "idle", "closing ack"]
    by_rule = blame.of_run(run).by_rule
    assert by_rule["acking with the reason “a second request came”"] == pytest.approx(lost[1]) and lost[1] > 0
    assert sum(by_rule.values()) == pytest.approx(run.cost - run.opt)


def test_a_trace_explains_every_step_whatever_the_reasons_hold():
    class Chatty:
        watches = "The step"

        def step(self, now):
            return now.t % 2 == 1, f"{{t}} is {now.t}", now.t

    run = dapviz.run(Chatty, [1] * 300, overrides={3: False})
    columns = run.columns()
    told = run.algorithm.as_traced(columns)
    events = trace.events_of(told)
    assert set(columns["event"]) <= {code for line in told.pseudocode for code in line.events}
    assert len(told.events) == reasons.MAX_REASONS + 2 and run.trace["reason"][298] == "{t} is 298"
    assert events[columns["event"][3]].sentence.endswith("acks, with the reason “{\N{WORD JOINER}t} is 3”.")
    assert "{t}" not in events[columns["event"][3]].sentence
    assert told.gauges(run.scenario.parameters)[0][:2] == ("The step", "watched")
    assert sum(blame.of_run(run).by_rule.values()) == pytest.approx(run.cost - run.opt)


def test_its_own_parameters_go_wherever_the_common_ones_do():
    near, far = (dapviz.run(partial(Peek, k=k), *CASE).cost for k in (1, 5))
    assert dapviz.run(Peek, *CASE, k=1).cost == near != far
    assert dapviz.compare(*CASE, [Peek, "greedy"], k=5).set_index("algorithm")["cost"]["Peek"] == far
    both = [partial(Peek, k=1), partial(Peek, k=5)]
    board = dapviz.compare(*CASE, both)
    assert board[["algorithm", "cost"]].to_numpy()[1:].tolist() == [["Peek (k = 1)", near], ["Peek (k = 5)", far]]
    assert repr(dapviz.show(*CASE, both)) == "<dapviz player of Peek (k = 1), Peek (k = 5), 7 steps>"
    assert len({each.colour for each in [*registry.find_all(both), *registry.BUILT_IN.values()]}) == 2 + len(
        registry.BUILT_IN
    )
    with pytest.raises(ValueError, match=r"unknown parameter 'K': choose from d, .*, k$"):
        dapviz.run(Peek, *CASE, K=1)


def test_a_visitor_may_set_numbers_switches_and_listed_words_only():
    class Knobs:
        def __init__(
            self, d, k=3, limit: float = 1, eager=False, mode: Literal["a", "b"] = "a", path="weights", table=None
        ):
            self.acks = eager

        def step(self, now):
            return self.acks

    knobs = registry.find(Knobs)
    assert [tuple(control) for control in parameters.controls(knobs)] == [
        ("k", int, 3, ()),
        ("limit", float, 1.0, ()),
        ("eager", bool, False, ()),
        ("mode", str, "a", ("a", "b")),
    ]
    wanted = {"k": 4.0, "limit": 0.5, "eager": True, "mode": "b"}
    changed = registry.with_control_values(knobs, wanted)
    assert changed.settings == wanted and changed is registry.with_control_values(knobs, dict(wanted))
    assert running.run(changed, dapviz.run("greedy", [1, 0]).scenario).acks == [0]
    unfit = {"k": 1.5, "limit": np.nan, "eager": 1, "mode": "c", "path": "secret", "table": [1], "d": 1}
    assert registry.with_control_values(knobs, unfit) is knobs and not parameters.controls(registry.find("timer"))
