"""Slow twins of the online kernels. Each is a generator that yields whether to ack, a step at a time."""

import math

from tests.naive import offline
from tests.naive.offline import TOLERANCE


class Queue:
    def __init__(self, d):
        self.d, self.step, self.requests = d, 0, []

    def delay(self, ahead=0):
        return sum(count * (self.step + ahead - step) for step, count in self.requests) / self.d

    def next_gain(self):
        steps = [step for step, _ in self.requests]
        by = [sum(count for step, count in self.requests if step <= s) for s in steps]
        return max((mass * (self.step + 1 - s) / self.d for mass, s in zip(by, steps, strict=True)), default=0)


def exceeds(value, limit):
    return value > limit + TOLERANCE


def acks(name, arrivals, prediction, d, lam=0.1, z=None, threshold=None):
    """`z` makes the fallback randomized."""
    queue = Queue(d)

    def greedy():
        return exceeds(queue.delay(1), 1)

    def fallback():
        return greedy() if z is None else exceeds(queue.next_gain(), z)

    def forever(rule):
        while True:
            yield rule()

    def phase_one(budget):
        spent = 0
        while True:
            if queue.requests and exceeds(spent + queue.delay(1) + 1, budget):
                yield True
                return
            unstable = exceeds(queue.next_gain(), 1)
            spent += (queue.delay() + 1) * unstable
            yield unstable
            if unstable and exceeds(spent + 1, budget):
                return

    def budget():
        if any(prediction):
            yield from phase_one((1 + lam) * offline.opt(prediction, d))
        yield from forever(fallback)

    def next_round(plan):
        target = next(ack for ack in plan if ack >= queue.step)
        return target, (1 + lam) * offline.opt(prediction[queue.step : target + 1], d)

    def adaptive():
        plan = offline.stable_acks(prediction, d, lam)
        while plan and queue.step <= plan[-1]:
            target, allowed = next_round(plan)
            yield from phase_one(allowed)
            if target == plan[-1]:
                break
            while queue.step <= target:
                yield fallback() or queue.step == target
        yield from forever(fallback)

    def robust():
        epsilon = 1 / ((1 + lam) / (1 - lam) + 2 + 4 / lam) if threshold is None else threshold
        start, switched, inner = 0, False, adaptive()
        while True:
            block = slice(start, queue.step + 1)
            switched = switched or exceeds(offline.eta(arrivals[block], prediction[block], d), epsilon)
            decision = fallback() if switched else next(inner)
            if exceeds(offline.opt(arrivals[block], d), 1 / lam):
                decision, start, switched, inner = True, queue.step + 1, False, adaptive()
            yield decision

    def blind():
        plan = offline.opt_acks(prediction, d)
        yield from forever(lambda: queue.step in plan)

    def patient():
        plan = offline.opt_acks(prediction, d)
        alarms = [
            ack
            for index, ack in enumerate(plan)
            if any(arrivals[plan[index - 1] + 1 if index else 0 : ack + 1])
            and exceeds(
                offline.cost(arrivals, plan[: index + 1], d) - offline.opt(arrivals[: ack + 1], d),
                lam * (1 - lam) * offline.opt(prediction, d),
            )
        ]
        while plan and queue.step <= plan[-1] and not (alarms and alarms[0] <= queue.step):
            target, allowed = next_round(plan)
            spent, in_phase_one, over = 0, True, False
            while not over:
                late, dear = queue.step >= target, exceeds(spent + queue.delay(1) + 1, allowed)
                if in_phase_one:
                    decision = (late and dear) or exceeds(queue.next_gain(), 1)
                    spent += (queue.delay() + 1) * decision
                    in_phase_one = not (decision and dear)
                else:
                    decision = greedy()
                over = late and not in_phase_one and (decision or not queue.requests)
                yield decision
        yield from forever(greedy)

    rules = {"greedy": lambda: forever(greedy), "randomized": lambda: forever(fallback)}
    decisions = (rules | {rule.__name__: rule for rule in (blind, budget, adaptive, robust, patient)})[name]()
    sent = []
    for queue.step, count in enumerate(arrivals):
        if count > 0:
            queue.requests.append((queue.step, count))
        if (next(decisions) or queue.step == len(arrivals) - 1) and queue.requests:
            sent.append(queue.step)
            queue.requests = []
    return sent


def pdla(arrivals, prediction, d, beta):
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
