from tests.naive.online.queue import forever


def decisions(queue):
    """It does no tuning: the tests give it the two limits."""

    def due():
        full = sum(count for _, count in queue.requests) >= queue.count * (1 - 1e-9)
        return full or any(queue.step - step >= queue.timeout for step, _ in queue.requests)

    return forever(due)
