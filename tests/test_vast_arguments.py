"""An argument that stands for more values than fit in memory is refused before any of them is made."""

import itertools
import tracemalloc

import numpy as np
import pytest

import dapviz
from dapviz import limits
from dapviz.core import checks
from dapviz.refusal import Refusal

FEW = [1, 0, 2]
CALLS = {
    "opt": dapviz.opt,
    "cost, arrivals": lambda vast: dapviz.cost(vast, [2]),
    "cost, acks": lambda vast: dapviz.cost(FEW, vast),
    "losses": lambda vast: dapviz.losses(FEW, vast),
    "run, arrivals": lambda vast: dapviz.run("greedy", vast),
    "run, prediction": lambda vast: dapviz.run("blind", FEW, vast),
    "run, overrides": lambda vast: dapviz.run("greedy", FEW, overrides=vast),
    "eta": lambda vast: dapviz.eta(FEW, vast),
    "tau": lambda vast: dapviz.tau(vast, FEW),
    "stable_solution": dapviz.stable_solution,
    "perturb": dapviz.perturb,
    "perturb, noise": lambda vast: dapviz.perturb(FEW, noise=lambda *_: vast),
    "sample, distribution": lambda vast: dapviz.sample(lambda *_: vast),
    "weak_spots": lambda vast: dapviz.weak_spots("greedy", FEW, heights=vast),
    "compare": dapviz.compare,
    "compare, algorithms": lambda vast: dapviz.compare(FEW, FEW, vast),
    "show": dapviz.show,
    "show, algorithms": lambda vast: dapviz.show(FEW, FEW, vast),
    "learn": dapviz.learn,
    "learn, a sample": lambda vast: dapviz.learn([vast]),
    "backtest": dapviz.backtest,
    "backtest, times": lambda vast: dapviz.backtest(vast, kind="events", ack_cost="1s"),
    "backtest, algorithms": lambda vast: dapviz.backtest(FEW, algorithms=vast),
    "find_worst, counts": lambda vast: dapviz.find_worst("greedy", exhaustive=True, counts=vast),
    "find_worst, bound": lambda vast: dapviz.find_worst("greedy", bound=vast),
    "find_worst, start": lambda vast: dapviz.find_worst("greedy", start=(vast, None)),
    "sweep, an instance": lambda vast: dapviz.sweep(instances=[(vast, None)]),
    "sweep, options": lambda vast: dapviz.sweep("timer", options={"timeout": vast}),
    "trade_off, options": lambda vast: dapviz.trade_off("timer", options={"timeout": vast}),
    "mark, steps": lambda vast: dapviz.exercise("opt", 1).mark(vast),
    "mark, counts": lambda vast: dapviz.exercise("break", 1).mark(vast),
}
for name in ("algorithms", "distributions", "rates", "lams", "betas", "d", "fallback", "instances"):
    CALLS[f"sweep, {name}"] = lambda vast, name=name: dapviz.sweep(**{name: vast})
for name in ("algorithms", "lams", "betas"):
    CALLS[f"trade_off, {name}"] = lambda vast, name=name: dapviz.trade_off(**{name: vast})

JUST_TOO_MANY = range(limits.LIBRARY_STEPS + 1)  # 80 MB as an array: a failure shows, and harms nothing


def peak_bytes_to_refuse(call, *arguments):
    with pytest.raises(Refusal):
        call(*arguments)  # once for what it imports and compiles
    tracemalloc.start()
    try:
        with pytest.raises(Refusal):
            call(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("vast", [JUST_TOO_MANY, [JUST_TOO_MANY], range(10**30)], ids=["flat", "nested", "past len"])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_vast_range_is_refused_in_little_memory(call, vast):
    assert peak_bytes_to_refuse(call, vast) < 1e6


def test_the_refusal_names_the_argument_and_the_limit():
    with pytest.raises(Refusal, match="counts has 1,000,000,000 values; the limit is 5,000,000"):
        dapviz.find_worst("greedy", exhaustive=True, counts=range(10**9))


def test_an_endless_iterator_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "LISTED_VALUES", 3)
    assert checks.as_list(iter(FEW), "rates") == FEW
    with pytest.raises(Refusal, match="rates has more than 3 values"):
        dapviz.sweep("greedy", distributions="poisson", rates=itertools.repeat(0.5))


def test_options_are_counted_before_they_are_combined():
    options = {"count": range(1, 3001), "timeout": range(3000)}
    with pytest.raises(Refusal, match="make 9,000,000 combinations"):
        dapviz.sweep("timer", options=options)


@pytest.mark.parametrize("values", [range(0), range(5, 0), range(3, 10, 3), range(9, -1, -4), FEW, np.ones(2)])
def test_a_length_is_counted_as_len_counts_it(values):
    assert checks.length_of(values) == len(values)
