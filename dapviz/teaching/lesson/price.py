"""The optional chapter that proves adaptive's bound, one inequality at a time."""

from dapviz.teaching.lesson.budget import ONE_WRONG_BAR, bound_parts
from dapviz.teaching.lesson.screen import (
    Attempt,
    Link,
    Question,
    Screen,
    Task,
    exercise,
    reaches,
    reaches_the_end,
    small,
)

# Its one early ack is all that its error allows.
ONE_ROUND = small("300010122", "100010122")


def _has_the_lowest_bound(attempt: Attempt) -> bool:
    lowest = min(sum(bound_parts(attempt.scenario.changed(lam=step / 20))) for step in range(1, 20))
    return sum(bound_parts(attempt.scenario)) <= 1.001 * lowest


SCREENS = (
    Screen(
        16,
        "An early ack",
        "adaptive has one more rule, and the proof of its bound needs it. It looks back at the requests now waiting, "
        "and asks how much of their waiting one earlier ack would have saved, at the best step for it. That is the "
        "**gain**. When the gain is about to pass 1, what an ack costs, adaptive sends an **early ack**, even with "
        "budget to spare.",
        "Four requests come at step 0, where one was predicted. By step 3 an ack at step 0 would have saved 4 × 3 × "
        "0.10 = 1.20. So adaptive acks at step 2.",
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
        links=(exercise("adaptive"),),
    ),
    Screen(
        18,
        "Where the budget goes",
        "Why can an error cost only so much? Follow one round whose prediction is a little wrong. While the budget "
        "lasts, the round cannot pay more than the budget. So the only danger is that the budget is spent on "
        "**waste**, which OPT would not pay for, and greedy is left with real work to do. How much can be waste?",
        "Three requests come at step 0, where one was predicted. That is an error of τ = 0.20. The budget is 3.12, "
        "and 3.10 of it is gone by step 6, with requests still to come.",
        Task(
            "Press “Go on” to spend the budget, and see which part of it can be waste.",
            reaches_the_end,
            "Each ack wastes at most 1, and the waiting wastes nothing.",
        ),
        Question(
            "In another round the budget went on 3 acks and 2.50 of waiting. How much of that can be waste?",
            ("at most 2.50", "at most 3", "at most 5.50"),
            "at most 3",
            "OPT pays at least the 2.50 in those steps too. Only the acks may have been needless.",
            "Which of the two could OPT not have avoided?",
        ),
        ONE_ROUND,
        "spending",
    ),
    Screen(
        31,
        "What is left for greedy",
        "The budget was enough for all the predicted work. So if it is gone and work is still left, there are only "
        "two reasons. Either there was more work than predicted, which is at most τ. Or some of the budget was "
        "wasted, at most 1 for each ack. So **OPT of the rest is at most τ plus the number of acks**, provided "
        "that the budget really was spent.",
        "In our round τ is 0.20, and the budget paid for 2 acks. So the rest can be served for at most 2.20. Its OPT "
        "is in fact 1.20.",
        Task(
            "Press “Go on” to compare the bars, one inequality at a time.",
            reaches_the_end,
            "Next we must limit the number of acks.",
        ),
        Question(
            "A round has used up its budget. Its error is small. Why is there little left to pay for?",
            (
                "greedy always finds the cheapest way",
                "it is only the error and the waste",
                "the round ends straight away",
            ),
            "it is only the error and the waste",
            "The predicted work was paid for, except for what went on needless acks. Anything more is error.",
            "The budget is at least the predicted cost. What could it have failed to pay for?",
        ),
        ONE_ROUND,
        "leftover",
    ),
    Screen(
        32,
        "Each early ack proves an error",
        "This is what the stable plan is for. In the prediction, an extra ack saves at most 0.80. An early ack is "
        "sent only when, one step later, one would really have saved more than 1. That gap of λ = 0.20 can "
        "only be error. So **each "
        "early ack takes at least λ of error**, and a small error can cause only a few.",
        "In the prediction below, an extra ack at step 0 saves 0.80, and so does one at step 4. Both together save "
        "only 1.20, not 1.60. So two extra acks make it at least 2 × 0.20 dearer.",
        Task(
            "Press “Go on” to count the acks that an error allows.",
            reaches_the_end,
            "The smaller the margin λ, the less error it takes to cause an ack.",
        ),
        Question(
            "With λ = 0.1, a round sends 4 early acks before the one that ends its budget. How large must its error τ "
            "be?",
            ("at least 0.10", "at least 0.40", "at least 4"),
            "at least 0.40",
            "Each of the four takes at least λ = 0.10 of error.",
            "How much error does one early ack prove?",
        ),
        ONE_ROUND,
        "counting",
    ),
    Screen(
        43,
        "The last ack proves an error too",
        "One ack is still uncounted: the last, which ends the budget. It is just 1, but we want a bound that is all "
        "in τ, and so vanishes for a perfect prediction. That works because **a budget cannot run out early unless τ "
        "is at least λ**. Then 1 is at most τ/λ, and the acks are at most τ/λ + τ/λ.",
        "Here is a round with no early ack. It is predicted to cost 1.70, so its spare is 0.34. Two surprise requests "
        "eat all of that, which takes an error of at least 0.34. In fact τ is 0.70.",
        Task(
            "Press “Go on” to see both cases.",
            reaches_the_end,
            "Half of the 2τ/λ is for the early acks, and half for the last one.",
        ),
        Question(
            "At λ = 0.2 a round has an error τ of only 0.10. Can its budget run out with work left for greedy?",
            ("yes, with an early ack", "yes, without an early ack", "no"),
            "no",
            "Both ways take an error of at least λ = 0.20.",
            "How much error does each of the two ways take?",
        ),
        small("10011001", "10000001"),
        "last ack",
    ),
    Screen(
        33,
        "The price, put together",
        "If the budget was spent, what is left for greedy is at most τ plus the acks. The acks are at most 2τ/λ. "
        "And greedy pays at most twice OPT for what it is given. Chain them, and a round pays at most its budget plus "
        "**(2 + 4/λ) × τ**. At λ = 0.2 that is 22 τ: most of the price of 23.5. The next screen finds the other 1.5.",
        "With τ = 0.20 there are at most 2 acks, so at most 2.20 is left, and greedy pays at most 4.40 for it. That "
        "is 22 × 0.20.",
        Task(
            "Press “Go on” to chain the three inequalities.",
            reaches_the_end,
            "Of the 22, only 2 is for the error itself. The other 20 is for the acks that it provokes.",
        ),
        Question(
            "Suppose that the fallback paid up to three times OPT, and not twice. What would the 22 become?",
            ("23", "33", "66"),
            "33",
            "What is left is still at most τ + 10τ = 11τ, and the fallback would triple it.",
            "How many times τ is left for the fallback, before any doubling?",
        ),
        ONE_ROUND,
        "price",
    ),
    Screen(
        23,
        "Adding up the rounds",
        "Each round pays at most its budget plus 22 times its own τ. Add that up over all rounds. The budgets come "
        "from the prediction, but we want a bound in the real OPT and in η. So we replace each part of the sum, in "
        "turn, by something that is at least as large, until only OPT and η are left.",
        "Here OPT is 3.20 and η is 0.10. We will arrive at 1.5 × 3.20 + 23.5 × 0.10 = 7.15. How sure is this bound? "
        "No input is known that breaks it. But the paper's proof skips two cases: a budget that ends with much "
        "unspent, and a round that is not a legal interval.",
        Task(
            "Press “Go on”, and watch one part of the bar being replaced each time.",
            reaches_the_end,
            "η counts 22 times through the rounds, and 1.5 times through the budgets: 23.5 in all. For any λ, put "
            "(1+λ)/(1−λ) for the 1.5, and 2 + 4/λ for the 22.",
        ),
        Question(
            "The 1.5 is 1.2/0.8. The 1.2 is each budget's 1+λ. Where does the 0.8 come from?",
            ("the waiting under greedy", "the acks added to the plan", "the error of the prediction"),
            "the acks added to the plan",
            "Each added ack loses up to 0.20, so the plan can cost more than the prediction's optimum.",
            "It is there even when the prediction is perfect, and greedy never runs.",
        ),
        small("0300200000 0003100000", "0300200000 0002100000"),
        "adding",
        links=(Link("Open the Proofs page: this proof on your own scenario", "proofs", {"focus": "adaptive"}),),
    ),
    Screen(
        19,
        "What λ trades",
        "The bound has two parts, and λ pulls them opposite ways. A small λ gives tight budgets, so a perfect "
        "prediction costs almost OPT. But then a tiny error breaks a budget, so each unit of error has a high price. "
        "Choose a small λ only if you expect very little error.",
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
