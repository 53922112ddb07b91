"""The chapter on the error measures τ and η, and an optional chapter on their limits."""

import math

import numpy as np

from dapviz.core import error
from dapviz.core.optimum import optimum
from dapviz.sharing.settings import ERROR_MODE
from dapviz.teaching.examples import HIDDEN_BURST
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    Attempt,
    Challenge,
    PageLink,
    Quiz,
    Screen,
    exercise,
    has_reached_end,
    lesson_scenario,
)


def _series(attempt: Attempt) -> tuple[np.ndarray, np.ndarray]:
    return attempt.scenario.arrivals, attempt.scenario.prediction


def _cuts_reach_eta(attempt: Attempt) -> bool:
    """Return whether the reader's cuts are legal and their errors add up to η."""
    partition = attempt.partition()
    eta = error.eta_value(*_series(attempt), attempt.scenario.parameters.d)
    return partition.defined and math.isclose(partition.value, eta, abs_tol=1e-9)


def _blind_excess_cost(attempt: Attempt) -> float:
    """Return how much more than OPT the algorithm blind pays."""
    return attempt.run("blind").cost - optimum(attempt.scenario.arrivals, attempt.scenario.parameters.d).cost


CORE = (
    Screen(
        keys.MAX_AND_MIN,
        "The max and the min series",
        "To trust a prediction only as far as it is right, we must measure how wrong it is. At each step, take the "
        "larger of the two counts, real and predicted. That gives the **max series**: all that either one has. The "
        "smaller counts give the **min series**: what both agree on. The mistakes are just what lies between the two.",
        "The arrivals are 3, 0, 1 and the prediction is 1, 2, 1. Then the max series is 3, 2, 1 and the min series is "
        "1, 0, 1.",
        Challenge(
            "Correct the prediction until the max and the min series are the same.",
            lambda attempt: error.l1(*_series(attempt)) == 0,
            "They are the same only when the prediction is perfect.",
        ),
        Quiz(
            "The arrivals are 2, 0, 5 and the prediction is 3, 1, 1. What is the min series?",
            ("2, 0, 1", "3, 1, 5", "1, 1, 4"),
            "2, 0, 1",
            "It takes the smaller count at each step.",
            "Compare the two at each step in turn, and keep the smaller.",
        ),
        scenario=lesson_scenario("301000", "121000"),
        picture="envelope",
    ),
    Screen(
        keys.TAU,
        "The error τ",
        "Counting the wrong requests would not do, since one that waits long matters more than one that is acked at "
        "once. So we ask what the mistakes cost. Work out OPT of the max series, and take away OPT of the min series. "
        "The difference is called **τ** (tau). A wrong request that costs nothing to serve adds nothing to it.",
        "The arrivals are 1, 0, 0, 1 and the prediction is 2, 0, 0, 1. With one ack at the end, the max series costs "
        "1.60 and the min series 1.30. So τ = 0.30.",
        Challenge(
            "Slowly drag the prediction's bar at step 0 down, to 5 requests or more, and watch τ stop growing.",
            lambda attempt: attempt.scenario.prediction[0] >= 5,
            "Once the bar has an ack of its own, more requests cost nothing. So τ can stay small however wrong the "
            "bar is.",
        ),
        Quiz(
            "The arrivals are 1, 0, 1 and the prediction is 3, 0, 1. Waiting costs 0.10 a step. What is τ?",
            ("0.20", "0.40", "2.00"),
            "0.40",
            "The max series costs 1.60 and the min series 1.20.",
            "Both are best served by one ack at step 2. How much longer is the waiting in all?",
        ),
        scenario=lesson_scenario("100100", "200100"),
        picture="tau",
    ),
    Screen(
        keys.ETA,
        "Cuts expose more: the error η",
        "τ can hide a mistake. Here the unexpected burst at step 1 costs OPT of the max series an extra ack. But that "
        "ack also ends the wait of the earlier requests, and this saving hides most of its cost. So we cut time into "
        "**intervals**, take τ in each on its own, and add them up. The paper's error **η** (eta) is the largest sum "
        "that any cuts can give, as long as each interval has a step with both a real and a predicted request.",
        "Uncut, τ is 2.10 − 1.90 = 0.20. With step 0 cut off there is less waiting to save, and the rest has a τ of "
        "2.00 − 1.40 = 0.60.",
        Challenge(
            "Click in the lower rows to add or remove a cut. Cut between steps 0 and 1, to raise the sum to 0.60.",
            _cuts_reach_eta,
            "No other cuts give more, so this is η. It says how wrong the prediction is, but not what obeying it "
            "would cost: see “More about η”.",
        ),
        Quiz(
            "With no cut τ is 0.30. The only other ways to cut give sums of 0.10 and 0.80. What is η?",
            ("0.30", "0.80", "1.20"),
            "0.80",
            "η is the largest of the sums, so it is never less than τ.",
            "η picks one way to cut: the one that makes the prediction look worst.",
        ),
        scenario=HIDDEN_BURST,
        picture="cuts",
        links=(
            PageLink("Prediction error: how the best cuts are found", "prediction_error", ERROR_MODE.to("table")),
            exercise("eta"),
        ),
    ),
)

MORE = (
    Screen(
        keys.FAIR_CUTS,
        "Why cutting is fair",
        "η picks the cuts that make the prediction look worst. That is fair, because a legal cut only takes away a "
        "lucky saving. It never adds an error that was not there.",
        "The unexpected burst costs an extra ack, which is 1. Uncut, a saving of 0.80 hides most of that. With the "
        "cut, only 0.40 is hidden.",
        Challenge(
            "Press “Go on” to see the saving hide the error, and the cut expose it.",
            has_reached_end,
            "With a perfect prediction every τ is 0, wherever you cut.",
        ),
        Quiz(
            "A mistake costs an extra ack, which saves 0.90 of waiting. A cut takes 0.50 of that saving away. What is "
            "τ with the cut?",
            ("0.10", "0.60", "1.40"),
            "0.60",
            "The ack costs 1, and now saves only 0.40.",
            "What does the ack cost, and how much does it still save?",
        ),
        scenario=HIDDEN_BURST,
        picture="hidden error",
    ),
    Screen(
        keys.COUNTING,
        "Counting is not enough",
        "Why not simply count the wrong requests? That measure is called **ℓ1**, and it ignores when they come. A "
        "useful measure must say what a mistake costs.",
        "The best ack is at step 9. Six requests too many at step 9 change nothing, since they would not wait at all. "
        "One too many at step 0 would wait 9 steps, for 0.90.",
        Challenge(
            "Make the prediction wrong by at least 4 requests, while blind still matches OPT.",
            lambda attempt: error.l1(*_series(attempt)) >= 4 and math.isclose(attempt.run("blind").ratio, 1),
            "Many wrong requests, and no harm at all.",
        ),
        Quiz(
            "An ack is planned for step 9. One unexpected request comes at step 2, and one at step 8. What does each "
            "add?",
            ("0.10 each", "0.70 and 0.10", "1 each"),
            "0.70 and 0.10",
            "Each is one wrong request, but the first waits seven times as long.",
            "Count the steps that each one waits until step 9.",
        ),
        scenario=lesson_scenario("1000000002 00", "1000000002 00"),
        picture="lanes",
        algorithms=("blind",),
    ),
    Screen(
        keys.LEGAL_CUTS,
        "Which cuts are legal",
        "Cuts could also invent error. Cut out one wrong request alone: its max series needs an ack and its min "
        "series needs none, so τ is a whole 1, however harmless the request. So each interval must hold a step where "
        "**both** series have requests. Then both pay for at least one ack. Such an interval is **legal**.",
        "The prediction has one request too many, at step 4, between two real ones. It adds one step of waiting, so η "
        "= 0.10. Alone in an interval it would count as 1.",
        Challenge(
            "Cut on both sides of step 4, and see that interval refused.",
            lambda attempt: not attempt.partition().defined,
            "η never uses such an interval. If the series share no request at all, τ stands in for η.",
        ),
        Quiz(
            "The arrivals are 2, 0, 0, 2 and the prediction is 2, 0, 1, 2. How many legal intervals can there be at "
            "most?",
            ("2", "3", "4"),
            "2",
            "Only steps 0 and 3 have requests in both series, and each interval needs one.",
            "Count the steps at which both series have requests.",
        ),
        scenario=lesson_scenario("0001010000", "0001110000"),
        picture="cuts",
    ),
    Screen(
        keys.LIMITS_OF_ETA,
        "What η does not tell you",
        "η is not what trusting the prediction will cost you. It compares two optima, and OPT can serve a burst of "
        "any size with one ack. blind cannot, so it can lose far more than η. It can also lose nothing while η is "
        "large. What η does limit is the loss of an algorithm that watches the real arrivals and reacts, such as "
        "adaptive.",
        "Here η is 0.60, and blind pays 1.80 more than OPT. But with arrivals 5, 0, 0, 0, 5 and the prediction 5, 0, "
        "0, 1, 5, blind is optimal and η is 1.00.",
        Challenge(
            "Make the burst at step 1 taller, until blind pays 3 more than OPT. Watch η.",
            lambda attempt: _blind_excess_cost(attempt) >= 3 - 1e-9,
            "η has not moved: one ack still serves the burst, whatever its size.",
        ),
        Quiz(
            "A prediction has η = 0.50. How much more than OPT can blind pay?",
            ("at most 0.50", "at most 1.00", "there is no limit"),
            "there is no limit",
            "An unexpected burst can be huge and add little to η, and blind keeps all of it waiting.",
            "What happened to η, and to blind, as the burst grew?",
        ),
        scenario=HIDDEN_BURST,
        picture="harm",
        algorithms=("blind",),
        links=(PageLink("Prediction error: try to break a measure", "prediction_error", ERROR_MODE.to("tests")),),
    ),
)
