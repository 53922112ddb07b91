"""The primal-dual algorithm of Bamas, Maggiori and Svensson, with OPT(prediction) as its advice."""

import math

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, priced
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks
from dapviz.core.progress import DONE, STOP, TOTAL
from dapviz.core.rows import Record, Records, record_type
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Bound, Event, Facts, Gauge, Line, Linear
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, arrive, fields, finish, new_events, new_lines
from dapviz.refusal import Refusal

MARK_WAIT, MARK_ACK, IDLE_COVERING, ADVICE = new_events(__name__, 4)

# The requests of one step. `growth` is (1 + 1/d)^count - 1, and `boost` the paper's a = 1/(c - 1).
GROUP = record_type("count growth coverage boost")
LARGEST_EXPONENT = 700.0  # e to any more is past the largest float


@kernel
def cover(groups: Records, d: float, now: Record) -> None:
    """One step's updates, oldest group first. Sets the step's fractional ack and adds to the fractional cost."""
    added = cost = 0.0
    for group in groups:
        coverage = group.coverage + added
        if coverage >= 1 - TOLERANCE:
            continue
        base, updates, growth = coverage + group.boost, group.count, group.growth
        if coverage + base * growth >= 1 - TOLERANCE:  # fewer updates may be enough
            rate = math.log1p(1 / d)
            needed = math.log1p((1 - coverage) / base) / rate
            updates = min(updates, max(1.0, np.ceil(needed - TOLERANCE)))
            growth = math.expm1(updates * rate)
        added += base * growth
        cost += updates * (1 + group.boost) / d
    for group in groups:
        group.coverage += added
    now.fraction = added
    now.fractional_cost += cost


@kernel
def skip_ahead(groups: Records, d: float, most: float, now: Record) -> float:
    """Past the input, take many steps at once while no group gets covered; return how many.

    Each such step adds an affine function of what the ones before it added, so their sum is geometric.
    """
    first = compounding = cost = 0.0
    for group in groups:
        first += (group.coverage + first + group.boost) * group.growth
        compounding += (1 + compounding) * group.growth
        cost += group.count * (1 + group.boost) / d
    room = 1 - TOLERANCE - groups[0].coverage
    if first >= room:
        return 0.0
    if first < 1e-305:
        raise Refusal("the counts are too small for pdla at this d and β: its updates are too small for a float")
    steps = min(most, np.floor(math.log1p(room / first * compounding) / math.log1p(compounding)))
    added = first * (math.expm1(steps * math.log1p(compounding)) / compounding)
    for group in groups:
        group.coverage += added
    if steps < most and first < 1e-14:  # the one step that is left is too small to register
        groups[0].coverage = 1.0
    now.fractional_cost += steps * cost
    return steps


@kernel
def run_pdla(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines, d = tape[-1], new_lines(arrivals), rules.d
    rate = math.log1p(1 / d)
    if rate * d / rules.beta > LARGEST_EXPONENT:
        raise Refusal("beta (β) is too small for pdla: below about 0.0015 its first update is too small for a float")
    fast, slow = 1 / math.expm1(rate * d * rules.beta), 1 / math.expm1(rate * d / rules.beta)
    advice, groups = optimal_acks(prediction, d), np.empty(len(arrivals), GROUP)
    oldest = newest = advised = step = 0
    signal[TOTAL] = len(arrivals)
    while (step < len(arrivals) or oldest < newest) and not signal[STOP]:
        within = step < len(arrivals)
        if within:
            arrive(now, lines, step, arrivals[step])
            if arrivals[step] > 0:
                group, newest = groups[newest], newest + 1
                group.count, group.coverage, group.boost = arrivals[step], 0.0, slow
                group.growth = math.expm1(min(arrivals[step] * rate, LARGEST_EXPONENT))
        elif advised < len(advice):
            step += int(skip_ahead(groups[oldest:newest], d, float(advice[advised] - step), now))
        else:
            skip_ahead(groups[oldest:newest], d, np.inf, now)
        if advised < len(advice) and advice[advised] == step:
            advised += 1
            for group in groups[oldest:newest]:
                group.boost, now.note = fast, ADVICE
        cover(groups[oldest:newest], d, now)
        now.coverage = groups[oldest].coverage if oldest < newest else np.nan
        while oldest < newest and groups[oldest].coverage >= 1 - TOLERANCE:
            oldest += 1
        if within:
            _round(now, rules.u)
            finish(now, tape, acks, step, d)
        step = signal[DONE] = step + 1


@kernel
def _round(now: Record, u: float) -> None:
    """Turn fractional acks into whole ones: one each time that their sum crosses a mark at u, u + 1, …"""
    now.next_mark = u + np.ceil(now.fraction_sum - u)
    now.fraction_sum += now.fraction
    if now.fraction_sum > now.next_mark:
        ack(now, MARK_ACK)
    elif now.waiting > 0:
        now.event = MARK_WAIT
    elif now.fraction > 0:
        now.event = IDLE_COVERING
    if now.fraction_sum % 1 > u:
        now.same_until = min(now.same_until, now.fraction_sum % 1)


def _update_cost(updates: float, d: float) -> float:
    """k(x): d times the cost of one update, at the speed that covers a lone request in x updates."""
    return 1 / -math.expm1(-updates * math.log1p(1 / d))


# docs/proofs.md derives both. As d grows they tend to its authors' β/(1−e^−β) and 1/(1−e^−β).
def consistency_ratio(beta: float, d: float) -> float:
    return max((beta + 1 / d) * _update_cost(beta * d, d), (1 + 1 / d) * _update_cost(d / beta, d))


def robustness_ratio(beta: float, d: float) -> float:
    return (1 + 1 / d) * _update_cost(beta * d, d)


def consistency(facts: Facts) -> Bound:
    scenario, d = facts.scenario, facts.scenario.parameters.d
    advice = optimal_acks(scenario.prediction, d)
    try:
        advice_cost = len(advice) + priced(scenario.arrivals, advice, d).delay_cost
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


TOTAL_SAYS = "This step adds {fraction} of an ack, which brings the running total to {fraction_sum}. "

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
            TOTAL_SAYS + "A real ack is due only at the next mark, {next_mark}: wait.",
            "waiting for the fractional acks to reach a mark",
        ),
        MARK_ACK: Event(
            "mark passed", TOTAL_SAYS + "That passes the mark at {next_mark}: ack.", "the ack sent at a mark"
        ),
        IDLE_COVERING: Event(
            "idle, still covering",
            "Nothing waits. But the fractions added since some requests came do not make a whole ack yet, so pdla "
            "goes on adding, and the running total grows to {fraction_sum}.",
        ),
        ADVICE: Event(
            "advice",
            "The prediction's cheapest schedule acks here, so the requests so far add larger fractions from now on.",
        ),
    },
    pseudocode=(
        Line("find the cheapest schedule for the prediction"),
        Line("put marks at u, u+1, u+2, …, for a random u under 1"),
        ARRIVE_LINE,
        Line("  for each request whose coverage is under 1:", (IDLE_COVERING,)),
        Line("    if that schedule has acked it: add a large fraction", (ADVICE,)),
        Line("    else: add a small fraction"),
        Line("  if the running total passes a mark: ack", (MARK_ACK,)),
        Line("  else: wait", (MARK_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        Gauge("Running total of fractions", "fraction_sum"),
        Gauge("Next mark", "next_mark"),
        Gauge("Fractional cost so far", "fractional_cost"),
        Gauge("Fraction of an ack added at this step", "fraction", 1.0),
        Gauge("Coverage (fractions added since it came) of the oldest request under 1", "coverage", 1.0),
    ),
    columns=fields(numbers="fraction fraction_sum next_mark coverage fractional_cost"),
    uses=frozenset({"prediction", "beta"}),
    draw="u",
    consistency=consistency,
    robustness=robustness,
)
