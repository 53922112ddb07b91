"""Small scenarios in which something goes wrong. Every number in their stories is computed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dapviz.algorithms import robust
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error, stability
from dapviz.core.cost import ratio
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.engine.scores import Race
from dapviz.lab.failures import repetition
from dapviz.teaching.examples import MISLEADING, digits


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    story: str  # a template over `figures`
    scenario: Scenario
    algorithms: tuple[str, ...]  # the first is the one in question
    decisive_event: int | None = None  # without one, the decisive step is its costliest decision
    failing: str = ""

    def race(self) -> Race:
        return scores.race(self.scenario, [BUILT_IN[name] for name in self.algorithms])

    @cached_property
    def persistence(self) -> repetition.Persistence:
        """Of the algorithm that fails here: the first, unless `failing` names another."""
        return repetition.persistence(BUILT_IN[self.failing or self.algorithms[0]], self.scenario)

    def figures(self, race: Race) -> dict[str, Any]:
        series, parameters = (self.scenario.arrivals, self.scenario.prediction), self.scenario.parameters
        first = race.runs[0]
        return {run.algorithm.name: run for run in race.runs} | {
            **vars(parameters),
            "opt": race.best,
            "step": self.decisive_step(race),
            "eta": error.eta_value(*series, parameters.d),
            "tau": error.tau(*series, parameters.d),
            "saving": 1 - stability.whole_stability(self.scenario.prediction, parameters.d),
            "one_plus_lam": 1 + parameters.lam,
            "robustness": robust.robustness_ratio(parameters.lam),
            "repeated": self.persistence.ratios[-1],
            "fractional_ratio": ratio(first.fractional_cost or 0, first.opt),
        }

    def decisive_step(self, race: Race) -> int:
        run = race.runs[0]
        if self.decisive_event is not None:
            columns = run.columns()
            return int(
                np.flatnonzero((columns["event"] == self.decisive_event) | (columns["note"] == self.decisive_event))[0]
            )
        return blame.of_run(run).costliest or 0


def _perfect(counts: str, **parameters: Any) -> Scenario:
    return Scenario.of(digits(counts), digits(counts), **parameters)


LEADING = 3  # the first so many matter most: they last, and ordinary traffic can meet them
CASES = (
    Case(
        "blind_unbounded",
        "blind has no limit",
        "The prediction puts a burst late, and it comes early. blind waits for the planned ack and pays "
        "**{blind.ratio:.2f} times OPT**, where greedy pays {greedy.ratio:.2f}. Every further step of lateness adds to "
        "that.",
        Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10),
        ("blind", "greedy"),
    ),
    Case(
        "adaptive_lasting",
        "adaptive can be fooled for ever",
        "Each time the pattern repeats, a tight budget makes adaptive ack just before more requests come, and a "
        "loose one makes it hold a burst. Repeated, it pays **{repeated:.2f} times OPT**, where greedy never passes "
        "2.",
        Scenario.of(digits("40000011 40000011"), [2, 0, 0, 0, 3, 0, 12, 11] * 2, d=20),
        ("adaptive", "greedy"),
    ),
    Case(
        "robust_is_greedy",
        "robust gives up too soon",
        "One predicted request fails to come, so η is only {eta:.2f}. That is already past robust's limit, so it is "
        "just greedy and pays **{robust.ratio:.2f} times OPT**, where adaptive pays {adaptive.ratio:.2f}.",
        Scenario.of(digits("040000000 400000000 400000"), digits("140000000 400000000 400000"), d=20),
        ("robust", "adaptive", "greedy"),
    ),
    Case(
        "greedy_twice",
        "greedy pays double",
        "Each burst is alone, so OPT acks it at once. greedy cannot know that, and waits until the waiting has cost as "
        "much as the ack. It ends at **{greedy.ratio:.2f} times OPT**, and no deterministic algorithm can promise less "
        "at every d.",
        _perfect("20000000 20000000 20000000", d=10),
        ("greedy",),
    ),
    Case(
        "pdla_bad_advice",
        "pdla, too trusting",
        "At β = {beta:g} pdla hardly moves until the prediction's optimum acks, which here is far too late. Its "
        "fractional cost is **{fractional_ratio:.2f} times OPT** (this random rounding of it, {pdla.ratio:.2f}), where "
        "greedy pays {greedy.ratio:.2f}. The limit is about 1/β: the price of its trust.",
        Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10, beta=0.1),
        ("pdla", "greedy"),
    ),
    Case(
        "budget_unstable",
        "budget needs a stable prediction",
        "The prediction is perfect, but as one interval it is far from stable: an extra ack would save {saving:.2f}. "
        "budget spends its one large budget on waiting, and pays **{budget.ratio:.2f} times OPT** instead of "
        "{one_plus_lam:g}. adaptive gives each stable interval its own, and pays {adaptive.ratio:.2f}.",
        _perfect("3000000000 3000000000 3000000000", d=20),
        ("budget", "adaptive"),
    ),
    Case(
        "adaptive_not_robust",
        "adaptive can do worse than greedy ever does",
        "A wrong prediction hands adaptive a tight budget, so it acks at step {step}, just before more requests "
        "come. It then keeps a burst waiting on the next budget. It pays **{adaptive.ratio:.2f} times OPT**, more than "
        "the 2 that greedy guarantees with no prediction at all.",
        Scenario.of([1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1], d=20),
        ("adaptive", "greedy"),
    ),
    Case(
        "robust_rescues",
        "robust comes to the rescue",
        "The prediction promises a flood, and a trickle comes. adaptive trusts it again in every round, acks far too "
        "often, and pays {adaptive.ratio:.2f} times OPT. robust sees the error at step {step}, switches to greedy, and "
        "pays **{robust.ratio:.2f}**.",
        Scenario.of([1] * 24, [20] * 24, d=20),
        ("robust", "adaptive"),
        robust.SWITCH,
        failing="adaptive",
    ),
    Case(
        "price_of_blocks",
        "The price of robust's blocks",
        "The prediction is perfect (η = {eta:g}), so robust never switches. But a block must end with an ack, first "
        "at step {step}, whether or not that is a good moment. It pays **{robust.ratio:.2f} times OPT**, where "
        "adaptive pays {adaptive.ratio:.2f}. A smaller λ makes blocks longer.",
        _perfect("0200103022 30032111", d=20, lam=0.4),
        ("robust", "adaptive"),
        robust.BLOCK_ACK,
    ),
    Case(
        "perfect_costs_more",
        "A perfect prediction can cost more than 1+λ",
        "OPT's one interval is not λ-stable, so the plan splits it, and adaptive then uses up the slack of both "
        "budgets. It pays **{adaptive.ratio:.2f} times OPT**, above 1+λ = {one_plus_lam:g}. The proven factor is "
        "(1+λ)/(1−λ).",
        _perfect("100000010000", d=10, lam=0.32),
        ("adaptive",),
    ),
    Case(
        "robust_additive",
        "robust can exceed 2+5λ",
        "robust acks at step {step} on a prediction that has been right so far, and then an unpredicted burst comes. "
        "It pays **{robust.ratio:.2f} times OPT**, above the stated 2+5λ = {robustness:g}. The paper's statement drops "
        "a one-off constant that its proof has, and no finer steps remove it.",
        Scenario.of(digits("0010050000"), digits("0010000000"), d=20),
        ("robust",),
    ),
    Case(
        "prudent_short",
        "prudent (ours) at its worst",
        "The prediction says that nothing will come, so its adviser acks each request at once, and the guard cannot "
        "stop that until two acks are wasted. It pays **{prudent.ratio:.2f} times OPT**, the most that our search "
        "finds at this d. That is why its bound of twice OPT needs a constant beside it.",
        Scenario.of(digits("1150000"), digits("0000000"), d=20),
        ("prudent", "greedy"),
    ),
    Case(
        "tau_misleads",
        "τ calls a bad prediction good",
        "Nine requests come at step 1, and the prediction has one, so blind keeps them waiting and pays "
        "{blind.ratio:.2f} times OPT. Yet **τ is only {tau:.2f}**, because the ack that they need saves nearly as "
        "much as it costs. η may cut time, and finds an error of **{eta:.2f}**.",
        MISLEADING["tau"],
        ("blind",),
        failing="blind",
    ),
)
