"""A summary of the whole lesson on one page. The text is plain, except that **bold** is supported."""

from dapviz.teaching.glossary import TERMS

SECTIONS = {
    "The problem": (
        "Requests arrive step by step, and one **ack** answers all that wait. An ack costs 1, and each step that a "
        "request waits costs 1/**d**. You choose d: the steps of waiting that one ack is worth.",
        "**OPT** is the lowest cost in hindsight, and an algorithm's **ratio** is its cost divided by OPT. To find "
        "OPT, fill a table from the left. The best total at a step is the least, over each start of the last batch, "
        "of the best total before it + its waiting + 1.",
    ),
    "With no prediction": (
        "**greedy** pays at most 2 for a batch, and OPT pays at least 1 in the same steps. No deterministic rule can "
        "promise less than 2: an adversary sends a request just after each ack, and two alternating schedules then "
        "share the rule's cost.",
        "A secret random threshold leaves the adversary nothing to aim at. High thresholds are made just so much "
        "likelier that all its choices do equal harm. Then **randomized** has an average ratio of at most 1.58.",
    ),
    "How wrong a prediction is": (
        "At each step, the larger and the smaller of the real and the predicted count make the max and the min series. "
        "**τ** is OPT of the max series minus OPT of the min series.",
        "**η** is the largest sum of τ over all ways to cut time into intervals, each with a step where both series "
        "have requests. It is not the harm done: blind can lose far more than η, or nothing.",
        "robust measures η as it goes. Its limit **ε** is the error whose price is one ack. It starts afresh in each "
        "**block**, which ends when the block's OPT passes 1/λ.",
    ),
    "Using a prediction with care": (
        "The **plan** is the prediction's best schedule, with acks added until no extra one would save more than 1 − "
        "**λ**. Each planned ack gets a **round**, with a **budget** of 1+λ times its predicted cost.",
        "A round's **surprise** is what unpredicted requests add to its optimum, and the surprises add up to at most "
        "η. Once a budget is gone, the rest costs less than 2/λ times the surprise, and greedy at most doubles that. "
        "Rounded up, that is 2 + 4/λ of the **price of an error**, and the budgets add (1+λ)/(1−λ).",
        "A small λ is best for a perfect prediction, but raises that price. **Consistency** is doing well when the "
        "prediction is good, and **robustness** is doing tolerably when it is not.",
    ),
}

# Each entry says what the algorithm does, and gives the bound on its cost at λ = 0.2.
ALGORITHMS = {
    "greedy": ("Acks just before the waiting costs more than 1.", "2 × OPT"),
    "randomized": (
        "Acks just before an earlier ack would have saved more than a random threshold.",
        "1.58 × OPT on average",
    ),
    "blind": ("Sends the prediction's best acks, whatever comes.", "no limit"),
    "budget": ("An algorithm of that name: adaptive with the whole input as one round.", "2 × OPT + 1"),
    "adaptive": (
        "Waits as long as each round's budget allows, and acks sooner if an earlier ack would have saved more than 1. "
        "greedy takes over if the budget runs out early.",
        "1.5 × OPT + 23.5 × η or 12 × OPT, whichever is less",
    ),
    "robust": (
        "Runs adaptive, and switches to greedy for the rest of a block once η passes ε.",
        "4.625 × OPT + 8.5, and less if η is small",
    ),
    "patient": (TERMS["patient"].meaning, "nothing is proven"),
    "pdla": ("Sends fractions of an ack, faster once the prediction calls for one.", "depends on its β"),
    "prudent, leashed": (
        "Follow the best of three advisers so far, each behind its own guard. Ours, and not peer reviewed.",
        "prudent: 2 × OPT + 2; leashed: robust's cost + 4",
    ),
}

IN_PRACTICE = (
    "A prediction helps most on bursts that it can time, and little on steady traffic, so test it on yours. The "
    "Experiments page repeats the paper's comparison of **greedy**, **blind**, **pdla** and **patient**."
)
