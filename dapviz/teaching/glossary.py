"""The glossary. Every explanation of a term on screen comes from here, so each term has one meaning.

A meaning is plain text. Spellings are matched as whole words, longest first, and no spelling belongs to two terms.
"""

from typing import NamedTuple


class Term(NamedTuple):
    name: str
    meaning: str
    other_spellings: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.name, *self.other_spellings)


PROBLEM = (
    Term("request", "A packet that has arrived and needs an ack.", ("requests",)),
    Term(
        "ack",
        "An acknowledgement: one message that answers all the requests now waiting. It costs 1.",
        ("acks", "acked"),
    ),
    Term("step", "One tick of the clock, counted from 0. Requests arrive, and then an ack may be sent.", ("steps",)),
    Term("arrivals", "How many requests really come at each step."),
    Term("d", "How many steps one request can wait for the cost of one ack. Each step of its waiting costs 1/d."),
    Term(
        "delay cost",
        "What waiting has cost: the steps waited by each request, added up and divided by d.",
        ("delay costs",),
    ),
    Term("batch", "The requests that one ack answers.", ("batches",)),
    Term("schedule", "A choice of the steps at which to ack.", ("schedules",)),
    Term("OPT", "The optimum: the cost of the cheapest schedule, chosen with all arrivals known in advance."),
    Term("ratio", "An algorithm's cost divided by OPT. 1 is perfect, and 2 is twice what was needed.", ("ratios",)),
    Term(
        "closing ack",
        "When the input ends, whatever still waits gets one last ack, whether or not the algorithm chose it.",
    ),
    Term(
        "gain",
        "The most delay cost that one extra, earlier ack would have saved in a batch. Above 1, that ack would have "
        "saved more than it costs.",
    ),
    Term("loss", "How much one decision raised the best total still within reach.", ("losses",)),
    Term(
        "deterministic",
        "Using no chance: the same input always gets the same acks.",
    ),
    Term(
        "adversary",
        "An opponent who knows an algorithm's rule, and chooses the arrivals to make its ratio high.",
    ),
)

ERROR = (
    Term(
        "prediction",
        "A guess, made in advance, of how many requests will come at each step. It may be wrong.",
        ("predictions",),
    ),
    Term("noise", "Mistakes put into a prediction on purpose. At rate 0 there are none.", ("noise rate",)),
    Term("max series", "At each step, the larger of the real and the predicted count."),
    Term("min series", "At each step, the smaller of the real and the predicted count."),
    Term(
        "interval",
        "Some steps in a row.",
        ("intervals",),
    ),
    Term("legal", "An interval is legal for η if at one of its steps both series have requests."),
    Term("τ", "Tau, the error in one interval: OPT of the max series minus OPT of the min series."),
    Term(
        "η",
        "Eta, the error of a whole prediction, in units of one ack: cut time into legal intervals so that their τ "
        "add up to the most. It is 0 for a perfect prediction.",
    ),
    Term("ℓ1", "The number of wrong requests: the differences in count, added up over all steps."),
)

GUARANTEES = (
    Term(
        "bound",
        "A limit on what an algorithm can pay. The Proofs page has the arguments.",
        ("bounds",),
    ),
    Term("consistency", "How close to OPT an algorithm is sure to stay when the prediction is good."),
    Term("robustness", "How close to OPT an algorithm is sure to stay however bad the prediction is."),
    Term(
        "λ",
        "Lambda, a safety margin between 0 and 1. A small λ follows the prediction closely, and a large one "
        "forgives more error.",
    ),
    Term(
        "stable",
        "An interval of the prediction is stable if no extra ack in it would save more than 1 − λ.",
        ("λ-stable", "stable interval", "stable intervals"),
    ),
    Term(
        "stability factor",
        "1 minus the most that one extra ack would save. It must be at least λ for an interval to be stable. At "
        "−31, an extra ack would save 32 times what it costs.",
        ("stability factors",),
    ),
    Term("plan", "The prediction's cheapest schedule, with acks added until every interval is stable."),
    Term(
        "round",
        "The steps that adaptive spends on one ack of its plan. Each round has its own budget.",
        ("rounds",),
    ),
    Term("target", "The step of the planned ack that a round is heading for."),
    Term(
        "budget",
        "What a round may spend: its predicted cost times 1+λ. The algorithm named budget treats the whole input "
        "as one round.",
        ("budgets",),
    ),
    Term(
        "early ack",
        "An ack that adaptive sends while it still has budget, because the gain is about to pass 1.",
        ("early acks",),
    ),
    Term(
        "surprise",
        "What the unpredicted requests add to a round's optimum: OPT of the max series, minus OPT of the prediction "
        "(taken as at least 1). The surprises of all rounds add up to at most η.",
        ("surprises",),
    ),
    Term("fallback", "The rule that takes over when the prediction has failed: greedy, unless you choose another."),
    Term(
        "price of an error",
        "How much a bound rises for each unit of prediction error.",
        ("price of error",),
    ),
    Term(
        "block",
        "Several rounds in a row, until OPT for them passes 1/λ. robust gives the prediction a new chance in each.",
        ("blocks",),
    ),
    Term("ε", "Epsilon, the error that robust puts up with in a block before it switches to its fallback."),
)

ALGORITHMS = (
    Term("greedy", "Acks just before the delay cost of the waiting requests passes 1. It needs no prediction."),
    Term("timer", "What real receivers do: ack when enough requests wait, or the oldest has waited long enough."),
    Term("randomized", "Draws a threshold at random, once, and acks just before the gain passes it."),
    Term("blind", "Sends the acks that would be cheapest for the prediction, whatever really comes."),
    Term(
        "adaptive",
        "The paper's main algorithm. It follows a plan made from the prediction, with a budget for each round.",
    ),
    Term("robust", "Runs adaptive while the prediction is good, and its fallback while it is not."),
    Term(
        "patient",
        "What the paper's experiment runs in place of adaptive. A spent budget does not make it ack before the "
        "target, and it turns to greedy for good once obeying the prediction has cost too much.",
    ),
    Term(
        "prudent",
        "This project's own algorithm, not peer reviewed. It follows whichever of three advisers has done best so "
        "far, and lets greedy decide when its cost nears twice OPT.",
    ),
    Term("leashed", "prudent with another guard: it copies robust when its cost gets more than 3 above robust's."),
    Term(
        "pdla",
        "The primal-dual learning-augmented algorithm, an earlier method that the paper compares with. It sends a "
        "fraction of an ack at each step, more once the prediction calls for one, and chance makes them whole.",
    ),
    Term("β", "Beta, pdla's caution, between 0 and 1. At 1 it ignores the prediction, and near 0 it obeys it."),
    Term(
        "coverage",
        "How much of an ack a request has had from pdla: the fractions sent since it came. At 1 it is covered, and "
        "stops asking for more.",
        ("covered",),
    ),
    Term(
        "mark",
        "pdla sends a real ack whenever the running total of its fractions passes a mark. The first mark is drawn "
        "at random between 0 and 1, and the others follow 1 apart.",
    ),
    Term(
        "fractional cost",
        "What pdla would pay if parts of acks could be sent: the fractions, plus the waiting of what is not yet "
        "covered. Its real acks cost no more than this on average.",
    ),
)

EXPERIMENTS = (
    Term("sample", "One past input, such as one day's arrivals, to learn a prediction from.", ("samples",)),
    Term(
        "held-out",
        "Kept aside while learning, and used only to test the result, like exam questions not seen before.",
        ("held out",),
    ),
    Term("period", "The time after which traffic repeats, such as a day.", ("periods",)),
    Term("window", "A part of a long record, on which every algorithm is tested from scratch.", ("windows",)),
    Term("seed", "The number that fixes all random draws. The same seed gives the same result."),
    Term(
        "confidence interval",
        "The range in which the true mean probably lies. Made this way, 95% of such ranges hold it.",
        ("confidence intervals",),
    ),
    Term("Poisson", "Steady traffic: requests come independently, here one a step on average."),
    Term("Pareto", "Uneven traffic: mostly small counts, and now and then a very large one."),
    Term("iterated Poisson", "Bursty traffic: mostly silence, with rare tall bursts."),
)

TOPICS = {
    "The problem": PROBLEM,
    "Predictions and their error": ERROR,
    "Budgets and bounds": GUARANTEES,
    "The algorithms": ALGORITHMS,
    "Experiments and learning": EXPERIMENTS,
}
TERMS = {term.name: term for terms in TOPICS.values() for term in terms}
BY_SPELLING = {spelling: term for term in TERMS.values() for spelling in term.spellings}

# These terms are too common to highlight wherever they occur. They still appear in the list of all terms.
EVERYDAY = frozenset(
    {"request", "ack", "step", "arrivals", "prediction", "schedule", "bound", "sample", "period", "interval"}
)
