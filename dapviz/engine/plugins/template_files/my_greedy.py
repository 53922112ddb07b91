# Costs are in acks: an ack costs 1, and a waiting request costs 1/d a step.
# `step` is called once a step, after its requests have arrived. It returns whether to ack, and why.


class MyGreedy:
    """A copy of greedy: it acks just before the delay would cost more than an ack."""

    name = "my_greedy"

    def step(self, now):
        if exceeds(now.next_delay, 1):
            return True, "the delay cost would pass 1"
        return False, "the delay cost stays within 1"


def exceeds(value, limit):
    """A tie does not count, nor does a rounding error."""
    return value > limit + 1e-9
