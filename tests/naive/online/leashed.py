from dataclasses import replace

from tests.naive.online import prudent, templates
from tests.naive.online.queue import exceeds


def decisions(queue):
    shadow = replace(queue, requests=[], overrides={})
    its_decisions = templates.decisions("robust", shadow)
    for says_ack, on_advice in prudent.advice(queue):
        shadow.take(queue.step)
        allowed = prudent.score(shadow) + 3
        if shadow.sends(next(its_decisions)):
            shadow.ack()
        yield len(queue.requests) > len(shadow.requests) if exceeds(on_advice, allowed) else says_ack
