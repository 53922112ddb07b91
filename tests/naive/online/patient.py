from tests.naive import offline
from tests.naive.online.queue import exceeds, forever


def decisions(queue):
    plan = offline.opt_acks(queue.prediction, queue.d)
    alarms = [
        ack
        for index, ack in enumerate(plan)
        if any(queue.arrivals[plan[index - 1] + 1 if index else 0 : ack + 1])
        and exceeds(
            offline.cost(queue.arrivals, plan[: index + 1], queue.d) - offline.opt(queue.arrivals[: ack + 1], queue.d),
            queue.lam * (1 - queue.lam) * offline.opt(queue.prediction, queue.d),
        )
    ]
    while plan and queue.step <= plan[-1] and not (alarms and alarms[0] <= queue.step):
        target = next(ack for ack in plan if ack >= queue.step)
        allowed = (1 + queue.lam) * offline.opt(queue.prediction[queue.step : target + 1], queue.d)
        spent, in_phase_one, over = 0, True, False
        while not over:
            late, dear = queue.step >= target, exceeds(spent + queue.delay(1) + 1, allowed)
            if in_phase_one:
                decision = (late and dear) or exceeds(queue.next_gain(), 1)
                spent += (queue.delay() + 1) * queue.sends(decision)
                in_phase_one = not (decision and dear)
            else:
                decision = queue.greedy()
            over = late and not in_phase_one and (decision or not queue.requests)
            yield decision
    yield from forever(queue.greedy)
