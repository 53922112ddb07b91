"""Every number in the lesson's examples and questions, worked out; and every task, done as it is told."""

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.adaptive import consistency_ratio, error_weight
from dapviz.charts import lesson as pictures
from dapviz.core import error, stability
from dapviz.teaching.lesson import STEPS
from dapviz.teaching.lesson.step import Attempt

BY_KEY = {step.key: step for step in STEPS}
SILENCE = [0] * 25


def run(name, arrivals, prediction=(), **options):
    return dapviz.run(name, [*arrivals, *SILENCE], prediction, **{"d": 10, "lam": 0.2} | options)


def own(key, name, **changes):
    return Attempt(BY_KEY[key].scenario.changed(**changes)).run(name)


def series(key):
    return BY_KEY[key].scenario.arrivals, BY_KEY[key].scenario.prediction


def cost(arrivals, *acks):
    return dapviz.cost(arrivals, acks, 10)


def opt(arrivals):
    return dapviz.opt(arrivals, 10).cost


def two(*values):
    return [f"{value + 1e-9:.2f}" for value in values]


def listed(counts):
    return ", ".join(f"{count:g}" for count in counts)


def envelope(*pair):
    return error.envelope(*(np.array(each, float) for each in pair))


def saving(prediction):
    return 1 - stability.whole_stability(np.array(prediction, float), 10.0)


def means(distribution):
    rows = dapviz.sweep(["greedy", "prudent"], distributions=distribution, rates=0.2, runs=20)
    return rows.groupby("algorithm")["ratio"].mean()


def budget_of(step):
    return own(step, "adaptive").trace["budget"][0]


# For each step: what its example and its task must say, and the answer to its question.
WORKED = {
    9: lambda: ([f"at step {run('timer', [1, 1]).acks[0]}."], f"step {run('timer', [1, 1, 0, 0, 0, 1]).acks[-1]}"),
    1: lambda: (two(cost([2], 3), opt(series(1)[0])), *two(cost([1, 0, 0, 0, 2], 5))),
    2: lambda: (two(opt([1, 0, 0, 1]), 2 / opt([1, 0, 0, 1])), *two(opt([3, 0, 0, 0, 0, 1]))),
    3: lambda: ([f"acks at step {run('greedy', [3]).acks[0]}"], f"step {run('greedy', [4]).acks[0]}"),
    10: lambda: (
        [f"waits {run('greedy', [2]).acks[0]} steps in vain and pays {run('greedy', [2]).cost:g}"],
        f"{run('greedy', [20, 0] * 6).opt:g}",
    ),
    11: lambda: ([f"pays {run('blind', [2], [2]).cost:g}, where"], f"{own(4, 'blind').ratio:g}"),
    4: lambda: ([f"= {run('blind', [5], [0] * 20 + [5]).cost:g},"], *two(run("blind", [10], [0, 0, 0, 10]).cost)),
    12: lambda: (two(cost([1], 9) - 1), " and ".join(two(cost([0, 0, 1], 9) - 1, cost([0] * 8 + [1], 9) - 1))),
    13: lambda: (list(map(listed, envelope([3, 0, 1], [1, 2, 1]))), listed(envelope([2, 0, 5], [3, 1, 1])[1])),
    14: lambda: (
        two(opt([2, 0, 0, 1]), dapviz.tau([1, 0, 0, 1], [2, 0, 0, 1], 10)),
        *two(dapviz.tau([1, 0, 1], [3, 0, 1], 10)),
    ),
    5: lambda: (
        two(*map(opt, series(5)), opt(series(5)[0][1:]), opt(series(5)[1][1:]), dapviz.eta(*series(5), 10).value)
        + two(own(5, "blind").cost - opt(series(5)[0])),
        *two(max(0.3, 0.1, 0.8)),
    ),
    15: lambda: (
        two(dapviz.eta(*series(15), 10).value),
        str(np.count_nonzero(envelope([2, 0, 0, 2], [2, 0, 1, 2])[1])),
    ),
    6: lambda: (two(saving([2, 0, 0, 1])), "no" if saving([1, *[0] * 8, 1]) > 0.8 else "yes"),
    7: lambda: (two(budget_of(7), opt(series(7)[1])), *two(1.2 * 2)),
    16: lambda: (
        [f"acks at step {own(16, 'adaptive').acks[0]}"],
        *two(run("greedy", [2]).trace["next_gain"][3]),
    ),
    17: lambda: (
        [f"{two(budget_of(17))[0]} is used up at step {own(17, 'adaptive').acks[0]}"],
        "greedy" if own(17, "adaptive").trace["phase"][5] == 2 else "the budget",
    ),
    18: lambda: (
        [*two(0.2 + 2 * 0.2 / 0.2, price() * 0.2), f"= {price():g} times"],
        f"{2 + price() * 0.5:g}",
    ),
    23: lambda: (
        two(consistency_ratio(0.2) * 10 + error_weight(0.2) * 0.1),
        f"{20 * consistency_ratio(0.2):.0f}",
    ),
    19: lambda: (
        [
            *(
                f"{consistency_ratio(lam):.3g} times OPT plus {only}{error_weight(lam):.3g}"
                for lam, only in ((0.1, ""), (0.5, "only "))
            ),
            f"OPT is {two(opt(series(19)[0]))[0]} and η is {two(dapviz.eta(*series(19), 10).value)[0]}",
        ],
        str(min((0.05, 0.2, 0.8), key=consistency_ratio)),
    ),
    20: lambda: (
        [f"pays {two(flooded().cost / 100)[0]} a step where OPT pays {two(flooded().opt / 100)[0]}"],
        "greedy" if run("adaptive", [1, 0, 0, 1, 10], [0, 0, 0, 22, 9, 0, 1], d=20, lam=0.1).ratio > 2 else "adaptive",
    ),
    8: lambda: (
        [f"= {own(8, 'robust').trace['epsilon'][0]:.3f}"],
        "sooner" if own(8, "robust", lam=0.1).trace["epsilon"][0] < own(8, "robust").trace["epsilon"][0] else "later",
    ),
    21: lambda: ([f"at most {bound_of_prudent(100):g}"], f"{bound_of_prudent(50):g}"),
    22: lambda: (
        [
            "about {greedy:.1f} and prudent's {prudent:.2f}".format(**means("poisson")),
            "about {greedy:.1f} and {prudent:.1f}".format(**means("iterated_poisson")),
        ],
        "on bursts that come on schedule",
    ),
}


def price():
    return round(error_weight(0.2) - consistency_ratio(0.2), 9)


def flooded():
    return dapviz.run("adaptive", [1] * 100, [100] * 100, d=10, lam=0.2)


def bound_of_prudent(bursts):
    return dapviz.compare([20] * bursts, [], "prudent", d=10)["robustness_bound"][1]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_the_numbers_are_right(step):
    said, answer = WORKED[step.key]()
    assert [words for words in said if words not in f"{step.example} {step.task.words}"] == []
    assert step.question.answer == answer and answer in step.question.options


def drawing(name, cells):
    def attempt(scenario):
        counts = getattr(scenario, name).copy()
        counts[list(cells)] = list(cells.values())
        return Attempt(scenario.changed(**{name: counts}))

    return attempt


def stepping_to(event, name, column="event"):
    def attempt(scenario):
        trace = Attempt(scenario).run(name).trace
        return Attempt(scenario, at=int(trace.index[trace[column].str.startswith(event)][0]))

    return attempt


AS_TOLD = {
    9: drawing("arrivals", {14: 1}),
    1: lambda scenario: Attempt(scenario, [4, 11, 19]),
    2: drawing("arrivals", {1: 6}),
    3: stepping_to("delay limit", "greedy"),
    10: drawing("arrivals", {6: 0}),
    11: drawing("prediction", {10: 5, 11: 3}),
    4: drawing("arrivals", {12: 6}),
    12: drawing("prediction", {9: 6}),
    13: drawing("prediction", {0: 3}),
    14: drawing("prediction", {0: 5}),
    5: lambda scenario: Attempt(scenario, [1]),
    15: lambda scenario: Attempt(scenario, [4, 5]),
    6: drawing("prediction", {1: 3}),
    7: stepping_to("budget limit", "adaptive"),
    16: stepping_to("unstable", "adaptive"),
    17: stepping_to("round's target", "adaptive"),
    18: drawing("arrivals", {11: 4}),
    23: drawing("prediction", {1: 1}),
    19: lambda scenario: Attempt(scenario.changed(lam=0.35)),
    20: drawing("prediction", dict.fromkeys(range(16), 11)),
    8: stepping_to("switch", "robust", "note"),
    21: drawing("prediction", {10: 0, 11: 0}),
    22: drawing("arrivals", dict.fromkeys(range(20), 2)),
}


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_a_task_notices_when_it_is_done_and_not_before(step):
    done = AS_TOLD[step.key](step.scenario)
    assert step.task.is_done(done) and not step.task.is_done(Attempt(step.scenario, at=max(0, done.at - 1)))


@pytest.mark.parametrize("step", [step for step in STEPS if step.is_drawable], ids=lambda step: step.title)
def test_a_step_survives_any_drawing(step):
    random = np.random.default_rng(0)
    for most in (0, 1, 20):
        arrivals, prediction = random.integers(0, most + 1, (2, step.scenario.steps))
        attempt = Attempt(step.scenario.changed(arrivals=arrivals, prediction=prediction))
        assert step.task.is_done(attempt) in (True, False) and len(pictures.picture(step, attempt).rows) > 1


def test_the_steps_of_old_links_keep_their_topics():
    topics = ["trade-off", "OPT", "Greedy", "trusting fails", "η", "Stable", "budget", "Robustness"]
    assert all(topic in BY_KEY[key].title for key, topic in enumerate(topics, start=1)) and len(BY_KEY) == len(STEPS)
