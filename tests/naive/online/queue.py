from dataclasses import dataclass, field
from types import SimpleNamespace

from tests.naive.offline import TOLERANCE


def exceeds(value, limit):
    return value > limit + TOLERANCE


def forever(rule):
    while True:
        yield rule()


@dataclass
class Queue:
    """The requests that wait, and all else that a twin may look at. `z` makes the fallback randomized."""

    arrivals: list
    prediction: list
    d: float
    lam: float = 0.1
    z: float | None = None
    threshold: float | None = None
    overrides: dict = field(default_factory=dict)
    count: float = 2
    timeout: int = 4
    step: int = 0
    paid: float = 0
    requests: list = field(default_factory=list)

    def delay(self, ahead=0):
        return sum(count * (self.step + ahead - step) for step, count in self.requests) / self.d

    def next_gain(self):
        steps = [step for step, _ in self.requests]
        by = [sum(count for step, count in self.requests if step <= s) for s in steps]
        return max((mass * (self.step + 1 - s) / self.d for mass, s in zip(by, steps, strict=True)), default=0)

    def now(self):
        """What a plug-in is shown."""
        return SimpleNamespace(
            t=self.step,
            arrived=self.arrivals[self.step],
            waiting=sum(count for _, count in self.requests),
            age=self.step - self.requests[0][0] if self.requests else 0,
            delay=self.delay(),
            next_delay=self.delay(1),
            next_gain=self.next_gain(),
            paid=self.paid,
        )

    def greedy(self):
        return exceeds(self.delay(1), 1)

    def fallback(self):
        return self.greedy() if self.z is None else exceeds(self.next_gain(), self.z)

    def sends(self, decision):
        return bool(self.requests) and self.overrides.get(self.step, decision)

    def take(self, step):
        self.step = step
        if self.arrivals[step] > 0:
            self.requests.append((step, self.arrivals[step]))

    def ack(self):
        self.paid, self.requests = self.paid + 1 + self.delay(), []

    def serve(self, decisions):
        """The acks that are sent."""
        for step in range(len(self.arrivals)):
            self.take(step)
            if (self.sends(next(decisions)) or step == len(self.arrivals) - 1) and self.requests:
                yield step
                self.ack()
