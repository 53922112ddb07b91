"""The lesson's steps: their words, pictures and questions. They assume no background."""

from collections.abc import Callable
from dataclasses import dataclass

from dapviz.core.scenario import Scenario
from dapviz.teaching import questions
from dapviz.teaching.examples import digits
from dapviz.teaching.questions import Question


@dataclass(frozen=True)
class Step:
    title: str
    idea: str
    to_try: str
    scenario: Scenario
    picture: str  # "own acks", "lanes", "player", "error" or "stability"
    question: Callable[[Scenario], Question]
    algorithms: tuple[str, ...] = ()  # the player explains the last

    @property
    def is_drawable(self) -> bool:
        return self.picture not in ("own acks", "player")


def _scenario(arrivals: str, prediction: str = "", **parameters: float) -> Scenario:
    return Scenario.of(digits(arrivals), digits(prediction), d=10, **parameters)


BURSTS = "0110100000 3100000012 0000"

STEPS = (
    Step(
        "The trade-off",
        "Requests arrive over time, and each must be acknowledged. One **ack** clears all that are waiting, and "
        "costs 1. A request costs 1/d for each step that it waits; here d = 10. Ack often and you pay for acks. Ack "
        "seldom and you pay for waiting.",
        "Click in your lane to add or remove an ack, and get the total as low as you can.",
        _scenario(BURSTS),
        "own acks",
        questions.one_ack,
    ),
    Step(
        "OPT",
        "Someone who knew all arrivals in advance could choose the cheapest acks. That cost is **OPT**. It is the "
        "yardstick: an algorithm's **ratio** is its cost divided by OPT. OPT only ever acks at a step with arrivals, "
        "since waiting any longer gains nothing.",
        "Drag in the arrivals to draw. Make a bar taller, until it gets an ack of its own.",
        _scenario(BURSTS),
        "lanes",
        questions.dearer_waiting,
    ),
    Step(
        "Greedy",
        "A real receiver is **online**: it must decide at each step without seeing the future. **greedy** waits until "
        "the waiting is about to cost more than an ack, and then acks. It never pays more than 2 × OPT, and no "
        "deterministic algorithm can promise less at every d.",
        "Press → to step, and watch the gauge fill up before each ack.",
        _scenario(BURSTS),
        "player",
        questions.first_greedy_ack,
        ("greedy",),
    ),
    Step(
        "Why trusting fails",
        "Suppose that a model predicts the arrivals. **blind** works out the best acks for the prediction and sends "
        "exactly those. On a perfect prediction it matches OPT. But it never looks at what really comes, so its "
        "ratio has no limit.",
        "Draw a tall bar in the arrivals at step 12, where none was predicted, and watch blind's ratio.",
        _scenario("0420000000 5300000061 00000", "0420000000 5300000061 00000"),
        "lanes",
        questions.late_prediction,
        ("greedy", "blind"),
    ),
    Step(
        "The error η",
        "To trust a prediction only as far as it is right, we must measure how wrong it is. Take the larger and the "
        "smaller of the two series at each step. In an interval, **τ** is how much more the larger costs to serve. "
        "**η** cuts time into intervals so that the sum of τ is largest, which stops errors from hiding. Each "
        "interval must hold a step where both series have requests.",
        "Correct the prediction bar by bar. η never rises.",
        _scenario("3100100000 0020000021 0000", "3800100000 0020005021 0000"),
        "error",
        questions.without_cuts,
    ),
    Step(
        "Stability",
        "An extra ack costs 1, so it pays only if it saves more waiting than that. An interval is **λ-stable** if no "
        "extra ack would save more than 1 − λ; here λ = 0.2. With that margin, a small error cannot make an extra "
        "ack pay. The **plan** is OPT of the prediction, with acks added until every interval is stable.",
        "Raise the bar at step 1 to 2, then 3. The curve crosses the line, and the interval splits.",
        _scenario("", "0100200000 0002100000 0000", lam=0.2),
        "stability",
        questions.least_stability,
    ),
    Step(
        "The budget",
        "**adaptive** does not copy the plan's acks. Each stable interval is a **round** with a **budget**: (1+λ) "
        "times its predicted cost. In phase 1 it waits as long as the budget allows, unless the **gain**, what an "
        "earlier ack would have saved, passes 1. If the budget runs out early, phase 2 falls back on greedy. With a "
        "good prediction it stays close to OPT, which is called **consistency**.",
        "Step to the burst at step 10, which comes earlier than predicted. The budget forces an ack that blind misses.",
        _scenario("0120200000 5100000021 0000", "0120200000 0000510021 0000", lam=0.2),
        "player",
        questions.first_budget,
        ("blind", "adaptive"),
    ),
    Step(
        "Robustness",
        "adaptive trusts the prediction afresh in every round, so a bad one can fool it again and again. **robust** "
        "watches η over a **block** of several rounds, and hands the rest of the block to greedy once η passes a "
        "small limit ε. So on a long input it pays at most about (2+5λ) × OPT, whatever the prediction. This is "
        "called **robustness**.",
        "Step on to where the prediction goes wrong, and compare the two lanes after it.",
        Scenario.of(digits("0220001111 1111111111 1111"), [0, 2, 2, 0, 0, 0, *[12] * 18], d=10),
        "player",
        questions.first_switch,
        ("adaptive", "robust"),
    ),
)
