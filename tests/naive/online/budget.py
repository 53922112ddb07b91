from tests.naive import offline
from tests.naive.online.queue import exceeds, forever


def phase_one(queue, budget):
    spent = 0
    while True:
        unstable = exceeds(queue.next_gain(), 1)
        if not unstable and queue.requests and exceeds(spent + queue.delay(1) + 1, budget):
            yield True
            return
        # An override changes what is spent, but the phase ends as the decision itself would have it.
        spent_by_acking = spent + queue.delay() + 1
        if queue.sends(unstable):
            spent = spent_by_acking
        yield unstable
        if unstable and exceeds(spent_by_acking + 1, budget):
            return


def decisions(queue):
    if any(queue.prediction):
        yield from phase_one(queue, (1 + queue.lam) * offline.opt(queue.prediction, queue.d))
    yield from forever(queue.fallback)
