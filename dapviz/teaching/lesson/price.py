"""The optional chapter that proves adaptive's bound: five parts for one round, and then all rounds together."""

from dapviz.sharing.settings import FOCUS
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.budget import ONE_WRONG_BAR, bound_parts
from dapviz.teaching.lesson.screen import (
    LOWER_BOUND_GAME_LINK,
    Attempt,
    Challenge,
    PageLink,
    Quiz,
    Screen,
    exercise,
    has_reached_end,
    lesson_scenario,
)

ONE_ROUND = lesson_scenario("300010142", "100010122")


def _has_the_lowest_bound(attempt: Attempt) -> bool:
    """Return whether the reader's λ gives adaptive a bound within 0.1% of the lowest for λ = 0.05, 0.10, ..., 0.95."""
    lambdas = [twentieths / 20 for twentieths in range(1, 20)]
    lowest_bound = min(sum(bound_parts(attempt.scenario.changed(lam=lam))) for lam in lambdas)
    return sum(bound_parts(attempt.scenario)) <= 1.001 * lowest_bound


SCREENS = (
    Screen(
        keys.BUDGET_USED_UP,
        "1. The budget is used up",
        "Why can an error cost only so much? Follow one round. Its budget limits all but what greedy must serve "
        "afterwards, and five facts will limit that. Recall adaptive's other rule. It asks how much of the "
        "waiting one earlier ack would have saved. That is the **gain**. When the gain is about to pass 1, it sends an "
        "**early ack**. Only otherwise does it look at the budget, so **a budget ends only when it is nearly all "
        "spent**.",
        "Three requests come at step 0, where one was predicted. By step 4, an ack at step 0 would have saved 3 × 4 × "
        "0.10 = 1.20. So adaptive acks at step 3. By step 6 it has spent 3.10 of its budget of 3.12.",
        Challenge(
            "Press “Go on” to spend the budget.",
            has_reached_end,
            "Whichever of its two rules ends the budget, one more ack would not have fitted.",
        ),
        Quiz(
            "Two requests have waited 4 steps, and nothing else has come. What is the gain?",
            ("0.40", "0.80", "1.80"),
            "0.80",
            "An ack when they came would have saved all of their waiting.",
            "What would an ack at their arrival have saved?",
        ),
        scenario=ONE_ROUND,
        picture="used up",
        links=(exercise("adaptive"),),
    ),
    Screen(
        keys.MORE_ACKS,
        "2. The optimum acks more often",
        "We compare adaptive with the cheapest schedule for the round's max series, and call it **the optimum** in "
        "this chapter. It serves both the real and the predicted requests. What it costs above the predicted cost is "
        "the round's **surprise**. The optimum must ack during each batch that got an early ack, and once more "
        "for the rest.",
        "The prediction costs 2.60 and the max series 3.00, so the surprise is 0.40. adaptive sent 1 early ack, and "
        "the optimum has 2 acks.",
        Challenge(
            "Press “Go on” to count the optimum's acks.",
            has_reached_end,
            "So unless the optimum has many acks, most of the budget went on waiting.",
        ),
        Quiz(
            "In another round adaptive sends 3 early acks, and requests come after its budget has ended. How many acks "
            "does the optimum have?",
            ("at most 3", "at least 4", "at least 6"),
            "at least 4",
            "It has one during each of the three batches, and one for the rest.",
            "Which requests can none of its first three acks serve?",
        ),
        scenario=ONE_ROUND,
        picture="more acks",
    ),
    Screen(
        keys.SHARED_WAITING,
        "3. The optimum pays for the waiting too",
        "Was that waiting wasted? No: the optimum pays at least as much in the same steps. It can keep the requests "
        "waiting too. Or it can ack sooner, but an ack costs 1 and saves at most the gain, and adaptive never lets the "
        "gain pass 1. That is why adaptive looks at the gain before the budget.",
        "The two batches count 0.90 and 0.40 of waiting. The optimum pays 1.00 for the first, by an ack, and 0.60 for "
        "the second, by waiting longer.",
        Challenge(
            "Press “Go on” to compare the two, batch by batch.",
            has_reached_end,
            "So that much of the optimum's cost is gone before the rest begins.",
        ),
        Quiz(
            "A batch has 1.50 of waiting, and its gain is 0.80. The optimum acks once inside it. What is the least "
            "that it pays for the batch?",
            ("0.70", "1.00", "1.70"),
            "1.70",
            "Its ack costs 1, and leaves at least 1.50 − 0.80 = 0.70 of the waiting.",
            "How much of the waiting can one ack save, and what does the ack cost?",
        ),
        scenario=ONE_ROUND,
        picture="shared waiting",
    ),
    Screen(
        keys.LITTLE_LEFT,
        "4. Little is left for greedy",
        "The optimum costs the predicted cost plus the surprise. By fact 3 it spends at least the waiting on the first "
        "part. By fact 2 that waiting is more than the budget, less the optimum's acks. So the optimum has little "
        "left to serve the rest with, and yet it does. **The rest costs less than the optimum's acks − λ + the "
        "surprise.**",
        "Here that is 2 − 0.20 + 0.40 = 2.20. OPT of the rest is in fact 1.40.",
        Challenge(
            "Press “Go on” to compare the bars, one inequality at a time.",
            has_reached_end,
            "Only the number of the optimum's acks is still to be limited.",
        ),
        Quiz(
            "At λ = 0.2, a round's optimum has one ack, and its surprise is 0.10. Can requests be left for greedy?",
            ("yes, a few", "no"),
            "no",
            "They would cost less than 1 − 0.20 + 0.10 = 0.90, and any request costs an ack.",
            "Work out the limit. What is the least that any request costs?",
        ),
        scenario=ONE_ROUND,
        picture="little left",
    ),
    Screen(
        keys.EACH_FURTHER_ACK,
        "5. Each further ack takes λ of surprise",
        "This is what the stable plan is for. In the prediction an extra ack costs 1 and saves at most 0.80, so it "
        "loses λ = 0.20. The optimum serves the prediction too. So **each of its acks after the first adds at least λ "
        "to the surprise**, and a small surprise allows only a few. That leaves greedy less than 2 × surprise/λ, and "
        "greedy at most doubles it.",
        "With a surprise of 0.40 the optimum has at most 3 acks. The rest costs less than 4.00, and greedy pays less "
        "than 8.00 for it. That is 20 times the surprise.",
        Challenge(
            "Press “Go on” to finish the proof for one round.",
            has_reached_end,
            "A round pays at most its budget, plus 22 times its surprise.",
        ),
        Quiz(
            "With λ = 0.1, a round's optimum has 5 acks. How large must the surprise be?",
            ("at least 0.10", "at least 0.40", "at least 4"),
            "at least 0.40",
            "Each of the four after the first takes at least λ = 0.10.",
            "How many of them are further acks, and what does each take?",
        ),
        scenario=ONE_ROUND,
        picture="each ack",
    ),
    Screen(
        keys.ADDING_UP,
        "Adding up the rounds",
        "Each round pays at most its budget plus 22 times its own surprise. Add that up over all rounds. The budgets "
        "come from the prediction, but we want a bound in the real OPT and in η. So we replace each part of the sum, "
        "in turn, by something that is at least as large, until only OPT and η are left.",
        "Here OPT is 3.20 and η is 0.10. We will arrive at 1.5 × 3.20 + 23.5 × 0.10 = 7.15.",
        Challenge(
            "Press “Go on”, and watch one part of the bar being replaced each time.",
            has_reached_end,
            "η counts 22 times through the rounds, and 1.5 times through the budgets: 23.5 in all. For any λ, put "
            "(1+λ)/(1−λ) for the 1.5, and 2 + 4/λ for the 22.",
        ),
        Quiz(
            "The 1.5 is 1.2/0.8. The 1.2 is each budget's 1+λ. Where does the 0.8 come from?",
            ("the waiting under greedy", "the acks added to the plan", "the error of the prediction"),
            "the acks added to the plan",
            "Each added ack loses up to 0.20, so the plan can cost more than the prediction's optimum.",
            "It is there even when the prediction is perfect, and greedy never runs.",
        ),
        scenario=lesson_scenario("0300200000 0003100000", "0300200000 0002100000"),
        picture="adding",
        links=(PageLink("Open the Proofs page: this proof on your own scenario", "proofs", FOCUS.to("adaptive")),),
    ),
    Screen(
        keys.LAMBDA_TRADES,
        "What λ trades",
        "The bound has two parts, and λ pulls them opposite ways. A small λ gives tight budgets, so a perfect "
        "prediction costs almost OPT. But then a tiny error breaks a budget, so each unit of error has a high price. "
        "Choose a small λ only if you expect very little error.",
        "At λ = 0.1 the bound is 1.22 times OPT plus 43.2 times η. At λ = 0.5 it is 3 times OPT plus only 13 times η.",
        Challenge(
            "Here OPT is 3.90 and η is 0.60. Move λ until the bound is as low as it gets.",
            _has_the_lowest_bound,
            "With less error the best λ would be smaller, and with more it would be larger.",
        ),
        Quiz(
            "You know that your prediction is perfect. Which λ gives the best promise?",
            ("0.05", "0.2", "0.8"),
            "0.05",
            "With no error its price does not matter, and the part in OPT is least at a small λ.",
            "Which of the two parts is left when η = 0?",
        ),
        scenario=ONE_WRONG_BAR,
        picture="lambda",
        links=(LOWER_BOUND_GAME_LINK,),
    ),
)
