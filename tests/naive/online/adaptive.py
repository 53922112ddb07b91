from tests.naive import offline
from tests.naive.online.budget import phase_one
from tests.naive.online.queue import forever


def next_round(queue, plan):
    target = next(ack for ack in plan if ack >= queue.step)
    return target, (1 + queue.lam) * offline.opt(queue.prediction[queue.step : target + 1], queue.d)


def decisions(queue):
    plan = offline.stable_acks(queue.prediction, queue.d, queue.lam)
    while plan and queue.step <= plan[-1]:
        target, allowed = next_round(queue, plan)
        yield from phase_one(queue, allowed)
        if target == plan[-1]:
            break
        while queue.step <= target:
            yield queue.fallback() or queue.step == target
    yield from forever(queue.fallback)
