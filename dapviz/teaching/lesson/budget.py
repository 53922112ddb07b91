"""The chapter on adaptive: stable intervals, budgets, and its bound."""

from dapviz.algorithms.adaptive import consistency_ratio, error_weight
from dapviz.core import error, stability
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.sharing.settings import FOCUS
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    LOWER_BOUND_GAME_LINK,
    Attempt,
    Challenge,
    PageLink,
    Quiz,
    Screen,
    exercise,
    has_reached_step,
    lesson_scenario,
)

ONE_WRONG_BAR = lesson_scenario("0110100000 3100000012 0000", "0310100000 3100000012 0000")


def bound_parts(scenario: Scenario) -> tuple[float, float]:
    """Return the two terms of adaptive's bound on a scenario: the multiple of OPT and the multiple of η."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    eta = error.eta_value(scenario.arrivals, scenario.prediction, d)
    return consistency_ratio(lam) * optimum(scenario.arrivals, d).cost, error_weight(lam) * eta


def _plan_acks_at_step_1(attempt: Attempt) -> bool:
    parameters = attempt.scenario.parameters
    return 1 in stability.stable_acks(attempt.scenario.prediction, parameters.d, parameters.lam)


SCREENS = (
    Screen(
        keys.STABLE_INTERVALS,
        "Stable intervals",
        "The paper's algorithm starts from the prediction's best acks, and looks for close calls, where a tiny error "
        "would make one more ack worthwhile. An extra ack costs 1. With a safety margin **λ** (lambda), here 0.2, the "
        "interval up to an ack is **stable** if no extra ack in it would save more than 1 − λ = 0.80. Wherever one "
        "would, it is added. The result is the **plan**.",
        "Two predicted requests would wait 3 steps for their ack. An extra ack could save 0.60 of waiting. That is "
        "under 0.80, so the interval is stable. 1 minus that saving, 0.40, is its **stability factor**. An interval "
        "with far too few acks has a negative one.",
        Challenge(
            "Make the first bar 3 high, so that the saving crosses the dashed line.",
            _plan_acks_at_step_1,
            "An extra ack there saves nearly the 1 that it costs, so the plan now has one.",
        ),
        Quiz(
            "One predicted request would wait 9 steps for its ack. Is that interval stable at λ = 0.2?",
            ("yes", "no"),
            "no",
            "An extra ack would save 0.90. That is less than the 1 that it costs, but more than the 0.80 allowed.",
            "What would an ack at once save? Compare that with 1 − λ.",
        ),
        scenario=lesson_scenario("", "0100200000 0002100000 0000"),
        picture="stability",
        links=(PageLink("Stability: the plan for your own prediction", "stability"), exercise("stable")),
    ),
    Screen(
        keys.BUDGET,
        "The budget",
        "The paper's algorithm, **adaptive**, does not copy the plan's acks. It makes a **round** of each planned "
        "interval, with the planned ack as its **target**. The round gets a **budget**: what the prediction says it "
        "will cost, times 1+λ. adaptive waits as long as the budget allows, even past the target, so it can catch a "
        "request that is a little late. Then it acks, and the next round begins.",
        "Here the round is predicted to cost 1.30, so its budget is 1.2 × 1.30 = 1.56. The second request comes a "
        "step late. blind has acked already, so that request waits for the closing ack.",
        Challenge(
            "Press the → key to step on, and watch the cost close in on the budget, up to adaptive's ack.",
            has_reached_step(4),
            "The spare 0.26 let it wait one more step, and one ack served both requests.",
        ),
        Quiz(
            "A round is predicted to cost 2.00, and λ = 0.2. What is its budget?",
            ("2.00", "2.20", "2.40"),
            "2.40",
            "The budget is 1.2 × 2.00.",
            "λ is a share of the predicted cost, and is added to it.",
        ),
        scenario=lesson_scenario("1000100000", "1001000000"),
        picture="player",
        algorithms=("blind", "adaptive"),
        gauges=("next_spent",),
    ),
    Screen(
        keys.BUDGET_RUNS_OUT,
        "When the budget runs out too soon",
        "If the budget is used up before the round's target (◆), the prediction was wrong. adaptive acks, and then "
        "lets greedy decide, as its **fallback**. At the target it acks whatever waits, and the next round starts "
        "afresh, with a new budget. After the last planned round, greedy decides to the end.\n\nadaptive has one more "
        "rule, for sudden bursts. It keeps track of the **gain**: the most waiting that one earlier ack would have "
        "saved. Before that passes 1, the cost of an ack, it acks.",
        "Five requests come at step 0, where one was predicted. The budget of 2.04 is used up at step 2, when an "
        "ack at step 0 would have saved 1.00: that is the gain. greedy decides until the target, step 7.",
        Challenge(
            "Step on to the target, and watch the strip under the row of adaptive, which shows who decides.",
            has_reached_step(7),
            "That forced ack keeps the round's mistakes out of the next.",
        ),
        Quiz(
            "In another round the budget is used up at step 3, and the target is step 9. Which rule decides at step 6?",
            ("the budget", "greedy", "none: it just waits"),
            "greedy",
            "The fallback fills in until the target.",
            "The prediction has failed in this round. Which rule needs no prediction?",
        ),
        scenario=lesson_scenario("5000000200 000020000", "1000000200 000020000"),
        picture="player",
        algorithms=("adaptive",),
        gauges=("phase", "next_gain", "next_spent", "next_delay"),
        links=(PageLink("Step through: adaptive on your own scenario", "step_through", FOCUS.to("adaptive")),),
    ),
    Screen(
        keys.ADAPTIVE_PROMISE,
        "What adaptive promises",
        "The paper gives a **bound** on what adaptive can pay, on any input. At λ = 0.2 it is **1.5 times OPT, plus "
        "23.5 times η**. The first part is what its safety margin can cost, even with a perfect prediction. The "
        "second is the **price of an error**: each unit of η can add 23.5. Staying close to OPT when the prediction "
        "is good is called **consistency**.",
        "OPT is 10 and η is 0.10. Then adaptive pays at most 15 + 2.35 = 17.35. The real cost is usually far lower. "
        "Both numbers follow from λ, and the optional chapter below works them out.",
        Challenge(
            "Correct the prediction at step 1, and watch the bound in the last row fall.",
            lambda attempt: bound_parts(attempt.scenario)[1] < 1e-9,
            "With no error, only 1.5 times OPT is left.",
        ),
        Quiz(
            "adaptive paid 40 where OPT is 20, at λ = 0.2. What does that tell you about the prediction?",
            ("it was perfect", "it had an error", "nothing"),
            "it had an error",
            "With η = 0 it could have paid at most 1.5 × 20 = 30.",
            "What is the most that it can pay when η is 0?",
        ),
        scenario=ONE_WRONG_BAR,
        picture="bound",
        algorithms=("adaptive",),
        links=(LOWER_BOUND_GAME_LINK,),
    ),
)
