"""A comparison of the four algorithms that use budgets. Each answers the same four questions."""

from typing import NamedTuple

QUESTIONS = ("Its budgets", "If one runs out early", "It drops the prediction", "What is proven")
SYMBOLS = "◆ is a planned ack, and ✱ is robust's switch to greedy or patient's alarm."


class PaperRule(NamedTuple):
    origin: str  # Where the algorithm appears in the paper.
    answers: tuple[str, str, str, str]  # One answer for each of `QUESTIONS`.


RULES = {
    "budget": PaperRule(
        "The paper's Algorithm 1",
        (
            "One for the whole input: 1+λ times what the prediction says it will cost.",
            "It acks at once, and greedy decides from then on.",
            "For good, when its one budget has run out.",
            "The paper's bound for a good prediction needs one that is stable as a whole. It never pays more than "
            "twice OPT, plus 1.",
        ),
    ),
    "adaptive": PaperRule(
        "The paper's Algorithm 2",
        (
            "One for each round. A round leads up to one ack of a plan made from the prediction.",
            "It acks at once. greedy decides until the planned step, where it acks again if anything waits.",
            "Never: each round trusts it afresh.",
            "At a small λ, it is close to OPT on any good prediction. It never pays more than 2+2/λ times OPT.",
        ),
    ),
    "robust": PaperRule(
        "The paper's Algorithm 4",
        (
            "Those of adaptive. It also cuts time into blocks, and measures the error η in each.",
            "It does as adaptive does.",
            "For the rest of a block, when the block's η passes a limit.",
            "At a small λ, and but for a one-off constant, it is close to OPT on a good prediction and never pays much "
            "more than twice OPT.",
        ),
    ),
    "patient": PaperRule(
        "The rule in the paper's plots",
        (
            "One for each round. A round leads up to one ack of the prediction's cheapest schedule.",
            "It holds out until the planned step, unless one earlier ack would save more than it costs.",
            "For good, once blind would have lost too much by following it.",
            "Nothing.",
        ),
    ),
}
