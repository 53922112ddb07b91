"""The paper's Algorithm 4: run `adaptive` block by block, and use the fallback when a block's error grows large."""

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
from dapviz.core.light_traffic import eta_ceiling, eta_lower_bound
from dapviz.core.optimum import ROW, WRITE_RISES, extend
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
from dapviz.engine.stepping import NO_TARGET, Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

SWITCH, BLOCK_ACK, BLOCK_ENDS, SWITCH_UNSHARED = new_events(__name__, 4)
SWITCHES = (SWITCH, SWITCH_UNSHARED)  # SWITCH_UNSHARED: no step of the block has requests in both series yet
MIN_OPT_BATCH = 16  # the fewest busy steps by which a block's OPT is extended in one call


@kernel
def epsilon(rules: Rules) -> float:
    """Return ε, the error in a block above which robust switches: the user's threshold, or else the paper's."""
    return 1 / error_weight(rules.lam) if np.isnan(rules.threshold) else rules.threshold


@kernel
def merge_busy_steps(arrivals: Counts, prediction: Counts) -> tuple[Counts, Counts, Counts, Counts]:
    """Find the steps of the input at which the arrivals or the prediction have requests.

    Return those steps and, at each one, the arrivals, the larger of the two counts and the smaller of the two. The
    prediction's error is computed from the last two, and empty steps do not affect it.
    """
    capacity = len(arrivals) + 1
    times, actual, high, low = np.empty(capacity), np.empty(capacity), np.empty(capacity), np.empty(capacity)
    size = 0
    for step in range(len(arrivals)):
        count = arrivals[step]
        predicted = prediction[step] if step < len(prediction) else 0.0
        times[size], actual[size] = step, count
        high[size], low[size] = max(count, predicted), min(count, predicted)
        size += high[size] > 0  # The next step overwrites an empty one, which is faster than a branch.
    return times[:size], actual[:size], high[:size], low[:size]


@kernel
def measure_blocks(
    arrivals: Counts, prediction: Counts, rules: Rules, recording: bool, signal: Steps
) -> tuple[Counts, Counts, Counts]:
    """Cut the input into blocks, and precompute each block's running OPT and running error.

    A block ends at the step where its OPT exceeds 1/λ. Neither value depends on a decision or on a later step, so
    computing them in advance keeps the algorithm online.

    The error is the prediction error η, and robust stops trusting the prediction in a block once that exceeds ε. Until
    some step of the block has both actual and predicted requests, η is undefined, and τ − 1 is used. (τ is OPT of the
    two series' stepwise maximum minus OPT of their minimum, and would count one stray request as a whole ack.)

    Costs are in units of 1/d, so an ack costs d. `signal` is the shared array for progress and cancellation.

    Returns
    -------
    times
        The steps at which either series has requests.
    block_opt
        At each of those steps, the OPT of its block so far.
    error
        At each of those steps, the error of its block so far. It is NaN after the error has exceeded ε. Unless a trace
        is `recording`, it is also NaN throughout a block in which a cheap upper bound shows that it stays within ε.
    """
    times, actual, high, low = merge_busy_steps(arrivals, prediction)
    size, d = len(times), rules.d
    hull = np.empty(size + 1, ROW)  # working memory for `extend`, which computes OPT incrementally
    block_opt, error = np.empty(size), np.full(size, np.nan)
    error_limit = epsilon(rules) * d
    signal[TOTAL] = size
    start = 0
    while start < size and not signal[STOP]:
        # Find the block's end, `stop`. That is unknown in advance, so `extend` computes OPT's increments a batch at a
        # time. It writes them to `block_opt`, where this loop replaces them with their running total.
        stop = batch_end = start
        hull_rows, opt_so_far = 0, 0.0
        while stop < size and not exceeds(opt_so_far, d / rules.lam, d):
            if stop == batch_end:
                batch_end = min(size, stop + max(MIN_OPT_BATCH, hull_rows))
                hull_rows = extend(hull, 0, hull_rows, times, actual, stop, batch_end, d, block_opt, WRITE_RISES)
            opt_so_far += block_opt[stop]
            block_opt[stop] = opt_so_far
            stop += 1

        # Compute the error of each prefix of the block, up to the first that exceeds the limit.
        block = (times[start:stop], high[start:stop], low[start:stop])
        if recording or eta_ceiling(*block) > error_limit:
            prefix_errors, _ = best_partitions(*block, d, error_limit, signal, start, POOL_ROWS)
            has_shared_step = False
            for k in range(start, stop):
                has_shared_step |= low[k] > 0
                # `prefix_errors` is indexed by the prefix's length within the block.
                error[k] = eta_lower_bound(prefix_errors[k - start + 1], has_shared_step, d)
                if exceeds(error[k], error_limit, d):
                    break
        start = signal[DONE] = stop
    return times, block_opt, error


@kernel
def run_robust(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run robust, the paper's Algorithm 4, which trusts the prediction one block of steps at a time.

    In each block adaptive decides, until the prediction's error in that block exceeds the limit ε. The fallback (greedy
    or randomized) then decides for the rest of the block. When OPT of a block's requests exceeds 1/λ, robust acks, and
    the next block starts with adaptive again.

    The result is written to `acks`, as a 0 or 1 per step. `signal` is a shared array through which another thread can
    follow or stop the work.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    d = rules.d  # the cost of an ack, since kernels count cost in units of 1/d
    # Precompute adaptive's planned ack and budget for a round that opens at any step.
    rounds = plan_rounds(prediction, stable_acks(prediction, d, rules.lam), len(arrivals), rules)
    recording = len(tape) > 1
    # Precompute the block's OPT and error so far at each busy step, which has actual or predicted requests.
    busy_times, block_opt, error = measure_blocks(arrivals, prediction, rules, recording, signal)
    now.epsilon, now.block_limit = epsilon(rules) * d, d / rules.lam
    phase = NEW_ROUND
    busy_index = 0
    has_shared_step = False  # whether some step of this block has requests in both series
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        if busy_index < len(busy_times) and busy_times[busy_index] == step:
            now.block_opt, now.error = block_opt[busy_index], error[busy_index]
            has_shared_step |= arrivals[step] > 0 and step < len(prediction) and prediction[step] > 0
            busy_index += 1

        switches_now = not now.switched and exceeds(now.error, now.epsilon, d)
        if switches_now:
            now.switched, now.phase, now.target = 1, ON_FALLBACK, NO_TARGET
            now.note = SWITCH if has_shared_step else SWITCH_UNSHARED
        if now.switched:
            decide_by_fallback(now, rules)
        else:
            phase = decide_adaptively(now, rounds[step], step, phase, rules)

        is_block_full = exceeds(now.block_opt, now.block_limit, d)
        if is_block_full:
            # A step has one reason and one note in the trace. If the step already acks for another reason, the block's
            # end goes in the note, unless that would overwrite the note of a switch.
            if now.ack and not switches_now:
                now.note = BLOCK_ENDS
            ack(now, BLOCK_ACK)
        finish_step(now, tape, acks, step, d)  # carries out and records the decision

        if is_block_full:
            now.block += 1
            now.block_opt, now.error, now.switched = 0.0, 0.0, 0
            phase, has_shared_step = NEW_ROUND, False
        elif now.switched:
            now.error = np.nan  # The error is not tracked after a switch.


def block_ends(columns: dict[str, np.ndarray]) -> np.ndarray:
    """Return the last step of each block of a trace, except the final block."""
    return np.flatnonzero(np.diff(columns["block"]))


def structure(columns: dict[str, np.ndarray], parameters: Parameters) -> Structure:
    """Describe a run for the strip under its timeline: adaptive's rounds, switches to the fallback and block ends."""
    rounds, ends = adaptive.structure(columns, parameters), block_ends(columns)
    rounds.starts[ends + 1] = True  # Each block starts a new round.
    switches = np.flatnonzero(np.isin(columns["note"], SWITCHES))
    return rounds._replace(marks=rounds.marks | {"switch": switches, "block end": ends})


LARGEST_PROVEN_LAMBDA = 1 / 3  # Up to this λ, adaptive's factor (1+λ)/(1−λ) is at most greedy's 2.
# The paper's proof ends at 2((1+λ) OPT + 1) + 3⌈λ OPT⌉, which is under (2+5λ) OPT + 5.
DROPPED_CONSTANT = 5
NEEDS_DEFAULT_THRESHOLD = Bound(remark="It is about the paper's ε, and you have set another.")


def bound_before_switch(lam: float) -> Linear:
    """Return the bound on a block's cost until it switches to the fallback, as a linear function of OPT so far.

    docs/proofs.md derives the constant.
    """
    k = consistency_ratio(lam)
    return Linear(k, plus=3 * k + 1)


def whole_block_bound(lam: float, fallback: str = "greedy") -> Linear:
    """Return the bound on robust's cost in one block of steps, as a linear function of the block's OPT.

    A block may switch from adaptive to the fallback. Splitting the block there adds 1 to OPT, which adds `factor` to
    the bound. The requests that the fallback inherits add at most 1 more.
    """
    before_switch = bound_before_switch(lam)
    fallback_ratio = RANDOMIZED_RATIO if fallback == "randomized" else 2  # greedy is 2-competitive.
    factor = max(before_switch.times_opt, fallback_ratio)
    cost_of_split, cost_of_inherited_requests = factor, 1
    return Linear(factor, plus=before_switch.plus + cost_of_split + cost_of_inherited_requests)


def switch_cost(lam: float) -> float:
    """Return the most that a switch can add to the bound of `bound_before_switch`. A block's OPT is at most 1/λ + 1."""
    return 4 + 1 / lam


def _sum_over_blocks(block: Linear, lam: float) -> Linear:
    """Turn the bound for one `block` into a bound for the whole input.

    A block's bound is `times_opt` × OPT + `plus`. Each block after the first pays `plus` again, and also `times_opt`,
    because the cut before it adds 1 to OPT. There are at most λ/(1−λ) × OPT such blocks, so their cost is added to the
    factor of OPT.
    """
    cost_per_extra_block = block.times_opt + block.plus
    return block._replace(times_opt=block.times_opt + cost_per_extra_block * lam / (1 - lam))


def robustness_form(lam: float, fallback: str = "greedy") -> Linear:
    """Return the proven bound for any prediction, as a linear function of OPT."""
    return _sum_over_blocks(whole_block_bound(lam, fallback), lam)


def consistency_form(lam: float) -> Linear:
    """Return the proven bound on robust's cost, as a linear function of OPT and the prediction error η.

    A block of steps switches to the fallback once its error exceeds ε, so at most η/ε blocks switch.
    """
    bound_without_switches = _sum_over_blocks(bound_before_switch(lam), lam)
    switches_per_unit_of_eta = error_weight(lam)  # 1/ε
    return bound_without_switches._replace(times_eta=switch_cost(lam) * switches_per_unit_of_eta)


def _evaluate_proven_bound(facts: Facts, form: Linear, plus: float) -> Bound:
    """Evaluate `form`, a bound on robust's cost that is linear in OPT and the error η, for this scenario.

    `plus` is an extra constant, for an algorithm that inherits robust's bound. If the proof in docs/proofs.md does not
    cover the parameters, or η was not computed, return a Bound whose remark says so.
    """
    parameters = facts.scenario.parameters
    if parameters.threshold is not None:  # The user has replaced the paper's error limit ε.
        return NEEDS_DEFAULT_THRESHOLD
    if parameters.lam > LARGEST_PROVEN_LAMBDA:
        return Bound(remark="It is proven for a λ up to 1/3.")
    form = form._replace(plus=form.plus + plus)
    subject = "On average it" if parameters.fallback == "randomized" else "It"
    sentence = f"{subject} pays at most {form.words()}."
    if not form.times_eta:
        return Bound.of(sentence, form, facts.opt, remark=budget.UNREVIEWED_REMARK)
    if (eta := facts.eta()) is None:
        return adaptive.NEEDS_ETA
    about_eta = f"η is {eta.value:,.2f}." if eta.defined else f"{adaptive.ETA_UNDEFINED_REMARK} τ is {eta.value:,.2f}."
    remark = "The paper gives no constants. These are from our own proof, which has not been peer reviewed."
    return Bound.of(f"{sentence} {about_eta}", form, facts.opt, eta.value, remark=remark)


def consistency(facts: Facts, plus: float = 0) -> Bound:
    return _evaluate_proven_bound(facts, consistency_form(facts.scenario.parameters.lam), plus)


def proven_robustness(facts: Facts, plus: float = 0) -> Bound:
    parameters = facts.scenario.parameters
    return _evaluate_proven_bound(facts, robustness_form(parameters.lam, parameters.fallback), plus)


def robustness_ratio(lam: float) -> float:
    """Return the competitive ratio that the paper states, which omits an additive constant."""
    return 2 + 5 * lam


def robustness(facts: Facts) -> Bound:
    """Evaluate the bound for any prediction as the paper states it. `proven_robustness` gives the proven bound."""
    parameters = facts.scenario.parameters
    if parameters.threshold is not None:  # The user has replaced the paper's error limit ε.
        return NEEDS_DEFAULT_THRESHOLD
    if parameters.fallback == "randomized":
        sentence = "On average it pays e/(e−1) = 1.58 times OPT, plus a share of OPT that shrinks with λ."
        return Bound(sentence, remark="The paper gives no figure for that share.", order_only=True)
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
            "The prediction error η in this block is now {error}, which exceeds the limit ε = {epsilon}. The fallback "
            "decides until the block ends.",
        ),
        SWITCH_UNSHARED: Event(
            "switch",
            "No predicted request has come in this block yet. Once one does, the error η will be at least {error}, "
            "which exceeds the limit ε = {epsilon}. The fallback decides until the block ends.",
        ),
        BLOCK_ACK: Event(
            "block full",
            "OPT for this block's requests is now {block_opt}, which exceeds 1/λ = {block_limit}. robust therefore "
            "acks, in order to start a new block.",
            "the ack forced at a block's end",
        ),
        BLOCK_ENDS: Event(
            "block ends",
            "OPT for this block's requests is now {block_opt}, which exceeds 1/λ = {block_limit}, so the block ends "
            "here.",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        Line("  if the error in this block > ε: switch", SWITCHES),
        Line("  if switched, or the round's budget has run out:"),
        Line("    use the fallback", tuple(budget.FALLBACK_EVENTS)),
        Line("  else: use adaptive", tuple(sorted(ADAPTIVE.events.keys() - budget.FALLBACK_EVENTS.keys()))),
        Line("  if OPT for this block's requests > 1/λ:", (BLOCK_ACK, BLOCK_ENDS)),
        Line("    ack, switch back, and start a new block", (BLOCK_ACK, BLOCK_ENDS)),
        CLOSING_LINE,
    ),
    gauges=lambda parameters: (
        Gauge("Block", "block"),
        Gauge("Switched to the fallback", "switched", words=("no", "yes")),
        Gauge("Prediction error in this block vs. ε", "error", "epsilon"),
        Gauge("OPT for this block vs. 1/λ", "block_opt", "block_limit"),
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
