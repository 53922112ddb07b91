"""The lesson's questions. Each answer is worked out from the scenario as the reader has drawn it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dapviz.algorithms import robust
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core import error, stability
from dapviz.core.cost import priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import running


@dataclass(frozen=True)
class Question:
    prompt: str
    answer: str
    options: list[str]
    reason: str
    hint: str


def _numeric(prompt: str, answer: float, others: Iterable[float], digits: int, reason: str, hint: str) -> Question:
    shown = {f"{value:.{digits}f}" for value in (answer, *others) if value >= 0}
    return Question(prompt, f"{answer:.{digits}f}", sorted(shown, key=float), reason, hint)


def _run(name: str, scenario: Scenario) -> running.Run:
    return running.run(ALGORITHMS[name], scenario)


def one_ack(scenario: Scenario) -> Question:
    arrivals, d = scenario.arrivals, scenario.parameters.d
    last = np.flatnonzero(arrivals)[-1]
    once = priced(arrivals, np.array([last]), d)
    return _numeric(
        f"What is the total if you ack only once, at step {last}?",
        once.cost,
        (1, once.delay_cost, int(np.count_nonzero(arrivals))),
        2,
        f"The ack costs 1, and the requests wait {once.delay_cost * d:g} steps in all, at 1/{d:g} each.",
        "Remove all your acks but that one, and read the total.",
    )


def dearer_waiting(scenario: Scenario) -> Question:
    d = scenario.parameters.d
    now, dearer = (len(optimum(scenario.arrivals, value).ack_steps) for value in (d, d / 5))
    return _numeric(
        f"OPT sends {now} here. How many acks would it send if waiting were five times as dear, at d = {d / 5:g}?",
        dearer,
        (now - 1, now, dearer + 2),
        0,
        "The dearer waiting is, the smaller the batch that is worth an ack of its own.",
        "Dearer waiting never makes OPT send fewer. Count the batches whose waiting would then cost more than an ack.",
    )


def first_greedy_ack(scenario: Scenario) -> Question:
    run = _run("greedy", scenario)
    step, columns = run.acks[0], run.columns()
    return _numeric(
        f"What has the waiting cost when greedy first acks, at step {step}?",
        columns["delay"][step],
        (0, 1, columns["next_delay"][step]),
        2,
        f"One more step would have made it {columns['next_delay'][step]:.2f}, so this is the last step that stays "
        "within 1.",
        f"Go to step {step} and read the number in greedy's lane. The sentence speaks of one step later.",
    )


def late_prediction(scenario: Scenario) -> Question:
    late = scenario.changed(prediction=np.concatenate([np.zeros(3), scenario.arrivals]))
    blind, greedy = (_run(name, late).cost for name in ("blind", "greedy"))
    return Question(
        "Suppose the prediction were exactly the arrivals, but three steps late. Which would cost less?",
        "They tie" if np.isclose(blind, greedy) else "blind" if blind < greedy else "greedy",
        ["blind", "greedy", "They tie"],
        f"blind would pay {blind:.2f} and greedy {greedy:.2f}. blind keeps every batch waiting three steps longer, "
        "however large it is.",
        "Work out what three more steps cost the tallest burst, or draw it.",
    )


def without_cuts(scenario: Scenario) -> Question:
    series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
    tau, eta = error.tau(*series, d), error.eta_value(*series, d)
    return Question(
        f"η is {eta:.2f} here. With no cuts at all, τ of the whole input would be…",
        "the same" if np.isclose(tau, eta) else "smaller",
        ["smaller", "the same", "larger"],
        f"It is {tau:.2f}. No cuts is one of the partitions that η takes the largest of, so τ is never larger.",
        "η is the largest sum over all partitions, with as few cuts as reach it. Does the picture show any cut?",
    )


def least_stability(scenario: Scenario) -> Question:
    series, d = scenario.prediction, scenario.parameters.d
    factor = float(stability.stability_factors(series, optimum(series, d).ack_steps, d).min(initial=1))
    return _numeric(
        "What is the largest λ at which all of OPT's intervals are λ-stable?",
        abs(factor),
        (1 - abs(factor), 1, abs(factor) + 0.25),
        2,
        f"The curve's highest peak is {1 - factor:.2f}, and it must not pass 1 − λ.",
        "Find the highest peak of the curve. Stability is what it lacks of 1.",
    )


def first_budget(scenario: Scenario) -> Question:
    lam, budget = scenario.parameters.lam, _run("adaptive", scenario).columns()["budget"][0]
    predicted = budget / (1 + lam)
    return _numeric(
        f"The first interval is predicted to cost {predicted:.2f}, and λ = {lam:g}. What is the first round's budget?",
        budget,
        (predicted, predicted + lam, 2 * predicted),
        2,
        f"The budget is (1+λ) × {predicted:.2f}.",
        "Go to step 0, where the round opens.",
    )


def first_switch(scenario: Scenario) -> Question:
    columns = _run("robust", scenario).columns()
    step = int(np.flatnonzero(columns["note"] == robust.SWITCH)[0])
    return _numeric(
        "At which step does robust first stop trusting the prediction?",
        step,
        (0, step + 3, step + 8),
        0,
        f"There the block's error reaches {columns['error'][step]:.2f}, past ε = {columns['epsilon'][step]:.3f}.",
        "Step forward, and watch the gauge of η against ε.",
    )
