"""The primal-dual algorithm of Bamas, Maggiori and Svensson, with OPT(prediction) as its advice."""

import math

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, price_acks
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks
from dapviz.core.progress import DONE, STOP, TOTAL
from dapviz.core.rows import Record, Records, record_type
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Bound, Event, Facts, Gauge, Line, Linear
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull
from dapviz.refusal import Refusal

MARK_WAIT, MARK_ACK, IDLE_COVERING, ADVICE = new_events(__name__, 4)

# A group is the requests that arrived at one step. They are covered once the fractional acks since then add up to 1.
# `coverage` is that sum, `growth` is (1 + 1/d)^count - 1, and `boost` is the paper's a = 1/(c - 1).
GROUP = record_type("count growth coverage boost")
LARGEST_EXPONENT = 700.0  # exp() overflows a float a little above this value
UNDERFLOW_LIMIT = 1e-305  # a fraction below this value is too close to underflow to divide by
ROUNDING_LIMIT = 1e-14  # a fraction below this value may vanish when it is added to a coverage near 1


@kernel
def update_coverage(groups: Records, d: float, now: Record) -> None:
    """Compute this step's fractional ack, by applying pdla's primal-dual updates to the uncovered groups in order.

    A group is the requests that arrived at one step. Its `coverage` is the sum of the fractional acks since then, and
    it is covered once that reaches 1. Each request gets one update, which multiplies coverage + `boost` by 1 + 1/d, so
    a larger boost covers faster. `growth` is the relative increase from all of a group's updates, but they stop once it
    is covered.

    The total increase is added to every group's coverage and stored in `now.fraction`. The cost of the updates, in
    acks, is added to `now.fractional_cost`.
    """
    fraction = cost = 0.0
    for group in groups:
        coverage = group.coverage + fraction  # The updates of the earlier groups cover this group too.
        if coverage >= 1 - TOLERANCE:
            continue
        boosted_coverage = coverage + group.boost
        updates, growth = group.count, group.growth
        if coverage + boosted_coverage * growth >= 1 - TOLERANCE:
            # The group gets covered at this step, so apply only the whole number of updates that it needs.
            log_growth = math.log1p(1 / d)
            updates_needed = math.log1p((1 - coverage) / boosted_coverage) / log_growth
            updates = min(updates, max(1.0, np.ceil(updates_needed - TOLERANCE)))
            growth = math.expm1(updates * log_growth)
        fraction += boosted_coverage * growth
        # An update pays (1 − coverage)/d in delay and (coverage + boost)/d in acks, so the coverage cancels out.
        cost += updates * (1 + group.boost) / d
    for group in groups:
        group.coverage += fraction
    now.fraction = fraction
    now.fractional_cost += cost


@kernel
def skip_ahead(groups: Records, d: float, max_steps: float, now: Record) -> float:
    """Apply up to `max_steps` steps without arrivals at once, to save time, and return the number of steps applied.

    Each of the `groups` is the requests of one step, and is covered once the fractional acks since then, its
    `coverage`, add up to 1. A step raises its coverage + `boost` by the share `growth`. The steps' cost is added to
    `now.fractional_cost`.

    Stop before the step that would cover the oldest group. Until then, each step's fractional ack is 1 + `compounding`
    times the previous one, so their sum is a geometric series.
    """
    # Compute the fractional ack of the next step, the rate at which it then grows, and the cost of each step.
    first_fraction = compounding = cost_per_step = 0.0
    for group in groups:
        # Each group also counts the increase from the groups before it, so their growth rates compound.
        first_fraction += (group.coverage + first_fraction + group.boost) * group.growth
        compounding += (1 + compounding) * group.growth
        cost_per_step += group.count * (1 + group.boost) / d
    missing_coverage = 1 - TOLERANCE - groups[0].coverage
    if first_fraction >= missing_coverage:
        return 0.0
    if first_fraction < UNDERFLOW_LIMIT:
        raise Refusal("the counts are too small for pdla at this d and β: its updates are too small for a float")

    # Solve for the number of terms at which the series reaches the missing coverage, and sum the whole terms.
    steps_to_cover = math.log1p(missing_coverage / first_fraction * compounding) / math.log1p(compounding)
    steps = min(max_steps, np.floor(steps_to_cover))
    total_fraction = first_fraction * (math.expm1(steps * math.log1p(compounding)) / compounding)
    for group in groups:
        group.coverage += total_fraction
    if steps < max_steps and first_fraction < ROUNDING_LIMIT:
        # The next step should cover the oldest group, but its fraction may be too small to change a float near 1.
        groups[0].coverage = 1.0
    now.fractional_cost += steps * cost_per_step
    return steps


@kernel
def run_pdla(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run pdla, which sends a fraction of an ack at each step, and rounds the fractions to real acks at random.

    The requests of one step form a group, which is covered once the fractions since its arrival add up to 1. A group is
    covered slowly until the advice, which is the optimal schedule for the prediction, acks it, and quickly after that.
    The fractional cost keeps growing past the end of the input, until every group is covered.

    The result is written to `acks`, as a 0 or 1 per step. `signal` is a shared array through which another thread can
    follow or stop the work.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    d = rules.d
    log_growth = math.log1p(1 / d)  # Each request multiplies its group's coverage + boost by 1 + 1/d per step.
    if log_growth * d / rules.beta > LARGEST_EXPONENT:
        raise Refusal("beta (β) is too small for pdla: below about 0.0015 its first update is too small for a float")
    # A group's boost sets the speed at which it is covered. A lone request takes βd steps if fast, and d/β if slow.
    fast_boost = 1 / math.expm1(log_growth * d * rules.beta)
    slow_boost = 1 / math.expm1(log_growth * d / rules.beta)
    advice = optimal_acks(prediction, d)
    groups = np.empty(len(arrivals), GROUP)
    front = back = 0  # The uncovered groups are the queue groups[front:back].
    advice_index = step = 0
    signal[TOTAL] = len(arrivals)
    while (step < len(arrivals) or front < back) and not signal[STOP]:
        # Queue this step's arrivals as a new group. Past the input's end, apply many steps at once.
        is_within_input = step < len(arrivals)
        if is_within_input:
            begin_step(now, gain_hull, step, arrivals[step])
            if arrivals[step] > 0:
                group = groups[back]
                group.count, group.coverage, group.boost = arrivals[step], 0.0, slow_boost
                group.growth = math.expm1(min(arrivals[step] * log_growth, LARGEST_EXPONENT))
                back += 1
        elif advice_index < len(advice):  # Skip no further than the advice's next ack.
            steps_to_advice = float(advice[advice_index] - step)
            step += int(skip_ahead(groups[front:back], d, steps_to_advice, now))
        else:
            skip_ahead(groups[front:back], d, np.inf, now)

        # When the advice acks, every uncovered group changes to the fast speed.
        if advice_index < len(advice) and advice[advice_index] == step:
            advice_index += 1
            for group in groups[front:back]:
                group.boost, now.note = fast_boost, ADVICE

        # Send this step's fractional ack, drop the groups that are now covered, and decide on a real ack.
        update_coverage(groups[front:back], d, now)
        now.coverage = groups[front].coverage if front < back else np.nan
        while front < back and groups[front].coverage >= 1 - TOLERANCE:
            front += 1
        if is_within_input:
            _decide_by_rounding(now, rules.u)
            finish_step(now, tape, acks, step, d)  # carries out and records the decision
        step += 1
        signal[DONE] = step


@kernel
def _decide_by_rounding(now: Record, u: float) -> None:
    """Add this step's fractional ack to the running total, and ack if the total passes a mark at u, u + 1, …

    This turns fractional acks into real ones. `u` is the run's random number from [0, 1), and `now` is the run's state,
    in which the decision and its reason are recorded.
    """
    now.next_mark = u + np.ceil(now.fraction_sum - u)  # the first mark that the total has not passed yet
    now.fraction_sum += now.fraction
    if now.fraction_sum > now.next_mark:
        ack(now, MARK_ACK)
    elif now.waiting > 0:
        now.event = MARK_WAIT
    elif now.fraction > 0:
        now.event = IDLE_COVERING
    # A random draw as large as the total's fractional part would move a mark past the total, and change the run.
    # The smallest such draw is recorded, so that the expected cost needs only one run per distinct outcome.
    fractional_part = now.fraction_sum % 1
    if fractional_part > u:
        now.same_until = min(now.same_until, fractional_part)


def _update_cost(updates: float, d: float) -> float:
    """Return d times the cost of one update, at the speed that covers a lone request in `updates` updates.

    This is k(x) = 1 / (1 − (1 + 1/d)^−x) in docs/proofs.md, with x = `updates`.
    """
    return 1 / -math.expm1(-updates * math.log1p(1 / d))


def consistency_ratio(beta: float, d: float) -> float:
    """Return the proven limit on pdla's cost divided by the cost of obeying the prediction's optimal schedule.

    pdla serves a request slowly before that schedule acks it and fast afterwards, and the worse case decides.
    docs/proofs.md derives the formula. As d grows, it tends to the authors' β/(1−e^−β).
    """
    fast_term = (beta + 1 / d) * _update_cost(beta * d, d)
    slow_term = (1 + 1 / d) * _update_cost(d / beta, d)
    return max(fast_term, slow_term)


def robustness_ratio(beta: float, d: float) -> float:
    """Return the proven competitive ratio for any prediction.

    docs/proofs.md derives the formula. As d grows, it tends to the authors' 1/(1−e^−β).
    """
    return (1 + 1 / d) * _update_cost(beta * d, d)


def consistency(facts: Facts) -> Bound:
    """Bound pdla's cost by a multiple of what the prediction's optimal schedule costs on the real arrivals.

    There is no bound if that schedule leaves some requests unacknowledged.
    """
    scenario, d = facts.scenario, facts.scenario.parameters.d
    advice = optimal_acks(scenario.prediction, d)
    try:
        advice_cost = len(advice) + price_acks(scenario.arrivals, advice, d).delay_cost
    except Refusal:
        return Bound(remark="The prediction's cheapest schedule ends before some of these requests come.")
    ratio = consistency_ratio(scenario.parameters.beta, d)
    remark = "The factor depends on β and d, and tends to β/(1−e^−β) as d grows."
    return Bound(
        f"It pays at most {ratio:.2f} times the {advice_cost:.2f} that the prediction's cheapest schedule would "
        "cost on these arrivals.",
        ratio * advice_cost,
        remark,
        if_perfect=ratio,
    )


def robustness(facts: Facts) -> Bound:
    ratio = robustness_ratio(facts.scenario.parameters.beta, facts.scenario.parameters.d)
    remark = "The factor depends on β and d, and tends to 1/(1−e^−β) as d grows."
    return Bound.of(f"It pays at most {ratio:.2f} times OPT.", Linear(ratio), facts.opt, remark=remark)


TOTAL_SENTENCE = "This step adds {fraction} of an ack, which brings the running total to {fraction_sum}. "

PDLA = Algorithm(
    name="pdla",
    summary=(
        "Adds a fraction of an ack at each step: a small one before the prediction calls for an ack, and a larger one "
        "after. It sends a real ack whenever the fractions add up to a mark, which is placed at random."
    ),
    colour="#9467E0",
    kernel=run_pdla,
    events={
        MARK_WAIT: Event(
            "wait",
            TOTAL_SENTENCE + "The total has not passed the next mark, {next_mark}, so pdla waits.",
            "waiting for the fractional acks to reach a mark",
        ),
        MARK_ACK: Event(
            "mark passed",
            TOTAL_SENTENCE + "The total has passed the mark at {next_mark}, so pdla acks.",
            "the ack sent at a mark",
        ),
        IDLE_COVERING: Event(
            "idle, still covering",
            "No requests are waiting. pdla still adds a fraction, because the fractions since some earlier request "
            "add up to less than 1. The running total is now {fraction_sum}.",
        ),
        ADVICE: Event(
            "advice",
            "The best schedule for the prediction acks here, so the requests that have arrived add larger fractions "
            "from now on.",
        ),
    },
    pseudocode=(
        Line("plan = the best schedule for the prediction"),
        Line("put marks at u, u+1, u+2, …, for a random u < 1"),
        Line("coverage = sum of the fractions since a request came"),
        ARRIVE_LINE,
        Line("  for each request whose coverage < 1:", (IDLE_COVERING,)),
        Line("    if the plan has acked it: add a large fraction", (ADVICE,)),
        Line("    else: add a small fraction"),
        Line("  if the running total passes a mark: ack", (MARK_ACK,)),
        Line("  else: wait", (MARK_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        Gauge("Running total of fractions vs. the next mark", "fraction_sum", "next_mark", span=1.0),
        Gauge("Fractional cost so far", "fractional_cost"),
        Gauge("Fraction of an ack added at this step", "fraction"),
        Gauge("Coverage of the oldest uncovered request vs. 1", "coverage", 1.0),
    ),
    columns=fields(numbers="fraction fraction_sum next_mark coverage fractional_cost"),
    uses=frozenset({"prediction", "beta"}),
    draw="u",
    consistency=consistency,
    robustness=robustness,
)
