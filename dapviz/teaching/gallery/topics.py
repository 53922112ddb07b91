"""The failure cases, by topic. The most important case of each topic comes first."""

from functools import cache
from typing import Any, NamedTuple

from dapviz.algorithms import robust
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.examples import MISLEADING, digits
from dapviz.teaching.gallery.case import Case


class Topic(NamedTuple):
    label: str
    moral: str
    cases: tuple[Case, ...]


def _perfectly_predicted(counts: str, **parameters: Any) -> Scenario:
    return Scenario.of(digits(counts), digits(counts), **parameters)


def _right_then_wrong(requests: int, silence: int, d: float) -> Scenario:
    """Return a scenario whose prediction is right at first and then misses every request.

    First `requests` single requests arrive as predicted, each followed by `silence` empty steps. Then the same number
    arrive unpredicted, one per step.
    """
    prediction = ([1] + [0] * silence) * requests
    return Scenario.of(prediction + [1] * requests, prediction, d=d)


@cache
def _measure_long_right_then_wrong() -> dict[str, float]:
    """Return three algorithms' ratios, the size, d and η for a large version of `_right_then_wrong`."""
    requests = 40
    scenario = _right_then_wrong(requests, silence=2 * requests**2, d=requests**2)
    ratios = {name: running.run(BUILT_IN[name], scenario).ratio for name in ("prudent", "adaptive", "leashed")}
    d = scenario.parameters.d
    return ratios | {"requests": requests, "d": d, "eta": error.eta_value(scenario.arrivals, scenario.prediction, d)}


SIMPLE_CASES = (
    Case(
        "blind_unbounded",
        "blind can lose any amount",
        "A burst comes much earlier than predicted. blind waits for its planned ack and pays **{blind.ratio:.2f} "
        "times OPT**, while greedy pays {greedy.ratio:.2f} times OPT. The later the predicted burst, the more blind "
        "pays.",
        scenario=Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10),
        algorithms=("blind", "greedy"),
    ),
    Case(
        "greedy_twice",
        "greedy pays double",
        "Nothing follows either burst, so OPT acks at once. greedy cannot know that, and waits until the delay costs "
        "as much as an ack. greedy pays **{greedy.ratio:.2f} times OPT**. No deterministic algorithm can guarantee a "
        "lower ratio for every d.",
        scenario=_perfectly_predicted("200000000000 200000000000", d=10),
        algorithms=("greedy",),
    ),
    Case(
        "pdla_bad_advice",
        "pdla can trust too much",
        "At β = {beta:g}, pdla adds only tiny fractions of an ack until the prediction calls for one, so it waits "
        "far too long. Its fractional cost is **{fractional_ratio:.2f} times OPT**, close to its bound of about 1/β. "
        "The randomly rounded ack in the picture costs {pdla.ratio:.2f} times OPT.",
        scenario=Scenario.of(digits("5" + "0" * 23), digits("0" * 23 + "5"), d=10, beta=0.1),
        algorithms=("pdla", "greedy"),
    ),
    Case(
        "tau_misleads",
        "τ calls a bad prediction good",
        "Nine requests come at step 1, where one was predicted. blind keeps them waiting and pays {blind.ratio:.2f} "
        "times OPT. Yet the error **τ is only {tau:.2f}**, because the extra ack that the burst needs saves nearly "
        "as much as it costs. η cuts time into intervals first, and finds an error of **{eta:.2f}**. Neither number "
        "measures what blind loses.",
        scenario=MISLEADING["tau"],
        algorithms=("blind",),
    ),
)

BUDGET_CASES = (
    Case(
        "adaptive_lasting",
        "adaptive can be fooled for ever",
        "A wrong prediction gives adaptive small budgets, so it acks just before more requests come. A large budget "
        "then lets a burst wait. The picture shows this pattern twice. Over hundreds of repetitions, adaptive pays "
        "**{repeated:.2f} times OPT**, while greedy never pays more than twice OPT.",
        scenario=Scenario.of(digits("40000011 40000011"), [2, 0, 0, 0, 3, 0, 12, 11] * 2, d=20),
        algorithms=("adaptive", "greedy"),
    ),
    Case(
        "budget_unstable",
        "The algorithm “budget” needs a stable prediction",
        "The prediction is perfect, but it needs several acks, so it is not one stable interval. The algorithm has a "
        "single budget for the whole input and spends it on waiting. Then greedy takes over and waits too. The "
        "result is **{budget.ratio:.2f} times OPT** instead of 1+λ = {one_plus_lam:g}. adaptive has a budget for "
        "each planned ack, and pays {adaptive.ratio:.2f} times OPT.",
        scenario=_perfectly_predicted("3000000000 3000000000 3000000000", d=20),
        algorithms=("budget", "adaptive"),
    ),
    Case(
        "adaptive_not_robust",
        "adaptive can do worse than greedy ever does",
        "A wrong prediction gives adaptive a small budget, so it acks at step {step}, just before a burst. The next "
        "budget lets that burst wait. adaptive pays **{adaptive.ratio:.2f} times OPT**, which is within its bound of "
        "2+2/λ = {adaptive_limit:g} but above greedy's bound of 2.",
        scenario=Scenario.of([1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1], d=20),
        algorithms=("adaptive", "greedy"),
    ),
    Case(
        "perfect_costs_more",
        "A perfect prediction can cost more than 1+λ",
        "OPT needs only one ack here, but its interval is not stable, so the plan adds a second. adaptive sends that "
        "extra ack at step {step}, and uses both budgets for waiting. It pays **{adaptive.ratio:.2f} times OPT**, "
        "above 1+λ = {one_plus_lam:g}. Its bound is (1+λ)/(1−λ), which allows for the extra ack.",
        scenario=_perfectly_predicted("100000010000", d=10, lam=0.32),
        algorithms=("adaptive",),
    ),
)

ROBUST_CASES = (
    Case(
        "robust_is_greedy",
        "robust gives up too soon",
        "One predicted request never comes, so the error η is only {eta:.2f}. Even that exceeds robust's limit ε. "
        "robust switches to greedy, keeps every burst waiting, and pays **{robust.ratio:.2f} times OPT**. adaptive "
        "keeps following the prediction, and pays {adaptive.ratio:.2f} times OPT.",
        scenario=Scenario.of(digits("040000000 400000000 400000"), digits("140000000 400000000 400000"), d=20),
        algorithms=("robust", "adaptive", "greedy"),
    ),
    Case(
        "robust_rescues",
        "adaptive fails, and robust does not",
        "The prediction is 20 requests per step, and only one comes. adaptive trusts the prediction again in every "
        "round, acks far too often, and pays **{adaptive.ratio:.2f} times OPT**. robust detects the error at step "
        "{step}, switches to greedy, and pays {robust.ratio:.2f} times OPT.",
        scenario=Scenario.of([1] * 24, [20] * 24, d=20),
        algorithms=("robust", "adaptive"),
        decisive_event=robust.SWITCH,
        failing="adaptive",
    ),
    Case(
        "price_of_blocks",
        "What robust's blocks cost",
        "The prediction is perfect, so robust never switches. But robust ends every block with an ack, even at a bad "
        "moment, as at step {step} and at the circled ack. It pays **{robust.ratio:.2f} times OPT**, while adaptive "
        "pays {adaptive.ratio:.2f} times OPT. A smaller λ makes blocks longer, and such acks rarer.",
        scenario=_perfectly_predicted("0200103022 30032111", d=20, lam=0.4),
        algorithms=("robust", "adaptive"),
        decisive_event=robust.BLOCK_ACK,
    ),
    Case(
        "robust_additive",
        "No algorithm can avoid a one-off failure",
        "**First,** a predicted request comes. To stay near OPT on a perfect prediction, an algorithm must ack soon, "
        "as robust does at step {robust.acks[0]}. **Second,** a burst comes just after that ack. robust lets the "
        "burst wait and pays {robust.ratio:.2f} times OPT, above the paper's 2+5λ = {robustness:g}. leashed acks the "
        "burst at once, but a **third** arrival follows, and its three acks cost {leashed.ratio:.2f} times OPT. So a "
        "bound near twice OPT needs an additive constant.",
        scenario=Scenario.of(digits("1000000000 0510000000 000000000"), digits("1"), d=100),
        algorithms=("robust", "leashed"),
    ),
)

PRUDENT_CASES = (
    Case(
        "prudent_small_error",
        "prudent has no bound in η",
        "The prediction is right about five requests and misses the last five. After the good start, prudent still "
        "trusts the prediction and acks those five one by one. It pays **{prudent.ratio:.2f} times OPT**, while "
        "adaptive pays {adaptive.ratio:.2f} times OPT. With {larger[requests]} requests of each kind at d = "
        "{larger[d]:,.0f}, prudent pays **{larger[prudent]:.2f} times OPT**, although η is only {larger[eta]:.2f}. "
        "There adaptive pays {larger[adaptive]:.2f} times OPT, and leashed pays {larger[leashed]:.2f} times OPT.",
        scenario=_right_then_wrong(requests=5, silence=11, d=10),
        algorithms=("prudent", "adaptive"),
        larger=_measure_long_right_then_wrong,
    ),
    Case(
        "prudent_short",
        "prudent can exceed twice OPT",
        "The prediction says that nothing will come, so prudent acks each request at once. Its guard intervenes only "
        "after two wasted acks. prudent pays **{prudent.ratio:.2f} times OPT**, which is why its bound is 2 × OPT + "
        "2 and not just 2 × OPT.",
        scenario=Scenario.of(digits("1150000"), digits("0000000"), d=20),
        algorithms=("prudent", "greedy"),
    ),
)

TOPICS = {
    "simple": Topic(
        "Trust it or ignore it",
        "Obeying a prediction can cost any amount, and ignoring it can cost double.",
        SIMPLE_CASES,
    ),
    "budgets": Topic(
        "budget and adaptive",
        "A budget limits what a wrong prediction can cost, but the limit can be well above greedy's.",
        BUDGET_CASES,
    ),
    "blocks": Topic(
        "robust",
        "Watching the error keeps the worst case near greedy's, but wastes some good predictions.",
        ROBUST_CASES,
    ),
    "prudent": Topic(
        "prudent and leashed (ours)",
        "Our own two algorithms often cost least, but only leashed guarantees that a small error does little harm.",
        PRUDENT_CASES,
    ),
}
