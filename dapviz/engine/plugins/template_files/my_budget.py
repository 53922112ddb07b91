# Costs are in acks: an ack costs 1, and a waiting request costs 1/d a step.
# `step` is called once a step, after its requests have arrived. It returns whether to ack, and why.

import dapviz


class MyBudget:
    """A copy of budget, the paper's Algorithm 1: it spends what the prediction allows, and then falls back."""

    name = "my_budget"

    def __init__(self, prediction, d, lam):
        self.budget = (1 + lam) * dapviz.opt(prediction, d).cost
        self.on_budget = self.budget > 0

    def step(self, now):
        if self.on_budget:
            return self.by_budget(now)
        return self.fallback(now)

    def by_budget(self, now):
        spent = now.paid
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


def exceeds(value, limit):
    """A tie does not count, nor does a rounding error."""
    return value > limit + 1e-9
