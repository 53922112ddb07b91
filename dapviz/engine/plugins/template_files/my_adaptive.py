# Costs are in acks: an ack costs 1, and a waiting request costs 1/d per step.
# `step` is called at every step, after that step's requests have arrived. It returns whether to ack, and why.

from bisect import bisect_left

import dapviz


class MyAdaptive:
    """A copy of adaptive, the paper's Algorithm 2: a round with a fresh budget for each planned ack."""

    name = "my_adaptive"

    def __init__(self, prediction, d, lam):
        self.prediction, self.d, self.lam = prediction, d, lam
        self.plan = dapviz.stable_solution(prediction, d, lam).acks
        self.round_is_over = True

    def step(self, now):
        """Decide by the round's budget while it lasts, and then by the fallback. Return (whether to ack, the reason).

        A round leads up to one planned ack, its target. Once the budget has run out and the target has come, any round
        but the final one ends with an ack.
        """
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
        """Start a round whose target is the next planned ack, with a budget for the requests predicted until then."""
        self.round_is_over, self.paid_before = False, now.paid
        next_ack = bisect_left(self.plan, now.t)  # the index of the first planned ack at or after this step
        self.is_final = next_ack >= len(self.plan) - 1
        self.on_budget = next_ack < len(self.plan)  # With no planned ack left, the fallback decides to the end.
        if self.on_budget:
            self.target = self.plan[next_ack]
            predicted = self.prediction[now.t : self.target + 1]
            self.budget = (1 + self.lam) * dapviz.opt(predicted, self.d).cost

    def by_budget(self, now):
        """Ack before the gain exceeds 1 or the cost exceeds the budget. Clear on_budget when the budget runs out.

        An ack costs 1. The gain is the most delay cost that one extra, earlier ack would have saved.
        """
        spent = now.paid - self.paid_before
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
