# Costs are in acks: an ack costs 1, and a waiting request costs 1/d per step.
# `step` is called at every step, after that step's requests have arrived. It returns whether to ack, and why.


class MyGreedy:
    """A copy of greedy: it acks just before the delay would cost more than an ack."""

    name = "my_greedy"

    def step(self, now):
        if exceeds(now.next_delay, 1):
            return True, "the delay cost would pass 1"
        return False, "the delay cost stays within 1"


def exceeds(value, limit):
    """Return whether the value is above the limit by more than a rounding error."""
    return value > limit + 1e-9
