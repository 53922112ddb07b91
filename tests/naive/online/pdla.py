import math

from tests.naive import offline
from tests.naive.offline import TOLERANCE


def fractional(arrivals, prediction, d, beta):
    """The fractional cost, and each step's fractional ack, one update at a time."""
    advice, coverage, fractions, cost, step = offline.opt_acks(prediction, d), {}, [], 0.0, 0
    while step < len(arrivals) or coverage:
        if step < len(arrivals) and arrivals[step] > 0:
            coverage[step] = 0.0
        fractions.append(0.0)
        for arrived in coverage:
            advised = any(arrived <= ack <= step for ack in advice)
            a = 1 / ((1 + 1 / d) ** (d * beta if advised else d / beta) - 1)
            for update in range(math.ceil(arrivals[arrived])):
                share, covered = min(1, arrivals[arrived] - update), coverage[arrived] + fractions[-1]
                if covered >= 1 - TOLERANCE:
                    break
                fractions[-1] += (covered + a) * ((1 + 1 / d) ** share - 1)
                cost += share * (1 + a) / d
        coverage = {key: x + fractions[-1] for key, x in coverage.items() if x + fractions[-1] < 1 - TOLERANCE}
        step += 1
    return cost, fractions
