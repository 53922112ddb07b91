# Costs are in acks: an ack costs 1, and a waiting request costs 1/d per step.
# `step` is called at every step, after that step's requests have arrived. It returns whether to ack, and why.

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
        """Ack before the gain exceeds 1 or the cost exceeds the budget. Clear on_budget when the budget runs out.

        An ack costs 1. The gain is the most delay cost that one extra, earlier ack would have saved.
        """
        spent = now.paid
        # The gain is tested first. Otherwise a burst could end a budget that is mostly unspent.
        if exceeds(now.next_gain, 1):
            spent += now.delay + 1
            if exceeds(spent + 1, self.budget):  # The rest of the budget cannot pay for another ack.
                self.on_budget = False
            return True, "the gain would pass 1"
        if now.waiting and exceeds(spent + now.next_delay + 1, self.budget):
            self.on_budget = False
            return True, "the cost would pass the budget"
        return False, "the budget allows it"

    def fallback(self, now):
        """Decide as greedy does. The randomized fallback would compare now.next_gain with a random z instead."""
        if exceeds(now.next_delay, 1):
            return True, "the delay cost would pass 1"
        return False, "the delay cost stays within 1"


def exceeds(value, limit):
    """Return whether the value is above the limit by more than a rounding error."""
    return value > limit + 1e-9
