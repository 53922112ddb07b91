from tests.naive import offline
from tests.naive.online.queue import exceeds, forever


def phase_one(queue, budget):
    spent = 0
    while True:
        if queue.requests and exceeds(spent + queue.delay(1) + 1, budget):
            yield True
            return
        unstable = exceeds(queue.next_gain(), 1)
        spent += (queue.delay() + 1) * queue.sends(unstable)
        yield unstable
        if unstable and exceeds(spent + 1, budget):
            return


def decisions(queue):
    if any(queue.prediction):
        yield from phase_one(queue, (1 + queue.lam) * offline.opt(queue.prediction, queue.d))
    yield from forever(queue.fallback)
