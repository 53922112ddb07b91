"""The ready-made lecture: ten scenarios and five exercises. Every number in its notes is computed.

The lecture has no `break` exercise, because that requires drawing, which an exported file does not support.
"""

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error, stability
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ALGORITHMS, FOCUS, HIDE_FUTURE, NOTE, OVERLAYS, STEP, TITLE
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching import practice
from dapviz.teaching.examples import MISLEADING, WELCOME, digits

SEED = "lecture"
FIRST_SCENARIO = Scenario.of(digits("2010000 0310001 000020"), d=10)
PERFECTLY_PREDICTED = WELCOME.changed(prediction=WELCOME.arrivals)


def _scenario_slide(
    page: str, title: str, note: str, scenario: Scenario, algorithms: str = "", view: View | None = None
) -> LinkTarget:
    """Return a slide that shows a scenario on a page, with a title and a note.

    `algorithms` lists the algorithms to show, separated by spaces. `note` is a format string. Its fields are each
    algorithm's run, under the algorithm's name, and the other values that are computed here.
    """
    arrivals, prediction = scenario.arrivals, scenario.prediction
    d, lam = scenario.parameters.d, scenario.parameters.lam
    race = scores.race(scenario, [BUILT_IN[name] for name in algorithms.split()])
    values = {run.algorithm.name: run for run in race.runs} | {
        "opt": race.best,
        "eta": error.eta_value(arrivals, prediction, d),  # the prediction error
        "tau": error.tau(arrivals, prediction, d),  # the error with all steps taken as one interval
        "plan": stability.stable_solution(prediction, d, lam),  # the acks that adaptive plans from the prediction
        "rate": 1 / d,  # the cost of one request waiting one step
        "one_plus_lam": 1 + lam,
        "one_less_lam": 1 - lam,
    }
    slide_settings = TITLE.to(title) | NOTE.to(note.format(**values)) | ALGORITHMS.to(algorithms.split())
    return LinkTarget(Saved(scenario, slide_settings | (view or {})), page)


def _exercise_slide(kind: str) -> LinkTarget:
    return practice.exercise(kind, SEED).shared()


def slides() -> list[LinkTarget]:
    """Return the slides of the lecture, in order."""
    return [
        _scenario_slide(
            "explore",
            "When should you acknowledge?",
            "An ack costs 1 and clears all waiting requests. Here each costs {rate:g} for every step that it waits. "
            "OPT knows the future, and its cost is {opt.cost:.2f}. Click in the lowest lane to try acks of your own.",
            scenario=FIRST_SCENARIO,
            view=OVERLAYS.to(["own"]),
        ),
        _exercise_slide("opt"),
        _scenario_slide(
            "step_through",
            "Deciding without the future",
            "greedy sees only what has arrived. It acks when one more step would bring the delay cost past 1. "
            "Step on with →, and ask the class: if nothing more comes, when will it ack?",
            scenario=FIRST_SCENARIO,
            algorithms="greedy",
            view=HIDE_FUTURE.to(True),
        ),
        _exercise_slide("greedy"),
        _scenario_slide(
            "explore",
            "greedy can pay double",
            "Each burst is alone, so OPT acks it at once. greedy waits until the waiting has cost as much as the "
            "ack, and pays {greedy.ratio:.2f} times OPT. That is its worst, and no deterministic rule can promise "
            "less at every d.",
            scenario=Scenario.of(digits("200000000000 200000000000"), d=10),
            algorithms="greedy",
        ),
        _scenario_slide(
            "explore",
            "A prediction can help",
            "blind sends the acks that would be best if the prediction were right. This one is, so blind pays "
            "{blind.ratio:.2f} times OPT, and greedy {greedy.ratio:.2f} times OPT. Now turn the noise up.",
            scenario=PERFECTLY_PREDICTED,
            algorithms="greedy blind",
            view=FOCUS.to("blind"),
        ),
        _scenario_slide(
            "explore",
            "Blind trust has no limit",
            "The burst comes early, and blind keeps it waiting for the predicted ack. It pays {blind.ratio:.2f} times "
            "OPT, and every further step between the two adds to that.",
            scenario=Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10),
            algorithms="greedy blind",
            view=FOCUS.to("blind"),
        ),
        _scenario_slide(
            "prediction_error",
            "How wrong is a prediction?",
            "τ is OPT of the larger count of each step, less OPT of the smaller. Over all steps it is only {tau:.2f}, "
            "although eight requests were missed. The error η cuts time so that the τ add up to most: {eta:.2f}.",
            scenario=MISLEADING["tau"],
        ),
        _exercise_slide("eta"),
        _scenario_slide(
            "step_through",
            "Trust, with a budget",
            "The algorithm budget may spend 1+λ = {one_plus_lam:g} times the predicted cost. The requests come sooner "
            "than predicted, so the budget runs out and it acks early. It pays {budget.ratio:.2f} times OPT, and "
            "blind {blind.ratio:.2f} times OPT.",
            scenario=Scenario.of(digits("0311000000 0000"), digits("0100100100 0000"), d=20),
            algorithms="blind budget",
            view=FOCUS.to("budget"),
        ),
        _scenario_slide(
            "stability",
            "Stable intervals",
            "A budget is safe only where no extra ack would nearly pay for itself. So Algorithm 3 adds an ack to OPT "
            "wherever one saves more than 1 − λ = {one_less_lam:g}. The cost rises from {opt.cost:.2f} to "
            "{plan.cost:.2f}.",
            scenario=Scenario.of(*[digits("2100010020 0000310001 1000")] * 2, d=20, lam=0.3),
        ),
        _exercise_slide("stable"),
        _scenario_slide(
            "step_through",
            "adaptive: a budget for each interval",
            "The prediction goes wrong at step 33. adaptive has a fresh budget for each stable interval, and pays "
            "{adaptive.ratio:.2f} times OPT, where blind pays {blind.ratio:.2f} times OPT. Try a what-if at any step.",
            scenario=WELCOME,
            algorithms="blind adaptive",
            view=STEP.to(33),
        ),
        _exercise_slide("adaptive"),
        _scenario_slide(
            "explore",
            "robust: knowing when to stop trusting",
            "A flood is predicted, and a trickle comes. adaptive trusts the prediction anew in every round, and pays "
            "{adaptive.ratio:.2f} times OPT. robust sees the error, switches to greedy, and pays {robust.ratio:.2f} "
            "times OPT.",
            scenario=Scenario.of([1] * 24, [20] * 24, d=20),
            algorithms="greedy adaptive robust",
            view=FOCUS.to("robust"),
        ),
    ]
