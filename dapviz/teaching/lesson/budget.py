"""The chapter on adaptive: stable intervals, budgets, its bound, and what λ trades."""

from dapviz.algorithms.adaptive import consistency_ratio, error_weight
from dapviz.core import error, stability
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.teaching.lesson.step import Attempt, Question, Step, Task, reaches, small

ONE_WRONG_BAR = small("0110100000 3100000012 0000", "0310100000 3100000012 0000")


def bound_parts(scenario: Scenario) -> tuple[float, float]:
    """adaptive's bound: its part in OPT, and its part in η."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    eta = error.eta_value(scenario.arrivals, scenario.prediction, d)
    return consistency_ratio(lam) * optimum(scenario.arrivals, d).cost, error_weight(lam) * eta


def _splits_at_step_1(attempt: Attempt) -> bool:
    parameters = attempt.scenario.parameters
    return 1 in stability.stable_acks(attempt.scenario.prediction, parameters.d, parameters.lam)


def _has_the_lowest_bound(attempt: Attempt) -> bool:
    lowest = min(sum(bound_parts(attempt.scenario.changed(lam=step / 20))) for step in range(1, 20))
    return sum(bound_parts(attempt.scenario)) <= 1.001 * lowest


STEPS = (
    Step(
        6,
        "Stable intervals",
        "The paper's algorithm starts from the prediction's best acks, and makes them safer. It picks a margin **λ** "
        "(lambda); we take 0.2. The interval up to an ack is **stable** if no extra ack in it would save more than 1 "
        "− λ = 0.80, so that even after a small error an extra ack is not worth its price of 1. Acks are added until "
        "every interval is stable. All these acks together are the **plan**.",
        "Two predicted requests would wait 3 steps for their ack. An extra ack could save 0.60 of waiting. That "
        "is under 0.80, so the interval is stable.",
        Task(
            "Make the first bar 3 high, so that the saving crosses the dashed line.",
            _splits_at_step_1,
            "An extra ack is nearly worth its price there, so the plan now has one.",
        ),
        Question(
            "One predicted request would wait 9 steps for its ack. Is that interval stable at λ = 0.2?",
            ("yes", "no"),
            "no",
            "An extra ack would save 0.90. That is less than its price of 1, but more than the 0.80 allowed.",
            "What would an ack at once save? Compare that with 1 − λ.",
        ),
        small("", "0100200000 0002100000 0000"),
        "stability",
    ),
    Step(
        7,
        "The budget",
        "**adaptive** does not copy the plan's acks. It treats each planned interval as a **round**, whose planned "
        "ack is only a target. The round gets a **budget**: what the prediction says it will cost, times 1+λ. "
        "adaptive waits as long as the budget allows, even past the target, so it can catch a request that is a "
        "little late. An ack that uses the budget up, at or after the target, ends the round.",
        "Here the round is predicted to cost 1.30, so its budget is 1.2 × 1.30 = 1.56. The second request comes a "
        "step late. blind has acked already, so that request waits until the last step, where whatever is left gets "
        "an ack.",
        Task(
            "Press → to step, and watch the cost close in on the budget, up to adaptive's ack.",
            reaches(4),
            "The spare 0.26 let it wait one more step, and one ack served both requests.",
        ),
        Question(
            "A round is predicted to cost 2.00, and λ = 0.2. What is its budget?",
            ("2.00", "2.20", "2.40"),
            "2.40",
            "The budget is 1.2 × 2.00.",
            "λ is a share of the predicted cost, and is added to it.",
        ),
        small("1000100000", "1001000000"),
        "player",
        ("blind", "adaptive"),
        ("next_spent",),
    ),
    Step(
        16,
        "An ack that is worth its price",
        "Even within its budget, adaptive does not wait foolishly. It keeps track of the **gain**: the most that "
        "one earlier ack would have saved the requests now waiting. When the gain is about to pass 1, the price "
        "of an ack, it acks.",
        "Four requests come at step 0, where one was predicted. By step 3 an ack at step 0 would have saved 4 × 3 "
        "× 0.10 = 1.20. So adaptive acks at step 2.",
        Task(
            "Step on to adaptive's ack, and watch the gain.",
            reaches(2),
            "A stable interval never has a gain over 0.80, so this ack proves the prediction wrong.",
        ),
        Question(
            "Two requests have waited 4 steps, and nothing else has come. What is the gain?",
            ("0.40", "0.80", "1.80"),
            "0.80",
            "An ack when they came would have saved all of their waiting.",
            "What would an ack at their arrival have saved?",
        ),
        small("4000000000", "1111100000"),
        "player",
        ("adaptive",),
        ("next_gain",),
    ),
    Step(
        17,
        "When the budget runs out early",
        "If the budget is used up before the round's target (◆), the prediction was wrong. adaptive acks, and then "
        "lets greedy decide, as its **fallback**. At the target it acks whatever waits, and the next round starts "
        "afresh, with a new budget. After the last planned round, greedy decides to the end.",
        "Five requests come at step 0, where one was predicted. The budget of 2.04 is used up at step 2. greedy "
        "decides until the target, step 7.",
        Task(
            "Step on to the target, and watch the strip under the lane, which shows the rule in charge.",
            reaches(7),
            "That forced ack closes the round, so its mistakes cannot spill into the next.",
        ),
        Question(
            "In another round the budget is used up at step 3, and the target is step 9. Which rule decides at step 6?",
            ("the budget", "greedy", "none: it just waits"),
            "greedy",
            "The fallback fills in until the target.",
            "The prediction has failed in this round. Which rule needs no prediction?",
        ),
        small("5000000200 000020000", "1000000200 000020000"),
        "player",
        ("adaptive",),
        ("phase", "next_spent", "next_delay"),
    ),
    Step(
        18,
        "The price of an error",
        "An early ack needs a gain of 1, and a stable interval offers only 0.80, so each takes λ = 0.20 of error. So "
        "an error τ allows τ/λ early acks, and one more ends the budget. Using up the spare budget takes λ of error "
        "too, so τ/λ is at least 1, and that makes at most 2τ/λ acks. Each wastes up to 1. The budget would have "
        "served the prediction, so once it is spent only the error and that waste are left, and greedy pays at most "
        "double.",
        "Take τ = 0.20 at λ = 0.2. That allows 1 early ack and the last one. The work left over is at most 0.20 + 2 "
        "= 2.20, for which greedy pays at most 4.40. In general it is 2+4/λ = 22 times τ: the **price** of a unit of "
        "error.",
        Task(
            "Draw a burst of 4 or more in Arrivals at step 11, and watch what its round is allowed.",
            lambda attempt: attempt.scenario.arrivals[11] >= 4,
            "That round costs a little more, and is allowed far more. The price covers the worst case.",
        ),
        Question(
            "A round has a budget of 2 and an error τ of 0.50. At a price of 22, what is the most that it can cost?",
            ("2.50", "13", "24"),
            "13",
            "That is its budget of 2, plus 22 × 0.50.",
            "It may spend its budget, and the price for each unit of error.",
        ),
        small("0120200000 0100200000 0021", "0120200000 0100200000 0021"),
        "rounds",
        ("adaptive",),
    ),
    Step(
        23,
        "Adding up the rounds",
        "An ack added to the plan wastes at most 0.20 of its price, so 0.8 times the plan's cost is at most the "
        "prediction's optimum. The budgets are 1.2 times the plan, so at most 1.2/0.8 = 1.5 times that optimum, "
        "which is at most OPT + η. The paper takes the rounds' errors to add up to at most η (a step with a gap: see "
        "Proofs). So **adaptive pays at most 1.5 times OPT, plus 1.5 + 22 = 23.5 times η**. A bound that is low for "
        "a good prediction is called **consistency**.",
        "OPT is 10 and η is 0.10. The budgets come to at most 1.5 × 10.10 = 15.15, and the errors cost at most 22 × "
        "0.10 = 2.20. So adaptive pays at most 17.35.",
        Task(
            "Correct the prediction at step 1, and watch the bound fall.",
            lambda attempt: bound_parts(attempt.scenario)[1] < 1e-9,
            "With no error, only 1.5 times OPT is left.",
        ),
        Question(
            "The prediction is perfect, OPT is 20 and λ = 0.2. What is the most that adaptive can pay?",
            ("20", "30", "40"),
            "30",
            "With η = 0 only the first part is left: 1.5 × 20.",
            "A perfect prediction has η = 0.",
        ),
        ONE_WRONG_BAR,
        "bound",
        ("adaptive",),
    ),
    Step(
        19,
        "What λ trades",
        "The bound has two parts, and λ pulls them opposite ways. A small λ gives tight budgets, so a perfect "
        "prediction costs almost OPT. But then a tiny error breaks a budget, so each unit of error has a high "
        "price. Choose a small λ only if you expect very little error.",
        "At λ = 0.1 the bound is 1.22 times OPT plus 43.2 times η. At λ = 0.5 it is 3 times OPT plus only 13 times η.",
        Task(
            "Here OPT is 3.90 and η is 0.60. Move λ until the bound is as low as it gets.",
            _has_the_lowest_bound,
            "With less error the best λ would be smaller, and with more it would be larger.",
        ),
        Question(
            "You know that your prediction is perfect. Which λ gives the best promise?",
            ("0.05", "0.2", "0.8"),
            "0.05",
            "With no error its price does not matter, and the part in OPT is least at a small λ.",
            "Which of the two parts is left when η = 0?",
        ),
        ONE_WRONG_BAR,
        "lambda",
    ),
)
