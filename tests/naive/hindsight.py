"""The slow twin of the cost to go: it solves the rest of the input anew for each step."""

import numpy as np

from tests.naive import offline


def cost_to_go(series, step, waiting, d, opt=offline.opt):
    rest = list(series[step + 1 :]) or [0]
    return waiting / d + opt([rest[0] + waiting, *rest[1:]], d)


def losses(arrivals, acks, d, opt=offline.opt):
    """Each step's loss, and whether its other choice was just as good."""
    reachable, tied, waiting, paid = [opt(arrivals, d)], [], 0, 0
    for step, count in enumerate(arrivals):
        paid, waiting = paid + waiting / d, waiting + count
        if_acked, if_not = 1 + cost_to_go(arrivals, step, 0, d, opt), cost_to_go(arrivals, step, waiting, d, opt)
        tied.append(waiting > 0 and abs(if_acked - if_not) <= offline.TOLERANCE)
        sent = step in acks and waiting > 0
        reachable.append(paid + (if_acked if sent else if_not))
        paid, waiting = paid + sent, waiting * (not sent)
    return np.diff(reachable), tied
