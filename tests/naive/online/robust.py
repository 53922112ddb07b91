from tests.naive import offline
from tests.naive.online import adaptive
from tests.naive.online.queue import exceeds


def block_error(arrivals, prediction, d):
    high, low = offline.envelope(arrivals, prediction)
    if any(low):
        return offline.eta(arrivals, prediction, d)
    return offline.tau(arrivals, prediction, d) - 1 if any(high) else 0


def decisions(queue):
    epsilon = (
        1 / ((1 + queue.lam) / (1 - queue.lam) + 2 + 4 / queue.lam) if queue.threshold is None else queue.threshold
    )
    start, switched, inner = 0, False, adaptive.decisions(queue)
    while True:
        block = slice(start, queue.step + 1)
        switched = switched or exceeds(block_error(queue.arrivals[block], queue.prediction[block], queue.d), epsilon)
        decision = queue.fallback() if switched else next(inner)
        if exceeds(offline.opt(queue.arrivals[block], queue.d), 1 / queue.lam):
            decision, start, switched, inner = True, queue.step + 1, False, adaptive.decisions(queue)
        yield decision
