"""Try it with: dapviz --plugin docs/examples/delayed_ack.py"""


class DelayedAck:
    """TCP's delayed ack: at every second request, or when the first has waited out a timer."""

    name = "delayed_ack"
    timer = 4  # steps

    def __init__(self):
        self.deadline = None

    def step(self, now):
        if now.waiting and self.deadline is None:
            self.deadline = now.t + self.timer
        if now.waiting >= 2 or now.t == self.deadline:
            self.deadline = None
            return True
        return False
