"""What the rest of a known series costs, given the requests that wait, and so what each decision loses.

Let f(m) be how much dearer the future gets if m requests are left waiting at a step. An ack is the better choice
where f(m) passes its cost, d. f is a minimum of lines, one for each step that the next ack may come at, so it is kept
as that hull's pieces, up to where it reaches d. One step back in time, the step's arrivals use up pieces at the near
end, and every slope grows by one. No number in it exceeds d, so long inputs and huge counts lose no precision.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, exceeds
from dapviz.core.jit import kernel
from dapviz.core.rows import record_type

PIECE = record_type("ack width")  # for `width` further requests, the best next ack is at step `ack`


class Outlook(NamedTuple):
    """For each step, in units of 1/d."""

    most_waiting: Counts  # with more requests than this waiting, an ack is strictly better
    rises: Counts  # how much the step's arrivals add to OPT of the steps after it
    answers: Counts  # the lesser of d and f(m), for the m that was asked about


@kernel
def look_ahead(series: Counts, asked: Counts, d: float) -> Outlook:
    """Linear, if each number `asked` about is a batch: its pieces are the ones that its arrivals then use up."""
    size = len(series)
    most_waiting, rises, answers = np.empty(size), np.zeros(size), np.full(size, d)
    pieces, front, back = np.empty(size + 1, PIECE), 0, 0
    reach = 0.0  # the pieces' total width
    for step in range(size - 1, -1, -1):
        slope = pieces[back - 1].ack - step if back > front else 1.0
        most_waiting[step] = reach + TOLERANCE * d / slope
        if 0 < asked[step] < reach:
            left, answers[step] = asked[step], 0.0
            for index in range(front, back):
                answers[step] += min(left, pieces[index].width) * (pieces[index].ack - step)
                left -= pieces[index].width
                if left <= 0:
                    break

        left = series[step]
        if left > 0 and left >= reach:
            rises[step], reach, front = d, 0.0, back
        elif left > 0:
            reach -= left
            while left > 0 and front < back:
                piece = pieces[front]
                used = min(left, piece.width)
                rises[step] += used * (piece.ack - step)
                piece.width, left = piece.width - used, left - used
                front += piece.width == 0

        excess = reach - rises[step]  # of f at its far end over d, seen from one step earlier
        if excess < 0:
            pieces[back].ack, pieces[back].width = step, -excess
            reach, back = reach - excess, back + 1
        while excess > 0 and front < back:
            piece = pieces[back - 1]
            cut = excess / (piece.ack - step + 1)
            if cut < piece.width:
                piece.width, reach = piece.width - cut, reach - cut
                break
            excess, reach, back = excess - piece.width * (piece.ack - step + 1), reach - piece.width, back - 1
    return Outlook(most_waiting, rises, answers)


class Losses(NamedTuple):
    """For each step's decision."""

    lost: Counts  # in acks: how much it raised the lowest total still within reach
    tied: NDArray[np.bool_]  # the other choice would have been just as good


@kernel
def _losses(arrivals: Counts, acks: Steps, d: float) -> Losses:
    size = len(arrivals)
    waiting, batches, sent, total = np.empty(size), np.zeros(size), 0, 0.0
    for step in range(size):
        total = waiting[step] = total + arrivals[step]
        if sent < len(acks) and acks[sent] == step:
            batches[step], total, sent = total, 0.0, sent + 1
    most_waiting, rises, answers = look_ahead(arrivals, batches, d)
    lost, tied = np.zeros(size), np.zeros(size, np.bool_)
    best = d  # what the waiting requests add to the future if this step decides well
    for step in range(size - 1, -1, -1):
        if batches[step] > 0:
            best, loss = answers[step], d - answers[step]
            tied[step] = waiting[step] <= most_waiting[step] and step < size - 1
        elif waiting[step] == 0:
            continue
        elif step == size - 1:  # the ack comes after the input
            loss = waiting[step] * (acks[-1] - step)
        else:
            if_waiting = waiting[step] + (best - rises[step + 1])
            best, loss = min(d, if_waiting), if_waiting - d
            tied[step] = not exceeds(d, if_waiting, d)
        if exceeds(loss, 0.0, d):
            lost[step], tied[step] = loss / d, False
    return Losses(lost, tied)


def losses(arrivals: Counts, solution: Solution, d: float) -> Losses:
    return _losses(arrivals, solution.ack_steps, d)
