from dataclasses import replace

from tests.naive import offline
from tests.naive.hindsight import cost_to_go
from tests.naive.online.queue import exceeds


def waiting(queue):
    return sum(count for _, count in queue.requests)


def score(queue):
    return queue.paid + (1 + queue.delay() if queue.requests else 0)


def advice(queue):
    """At each step: does the leader say ack, and the score if it is followed."""
    d, shadows = queue.d, [replace(queue, requests=[]) for _ in range(3)]

    def replan(run):
        return exceeds(
            cost_to_go(run.prediction, run.step, waiting(run), d), 1 + cost_to_go(run.prediction, run.step, 0, d)
        )

    def pace(run):
        return exceeds(waiting(run) / d, scores[1] / (run.step + 1))

    advisers, leader = (replan, pace, lambda run: run.greedy()), 0
    while True:
        for shadow in shadows:
            shadow.take(queue.step)
        scores = list(map(score, shadows))
        if exceeds(scores[leader], min(scores) + 1):
            leader = next(index for index, value in enumerate(scores) if not exceeds(value, min(scores)))
        for adviser, shadow in zip(advisers, shadows, strict=True):
            if shadow.requests and adviser(shadow):
                shadow.ack()
        says_ack = advisers[leader](queue)
        yield says_ack, score(queue) + (0 if says_ack else waiting(queue) / d)


def decisions(queue):
    for says_ack, on_advice in advice(queue):
        allowed = 2 * offline.opt(queue.arrivals[: queue.step + 1], queue.d)
        yield queue.greedy() if exceeds(on_advice, allowed) else says_ack
