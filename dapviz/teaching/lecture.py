"""The ready lecture: ten scenarios and five exercises. Every number in its notes is computed.

It has no exercise of the kind `break`, which takes drawing, and so cannot be done in an exported file.
"""

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error, stability
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ALGORITHMS, FOCUS, HIDE_FUTURE, NOTE, OVERLAYS, STEP, TITLE
from dapviz.sharing.urls import Shared
from dapviz.teaching import practice
from dapviz.teaching.examples import MISLEADING, WELCOME, digits

SEED = "lecture"
FIRST = Scenario.of(digits("2010000 0310001 000020"), d=10)
FORESEEN = WELCOME.changed(prediction=WELCOME.arrivals)


def _slide(
    page: str, title: str, note: str, scenario: Scenario, algorithms: str = "", view: View | None = None
) -> Shared:
    """`note` is a template over the runs, by their names, and over the scenario's figures."""
    series, d, lam = (scenario.arrivals, scenario.prediction), scenario.parameters.d, scenario.parameters.lam
    race = scores.race(scenario, [BUILT_IN[name] for name in algorithms.split()])
    figures = {run.algorithm.name: run for run in race.runs} | {
        "opt": race.best,
        "eta": error.eta_value(*series, d),
        "tau": error.tau(*series, d),
        "plan": stability.stable_solution(scenario.prediction, d, lam),
        "rate": 1 / d,
        "one_plus_lam": 1 + lam,
        "one_less_lam": 1 - lam,
    }
    words = TITLE.to(title) | NOTE.to(note.format(**figures)) | ALGORITHMS.to(algorithms.split())
    return Shared(Saved(scenario, words | (view or {})), page)


def _exercise(kind: str) -> Shared:
    return practice.exercise(kind, SEED).shared()


def slides() -> list[Shared]:
    return [
        _slide(
            "explore",
            "When should you acknowledge?",
            "An ack costs 1 and clears all waiting requests. Here each costs {rate:g} for every step that it waits. "
            "OPT knows the future, and its cost is {opt.cost:.2f}. Click in the lowest lane to try acks of your own.",
            FIRST,
            view=OVERLAYS.to(["own"]),
        ),
        _exercise("opt"),
        _slide(
            "step_through",
            "Deciding without the future",
            "greedy sees only what has arrived. It acks when one more step would bring the delay cost past 1. "
            "Step on with →, and ask the class: if nothing more comes, when will it ack?",
            FIRST,
            "greedy",
            view=HIDE_FUTURE.to(True),
        ),
        _exercise("greedy"),
        _slide(
            "explore",
            "greedy can pay double",
            "Each burst is alone, so OPT acks it at once. greedy waits until the waiting has cost as much as the "
            "ack, and pays {greedy.ratio:.2f} times OPT. That is its worst, and no deterministic rule can promise "
            "less at every d.",
            Scenario.of(digits("200000000000 200000000000"), d=10),
            "greedy",
        ),
        _slide(
            "explore",
            "A prediction can help",
            "blind sends the acks that would be best if the prediction were right. This one is, so blind pays "
            "{blind.ratio:.2f} times OPT, and greedy {greedy.ratio:.2f} times OPT. Now turn the noise up.",
            FORESEEN,
            "greedy blind",
            view=FOCUS.to("blind"),
        ),
        _slide(
            "explore",
            "Blind trust has no limit",
            "The burst comes early, and blind keeps it waiting for the predicted ack. It pays {blind.ratio:.2f} times "
            "OPT, and every further step between the two adds to that.",
            Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10),
            "greedy blind",
            view=FOCUS.to("blind"),
        ),
        _slide(
            "prediction_error",
            "How wrong is a prediction?",
            "τ is OPT of the larger count of each step, less OPT of the smaller. Over all steps it is only {tau:.2f}, "
            "although eight requests were missed. The error η cuts time so that the τ add up to most: {eta:.2f}.",
            MISLEADING["tau"],
        ),
        _exercise("eta"),
        _slide(
            "step_through",
            "Trust, with a budget",
            "The algorithm budget may spend 1+λ = {one_plus_lam:g} times the predicted cost. The requests come sooner "
            "than predicted, so the budget runs out and it acks early. It pays {budget.ratio:.2f} times OPT, and "
            "blind {blind.ratio:.2f} times OPT.",
            Scenario.of(digits("0311000000 0000"), digits("0100100100 0000"), d=20),
            "blind budget",
            view=FOCUS.to("budget"),
        ),
        _slide(
            "stability",
            "Stable intervals",
            "A budget is safe only where no extra ack would nearly pay for itself. So Algorithm 3 adds an ack to OPT "
            "wherever one saves more than 1 − λ = {one_less_lam:g}. The cost rises from {opt.cost:.2f} to "
            "{plan.cost:.2f}.",
            Scenario.of(*[digits("2100010020 0000310001 1000")] * 2, d=20, lam=0.3),
        ),
        _exercise("stable"),
        _slide(
            "step_through",
            "adaptive: a budget for each interval",
            "The prediction goes wrong at step 33. adaptive has a fresh budget for each stable interval, and pays "
            "{adaptive.ratio:.2f} times OPT, where blind pays {blind.ratio:.2f} times OPT. Try a what-if at any step.",
            WELCOME,
            "blind adaptive",
            view=STEP.to(33),
        ),
        _exercise("adaptive"),
        _slide(
            "explore",
            "robust: knowing when to stop trusting",
            "A flood is predicted, and a trickle comes. adaptive trusts the prediction anew in every round, and pays "
            "{adaptive.ratio:.2f} times OPT. robust sees the error, switches to greedy, and pays {robust.ratio:.2f} "
            "times OPT.",
            Scenario.of([1] * 24, [20] * 24, d=20),
            "greedy adaptive robust",
            view=FOCUS.to("robust"),
        ),
    ]
