# Costs are in acks: an ack costs 1, and a waiting request costs 1/d a step.
# `step` is called once a step, after its requests have arrived. It returns whether to ack, and why.

from bisect import bisect_left

import dapviz


class MyRobust:
    """A copy of robust, the paper's Algorithm 4: adaptive, dropped for the rest of a block when the error grows."""

    name = "my_robust"

    def __init__(self, prediction, d, lam):
        self.prediction, self.d, self.lam = prediction, d, lam
        self.plan = dapviz.stable_solution(prediction, d, lam).acks
        self.epsilon = 1 / ((1 + lam) / (1 - lam) + 2 + 4 / lam)
        self.open_block()

    def step(self, now):
        expected = self.prediction[now.t] if now.t < len(self.prediction) else 0
        self.arrived.append(now.arrived)
        self.expected.append(expected)
        # Only a step with requests can change the block's error or its OPT, and both are slow to work out.
        if not self.switched and (now.arrived or expected):
            self.switched = exceeds(block_error(self.arrived, self.expected, self.d), self.epsilon)
        if self.switched:
            ack, reason = self.fallback(now)
            reason = "switched to the fallback: " + reason
        else:
            ack, reason = self.adaptive(now)
        if now.arrived and exceeds(dapviz.opt(self.arrived, self.d).cost, 1 / self.lam):
            self.open_block()
            if not ack:
                ack, reason = True, "the block is full"
        return ack, reason

    def open_block(self):
        self.arrived, self.expected = [], []  # the two series in this block so far
        self.switched, self.round_is_over = False, True

    def adaptive(self, now):
        if self.round_is_over:
            self.open_round(now)
        if self.on_budget:
            ack, reason = self.by_budget(now)
        else:
            ack, reason = self.fallback(now)
        if not self.on_budget and not self.is_final and now.t >= self.target:
            self.round_is_over = True
            if not ack:  # the forced ack, so that the next round starts with nothing waiting
                ack, reason = True, "the round's target has come"
        return ack, reason

    def open_round(self, now):
        self.round_is_over, self.paid_before = False, now.paid
        passed = bisect_left(self.plan, now.t)  # how many planned acks lie before this step
        self.is_final = passed >= len(self.plan) - 1
        self.on_budget = passed < len(self.plan)  # with no planned ack left, the fallback decides to the end
        if self.on_budget:
            self.target = self.plan[passed]
            predicted = self.prediction[now.t : self.target + 1]
            self.budget = (1 + self.lam) * dapviz.opt(predicted, self.d).cost

    def by_budget(self, now):
        spent = now.paid - self.paid_before
        if exceeds(now.next_gain, 1):  # tested first, or a burst could end a budget that is mostly unspent
            spent += now.delay + 1
            if exceeds(spent + 1, self.budget):  # too little is left for another ack
                self.on_budget = False
            return True, "the gain would pass 1"
        if now.waiting and exceeds(spent + now.next_delay + 1, self.budget):
            self.on_budget = False
            return True, "the cost would pass the budget"
        return False, "the budget allows it"

    def fallback(self, now):
        """greedy. The randomized fallback tests now.next_gain against a random z instead."""
        if exceeds(now.next_delay, 1):
            return True, "the delay cost would pass 1"
        return False, "the delay cost stays within 1"


def block_error(arrived, expected, d):
    """eta. Until the two series share a step it has no value, and this is the least that it can become."""
    if any(map(min, arrived, expected)):
        return dapviz.eta(arrived, expected, d).value
    return max(0, dapviz.tau(arrived, expected, d) - 1)


def exceeds(value, limit):
    """A tie does not count, nor does a rounding error."""
    return value > limit + 1e-9
