from tests.naive import offline
from tests.naive.online.queue import forever


def decisions(queue):
    plan = offline.opt_acks(queue.prediction, queue.d)
    return forever(lambda: queue.step in plan)
