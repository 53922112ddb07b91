"""The adversary that answers every ack with a request, and the two schedules that share the victim's cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, priced


class Game(NamedTuple):
    arrivals: Counts
    rule: Solution
    odd: Solution  # acks as the first, third, ... request comes, and at the last
    even: Solution


def against(waits: Sequence[int], d: float) -> Game:
    """The game against a rule that lets its requests wait so many steps, one after another."""
    acks = np.cumsum(np.array(waits) + 1) - 1
    comes = acks - np.array(waits)
    arrivals = np.zeros(acks[-1] + 1)
    arrivals[comes] = 1
    odd, even = (priced(arrivals, np.union1d(comes[first::2], comes[-1:]), d) for first in (0, 1))
    return Game(arrivals, priced(arrivals, acks, d), odd, even)
