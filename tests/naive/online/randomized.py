from tests.naive.online.queue import forever


def decisions(queue):
    return forever(queue.fallback)
