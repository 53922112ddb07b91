"""The cost to go: the optimal cost of the rest of a known series, and from that the loss of each online decision.

Let f(m) be the increase in the optimal future cost if m requests are left waiting at a step. An ack is the better
choice where f(m) exceeds d, the cost of the ack. f is a minimum of lines, one for each step at which the next ack may
come, so it is stored as a list of linear pieces, up to the m at which it reaches d.

Moving one step back in time changes f in two ways. The step's arrivals consume pieces at the front of the list (small
m), and every slope grows by one. No stored number exceeds d, so long inputs and huge counts lose no precision.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, exceeds
from dapviz.core.jit import kernel
from dapviz.core.rows import record_type

# A linear piece of f. Over the next `width` waiting requests, the best step for the next ack is `ack`.
PIECE = record_type("ack width")


class CostToGo(NamedTuple):
    """Three arrays with an entry for each step. Costs are in units of 1/d."""

    max_waiting: Counts  # With more requests than this waiting, an ack is strictly better than waiting.
    rises: Counts  # How much the step's arrivals add to OPT of the later steps.
    query_costs: Counts  # min(d, f(m)), where m is the step's entry in `queries`.


@kernel
def compute_cost_to_go(series: Counts, queries: Counts, d: float) -> CostToGo:
    """Compute, for every step of `series`, what leaving requests waiting there adds to the optimal future cost.

    That addition is f(m) for m waiting requests, and an ack is the better choice where f(m) exceeds d. (Costs are in
    units of 1/d, so an ack costs d.) f is piecewise linear, and is updated from the last step to the first. Each piece
    covers `width` requests whose best next ack is at step `ack`, so its slope is the wait until that step.

    `queries[step]` is a number of waiting requests at which to evaluate f, or 0 for none. The time is linear if each
    query is the size of a batch, because that batch's arrivals then consume the pieces that the query visited.

    Return, for each step, the most requests that are worth leaving waiting, how much its arrivals raise the optimal
    future cost, and the smaller of d and f at its query.
    """
    size = len(series)
    max_waiting, rises, answers = np.empty(size), np.zeros(size), np.full(size, d)
    pieces = np.empty(size + 1, PIECE)
    front = back = 0  # f consists of `pieces[front:back]`.
    total_width = 0.0  # The sum of those pieces' widths, which is the m at which f reaches d.
    for step in range(size - 1, -1, -1):
        # A tie within the tolerance counts as worth waiting. The slope converts that cost to a number of requests.
        last_slope = pieces[back - 1].ack - step if back > front else 1.0
        max_waiting[step] = total_width + TOLERANCE * d / last_slope

        # Evaluate f at this step's query.
        if 0 < queries[step] < total_width:
            remaining = queries[step]
            answers[step] = 0.0
            for index in range(front, back):
                answers[step] += min(remaining, pieces[index].width) * (pieces[index].ack - step)
                remaining -= pieces[index].width
                if remaining <= 0:
                    break

        # Seen from earlier steps, this step's arrivals are waiting too, so they use up the pieces at the front of f.
        # The cost of those pieces is how much the arrivals raise the future cost, which is at most an ack.
        remaining = series[step]
        if remaining > 0 and remaining >= total_width:
            rises[step] = d
            total_width, front = 0.0, back
        elif remaining > 0:
            total_width -= remaining
            while remaining > 0 and front < back:
                piece = pieces[front]
                consumed = min(remaining, piece.width)
                rises[step] += consumed * (piece.ack - step)
                piece.width -= consumed
                remaining -= consumed
                front += piece.width == 0  # Drop the piece if it is used up.

        # Move one step earlier. The end of f has lost `rises[step]`, and gains 1 for each of `total_width` requests
        # that wait a step longer. It is therefore `excess` above d, and must be brought back to d.
        excess = total_width - rises[step]
        if excess < 0:  # Append a piece for the requests whose best next ack is at this step.
            pieces[back].ack, pieces[back].width = step, -excess
            total_width -= excess
            back += 1
        while excess > 0 and front < back:  # Trim the last pieces.
            piece = pieces[back - 1]
            slope = piece.ack - step + 1
            trimmed = excess / slope
            if trimmed < piece.width:
                piece.width -= trimmed
                total_width -= trimmed
                break
            excess -= piece.width * slope
            total_width -= piece.width
            back -= 1
    return CostToGo(max_waiting, rises, answers)


class Losses(NamedTuple):
    """Two arrays that judge the decision at each step in hindsight."""

    lost: Counts  # How much the decision raised the lowest total cost that was still achievable, in acks.
    tied: NDArray[np.bool_]  # Whether the opposite decision would have been equally good.


@kernel
def _losses(arrivals: Counts, acks: Steps, d: float) -> Losses:
    """Compare the decision at each step, to ack or to wait, with the best decision in hindsight.

    Return, for each step, how many acks' worth of cost the decision lost, and whether the opposite decision was equally
    good. Internally, costs are in units of 1/d: an ack costs d, and a waiting request costs 1 per step.
    """
    size = len(arrivals)

    # Going forwards, find the requests that wait before each decision, and the number that each ack clears.
    waiting, batch_sizes = np.empty(size), np.zeros(size)
    acks_sent, queue_length = 0, 0.0
    for step in range(size):
        queue_length += arrivals[step]
        waiting[step] = queue_length
        if acks_sent < len(acks) and acks[acks_sent] == step:
            batch_sizes[step] = queue_length
            queue_length = 0.0
            acks_sent += 1

    # Going backwards, compare the cost of an ack, d, with the cost of leaving those requests waiting.
    max_waiting, rises, batch_costs = compute_cost_to_go(arrivals, batch_sizes, d)
    lost, tied = np.zeros(size), np.zeros(size, np.bool_)
    best_cost = d  # What the waiting requests add to the future cost, given the best decision at this step.
    for step in range(size - 1, -1, -1):
        if batch_sizes[step] > 0:  # The step acked, and waiting would have cost `batch_costs[step]`, capped at d.
            best_cost = batch_costs[step]
            loss = d - best_cost
            # Waiting was as good if the batch was small enough to be worth holding. The last step has to ack.
            tied[step] = waiting[step] <= max_waiting[step] and step < size - 1
        elif waiting[step] == 0:  # There was nothing to decide.
            continue
        elif step == size - 1:  # The last ack comes after the end of the input.
            loss = waiting[step] * (acks[-1] - step)
        else:
            # The step waited. That costs one step of delay, plus `best_cost`, which still refers to the next step.
            # The next step's own arrivals add `rises[step + 1]` to it either way, so that part is left out.
            cost_of_waiting = waiting[step] + (best_cost - rises[step + 1])
            best_cost = min(d, cost_of_waiting)
            loss = cost_of_waiting - d
            tied[step] = not exceeds(d, cost_of_waiting, d)  # An ack would have cost no more than waiting.
        if exceeds(loss, 0.0, d):  # A decision that lost something was not a tie.
            lost[step], tied[step] = loss / d, False
    return Losses(lost, tied)


def losses(arrivals: Counts, solution: Solution, d: float) -> Losses:
    """Attribute the solution's cost above OPT to its decisions. The losses of all steps add up to that excess."""
    return _losses(arrivals, solution.ack_steps, d)
