"""The adversary that sends a request after every ack, and the two schedules that split its opponent's cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, price_acks


class Game(NamedTuple):
    arrivals: Counts
    rule: Solution  # The schedule of the rule that plays against the adversary.
    odd: Solution  # This schedule acks the first, third, ... and last request on arrival.
    even: Solution  # This schedule acks the second, fourth, ... and last request on arrival.


def play_against(waits: Sequence[int], d: float) -> Game:
    """Play a rule that lets its i-th request wait `waits[i]` steps against an adversary that sends after each ack.

    Return the arrivals, the rule's schedule, and two offline schedules that together cost about as much as the rule.
    They ack the odd and the even requests on arrival, and both ack the last request.
    """
    ack_steps = np.cumsum(np.array(waits) + 1) - 1  # Each request arrives one step after the previous ack.
    arrival_steps = ack_steps - np.array(waits)
    arrivals = np.zeros(ack_steps[-1] + 1)
    arrivals[arrival_steps] = 1
    odd_acks = np.union1d(arrival_steps[0::2], arrival_steps[-1:])
    even_acks = np.union1d(arrival_steps[1::2], arrival_steps[-1:])
    return Game(
        arrivals,
        rule=price_acks(arrivals, ack_steps, d),
        odd=price_acks(arrivals, odd_acks, d),
        even=price_acks(arrivals, even_acks, d),
    )
