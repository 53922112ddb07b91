"""The paper's Algorithm 4: `adaptive`, watched block by block and dropped when the error grows."""

import numpy as np

from dapviz.algorithms import adaptive, budget
from dapviz.algorithms.adaptive import (
    ADAPTIVE,
    NEW_ROUND,
    consistency_ratio,
    decide_adaptively,
    error_weight,
    plan_rounds,
)
from dapviz.algorithms.budget import ON_FALLBACK, decide_by_fallback
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
from dapviz.core.jit import kernel
from dapviz.core.light_traffic import eta_ceiling, least_eta
from dapviz.core.optimum import ROW, extend
from dapviz.core.partition import POOL_ROWS, best_partitions
from dapviz.core.progress import DONE, STOP, TOTAL
from dapviz.core.rows import Records
from dapviz.core.scenario import Parameters
from dapviz.core.stability import stable_acks
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    RANDOMIZED_RATIO,
    Algorithm,
    Bound,
    Event,
    Facts,
    Gauge,
    Line,
    Linear,
    Structure,
)
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import NO_TARGET, Flags, ack, arrive, fields, finish, new_events, new_lines

SWITCH, BLOCK_ACK, BLOCK_ENDS, SWITCH_UNSHARED = new_events(__name__, 4)
SWITCHES = (SWITCH, SWITCH_UNSHARED)  # the second in a block where the two series have not shared a step yet


@kernel
def epsilon(rules: Rules) -> float:
    return 1 / error_weight(rules.lam) if np.isnan(rules.threshold) else rules.threshold


@kernel
def watch_blocks(
    arrivals: Counts, prediction: Counts, rules: Rules, recording: bool, signal: Steps
) -> tuple[Counts, Counts, Counts]:
    """The steps where either series has requests, and at each the OPT and the error of its block so far.

    Neither depends on any decision, nor on any later step, so they are worked out ahead, a block at a time.
    The error is η, or τ - 1 until both series share a step of the block: with τ, one stray request at its start would
    count as a whole ack of error. It is NaN after it has exceeded ε, and, unless `recording`, if it plainly never will.
    """
    size, room = 0, len(arrivals) + 1
    times, actual, high, low = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    for step in range(len(arrivals)):
        count, predicted = arrivals[step], prediction[step] if step < len(prediction) else 0.0
        times[size], actual[size], high[size], low[size] = step, count, max(count, predicted), min(count, predicted)
        size += high[size] > 0
    d, hull, block_opt, error = rules.d, np.empty(room, ROW), np.empty(size), np.full(size, np.nan)
    start, signal[TOTAL] = 0, size
    while start < size and not signal[STOP]:
        stop, rows, cost = start, 0, 0.0
        known = start
        while stop < size and not exceeds(cost, d / rules.lam, d):
            if stop == known:
                known = min(size, stop + max(16, rows))
                rows = extend(hull, 0, rows, times, actual, stop, known, d, block_opt, False)
            cost = block_opt[stop] = cost + block_opt[stop]
            stop += 1
        block, limit = (times[start:stop], high[start:stop], low[start:stop]), epsilon(rules) * d
        if recording or eta_ceiling(*block) > limit:
            best, _ = best_partitions(*block, d, limit, signal, start, POOL_ROWS)
            is_shared = False
            for k in range(start, stop):
                is_shared |= low[k] > 0
                error[k] = least_eta(best[k - start + 1], is_shared, d)
                if exceeds(error[k], limit, d):
                    break
        start = signal[DONE] = stop
    return times[:size], block_opt, error


@kernel
def run_robust(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines, d = tape[-1], new_lines(arrivals), rules.d
    rounds = plan_rounds(prediction, stable_acks(prediction, d, rules.lam), len(arrivals), rules)
    times, block_opt, error = watch_blocks(arrivals, prediction, rules, len(tape) > 1, signal)
    now.epsilon, now.block_limit = epsilon(rules) * d, d / rules.lam
    phase, seen, is_shared = NEW_ROUND, 0, False
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        if seen < len(times) and times[seen] == step:
            now.block_opt, now.error = block_opt[seen], error[seen]
            is_shared |= arrivals[step] > 0 and step < len(prediction) and prediction[step] > 0
            seen += 1
        switches = not now.switched and exceeds(now.error, now.epsilon, d)
        if switches:
            now.switched, now.phase, now.target = 1, ON_FALLBACK, NO_TARGET
            now.note = SWITCH if is_shared else SWITCH_UNSHARED
        if now.switched:
            decide_by_fallback(now, rules)
        else:
            phase = decide_adaptively(now, rounds[step], step, phase, rules)
        is_full = exceeds(now.block_opt, now.block_limit, d)
        if is_full:
            if now.ack and not switches:
                now.note = BLOCK_ENDS
            ack(now, BLOCK_ACK)
        finish(now, tape, acks, step, d)
        if is_full:
            now.block, now.block_opt, now.error, now.switched = now.block + 1, 0.0, 0.0, 0
            phase, is_shared = NEW_ROUND, False
        elif now.switched:
            now.error = np.nan


def block_ends(columns: dict[str, np.ndarray]) -> np.ndarray:
    return np.flatnonzero(np.diff(columns["block"]))


def structure(columns: dict[str, np.ndarray], parameters: Parameters) -> Structure:
    rounds, ends = adaptive.structure(columns, parameters), block_ends(columns)
    rounds.starts[ends + 1] = True
    switches = np.flatnonzero(np.isin(columns["note"], SWITCHES))
    return rounds._replace(marks=rounds.marks | {"switch": switches, "block end": ends})


LARGEST_PROVEN_LAMBDA = 1 / 3  # up to here adaptive's factor (1+λ)/(1−λ) is at most greedy's 2
# The paper's proof ends at 2((1+λ) OPT + 1) + 3⌈λ OPT⌉, which is under (2+5λ) OPT + 5.
DROPPED_CONSTANT = 5
OWN_THRESHOLD = Bound(remark="It is about the paper's ε, and you have set another.")


def trusting_block(lam: float) -> Linear:
    """The most that a block costs up to its switch, in the OPT of those steps."""
    k = consistency_ratio(lam)
    return Linear(k, plus=3 * k + 1)


def any_block(lam: float, fallback: str = "greedy") -> Linear:
    """The most that a whole block costs, in its own OPT.

    The cut at the switch adds 1 to OPT, and the requests that the fallback inherits wait for at most 1 more.
    """
    trusting = trusting_block(lam)
    factor = max(trusting.times_opt, RANDOMIZED_RATIO if fallback == "randomized" else 2)
    return Linear(factor, plus=trusting.plus + factor + 1)


def switch_cost(lam: float) -> float:
    """The most that a switch adds to `trusting_block`, since a block's OPT is at most 1/λ + 1."""
    return 4 + 1 / lam


def _over_all_blocks(block: Linear, lam: float) -> Linear:
    """There are at most λ/(1−λ) × OPT blocks after the first. Each adds its constant, and its cut adds 1 to OPT."""
    return block._replace(times_opt=block.times_opt + (block.times_opt + block.plus) * lam / (1 - lam))


def robustness_form(lam: float, fallback: str = "greedy") -> Linear:
    return _over_all_blocks(any_block(lam, fallback), lam)


def consistency_form(lam: float) -> Linear:
    """At most η/ε blocks switch."""
    return _over_all_blocks(trusting_block(lam), lam)._replace(times_eta=switch_cost(lam) * error_weight(lam))


def _proven(facts: Facts, form: Linear, plus: float) -> Bound:
    """One of the two bounds that docs/proofs.md proves, with `plus` added, or why it does not apply."""
    parameters = facts.scenario.parameters
    if parameters.threshold is not None:
        return OWN_THRESHOLD
    if parameters.lam > LARGEST_PROVEN_LAMBDA:
        return Bound(remark="It is proven for a λ up to 1/3.")
    form = form._replace(plus=form.plus + plus)
    words = f"{'On average it' if parameters.fallback == 'randomized' else 'It'} pays at most {form.words()}."
    if not form.times_eta:
        return Bound.of(words, form, facts.opt, remark=budget.NOT_THE_PAPERS)
    if (eta := facts.eta()) is None:
        return adaptive.NEEDS_ETA
    about_eta = f"η is {eta.value:,.2f}." if eta.defined else adaptive.TAU_STANDS_IN
    remark = "The paper gives no constants. These are from our own proof, which has not been peer reviewed."
    return Bound.of(f"{words} {about_eta}", form, facts.opt, eta.value, remark=remark)


def consistency(facts: Facts, plus: float = 0) -> Bound:
    return _proven(facts, consistency_form(facts.scenario.parameters.lam), plus)


def proven_robustness(facts: Facts, plus: float = 0) -> Bound:
    parameters = facts.scenario.parameters
    return _proven(facts, robustness_form(parameters.lam, parameters.fallback), plus)


def robustness_ratio(lam: float) -> float:
    """As the paper states it."""
    return 2 + 5 * lam


def robustness(facts: Facts) -> Bound:
    parameters = facts.scenario.parameters
    if parameters.threshold is not None:
        return OWN_THRESHOLD
    if parameters.fallback == "randomized":
        words = "On average it pays e/(e−1) = 1.58 times OPT, plus a share of OPT that shrinks with λ."
        return Bound(words, remark="The paper gives no figure for that share.", order_only=True)
    ratio = robustness_ratio(parameters.lam)
    return Bound.of(
        f"It pays at most 2+5λ = {ratio:.2f} times OPT.",
        Linear(ratio),
        facts.opt,
        remark="This leaves out a one-off constant, so a short input can exceed it. At a λ near 1 a long one can too.",
        allowance=DROPPED_CONSTANT,
    )


ROBUST = Algorithm(
    name="robust",
    summary=(
        "The paper's Algorithm 4. It runs adaptive, and switches to the fallback when the prediction's error η passes "
        "a limit. In each new block it gives the prediction another chance."
    ),
    colour="#2F80D0",
    kernel=run_robust,
    events=ADAPTIVE.events
    | {
        SWITCH: Event(
            "switch",
            "The prediction's error η in this block is now {error}, more than the ε = {epsilon} that robust puts up "
            "with. The fallback decides until the block ends.",
        ),
        SWITCH_UNSHARED: Event(
            "switch",
            "No predicted request has come in this block yet. If one comes, the error η will be at least {error}, "
            "more than the ε = {epsilon} that robust puts up with. The fallback decides until the block ends.",
        ),
        BLOCK_ACK: Event(
            "block full",
            "A block ends once OPT for its requests passes 1/λ = {block_limit}. That OPT is now {block_opt}: ack, and "
            "start a new block.",
            "the ack forced at a block's end",
        ),
        BLOCK_ENDS: Event(
            "block ends",
            "OPT for this block's requests is now {block_opt}, past 1/λ = {block_limit}, so the block ends here.",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        Line("  if the error in this block > ε: switch", SWITCHES),
        Line("  if switched, or the round's budget has run out:"),
        Line("    the fallback decides", tuple(budget.FALLBACK_EVENTS)),
        Line("  else: adaptive decides", tuple(sorted(ADAPTIVE.events.keys() - budget.FALLBACK_EVENTS.keys()))),
        Line("  if OPT for this block's requests > 1/λ:", (BLOCK_ACK, BLOCK_ENDS)),
        Line("    ack, switch back, and start a new block", (BLOCK_ACK, BLOCK_ENDS)),
        CLOSING_LINE,
    ),
    gauges=lambda parameters: (
        Gauge("Block", "block"),
        Gauge("Switched to the fallback", "switched", words=("no", "yes")),
        Gauge("Prediction error in this block, against the limit ε", "error", "epsilon"),
        Gauge("OPT for this block's requests, against the 1/λ that ends it", "block_opt", "block_limit"),
        *budget.gauges(parameters),
    ),
    columns=fields(wholes="block")
    | fields(costs="block_opt block_limit error epsilon", wholes="switched")
    | ADAPTIVE.columns,
    structure=structure,
    uses=ADAPTIVE.uses | {"threshold"},
    consistency=consistency,
    robustness=robustness,
    proven_robustness=proven_robustness,
)
